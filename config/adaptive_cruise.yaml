# Adaptive cruise control: stay able to stop behind a car that may brake fully at any time. See docs/examples.md.
#
#   risk-cbf simulate config/adaptive_cruise.yaml --start 60,25,25 --nominal 2

/**/safety_filter:
  ros__parameters:
    dt: 0.1

    # The model has the car ahead braking at 8 m/s² from now on, which is the worst that it can do. Neither reverses.
    model:
      type: expression
      states: [gap, v, lead]
      inputs: [accel]
      constants: {lead_braking: 8.0}
      derivative: [lead - v, "max(accel, -v/dt)", "max(-lead_braking, -lead/dt)"]
    input:
      min: [-6.0]
      max: [2.0]
    disturbance:
      stddev: [0.02, 0.02, 0.02]

    # A car ahead that does not brake is not what the model says, and is no cause for a warning.
    monitor:
      enabled: false

    alpha: 0.8
    risk:
      epsilon: 0.05

    # At least 2 m behind, and no faster than 33 m/s.
    safe_sets: [road]
    road:
      type: box
      min: [2.0, -.inf, -.inf]
      max: [.inf, 33.0, .inf]

    backup:
      policy: [-v/dt]
      horizon: 6.0

    # The car's own speed comes from its odometry, and the rest from the radar's two topics.
    state:
      message: nav_msgs/msg/Odometry
      fields: ["gap:data", twist.twist.linear.x, "lead:data"]
      timeout: 0.2
      sources:
        gap: {topic: radar/gap, message: std_msgs/msg/Float64, timeout: 0.15}
        lead: {topic: radar/lead_speed, message: std_msgs/msg/Float64, timeout: 0.15}
    nominal:
      message: std_msgs/msg/Float64
      fields: [data]
    command:
      message: std_msgs/msg/Float64

    fallback:
      command: [-6.0]
