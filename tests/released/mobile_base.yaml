# config/mobile_base.yaml as it was first released. It must go on working.
/**/safety_filter:
  ros__parameters:
    model:
      type: mobile_base
      drive: differential
      radius: 0.2
      delay: 0.2
      deceleration: 1.0
      angular_deceleration: 3.0
      acceleration: 2.5
    dt: 0.05
    disturbance:
      stddev: [0.005, 0.005, 0.0075]
    alpha: 0.9
    risk:
      epsilon: 0.05
    safe_sets: [laser]
    laser:
      type: scan
      topic: scan
      range_stddev: 0.01
      timeout: 0.5
    state:
      timeout: 0.5
    nominal:
      message: geometry_msgs/msg/Twist
      timeout: 0.5
    command:
      message: geometry_msgs/msg/Twist
/**/simulated_base:
  ros__parameters:
    seed: 1
    delay: 0.2
    acceleration: 2.5
    deceleration: 1.0
    angular_deceleration: 3.0
    slip: 0.1
    scan_period: 0.2
    range_stddev: 0.01
