# The paper's pendulum and wedge, with only an encoder. A Kalman filter estimates the rate. See docs/examples.md.
#
#   risk-cbf simulate config/pendulum_angle_only.yaml

/**/safety_filter:
  ros__parameters:
    model:
      type: pendulum
    dt: 0.01
    disturbance:
      stddev: [0.001, 0.003]

    alpha: 0.8
    risk:
      epsilon: 0.1

    safe_sets: [wedge]
    wedge:
      type: polytope
      normals: [1.125, 1.0,
                0.5, 1.0]
      offsets: [0.075, 0.1]

    state:
      message: sensor_msgs/msg/JointState
      fields: [pivot/position]
      # What that field holds, as a formula of the states, and its noise.
      measured: [theta]
      measurement_stddev: [0.001]
      timeout: 0.05
    nominal:
      message: std_msgs/msg/Float64
      fields: [data]
    command:
      message: std_msgs/msg/Float64

    fallback:
      command: [0.0]

# Where risk-cbf simulate starts.
/**/pendulum:
  ros__parameters:
    initial_state: [0.3, 0.2]
