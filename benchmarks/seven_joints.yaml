# The benchmarks' arm: 14 position limits, 14 speed limits and one curved barrier. See config/arm.yaml for the keys.

/**/safety_filter:
  ros__parameters:
    dt: 0.01
    model:
      type: joints
      joints: [j1, j2, j3, j4, j5, j6, j7]
      interface: velocity
      min_position: [-2.0, -2.0, -2.0, -2.0, -2.0, -2.0, -2.0]
      max_position: [2.0, 2.0, 2.0, 2.0, 2.0, 2.0, 2.0]
      max_speed: [2.0, 2.0, 2.0, 2.0, 2.0, 2.0, 2.0]
      use_urdf: false
    disturbance:
      stddev: [0.0002, 0.0002, 0.0002, 0.0002, 0.0002, 0.0002, 0.0002]
    alpha: 0.95
    risk:
      epsilon: 0.05
    safe_sets: [table]
    table:
      type: expression
      h: 0.1 + 0.4*sin(j2) + 0.3*sin(j2 + j4) + 0.1*sin(j2 + j4 + j6)
      curvature: 1.3
    state:
      timeout: 0.1
    nominal:
      timeout: 0.1
