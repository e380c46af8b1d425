# A differential base with one laser, in place of Nav2's collision monitor. docs/nav2.md has the wiring.
#
#   scripts/demo config/mobile_base.yaml
#   ros2 launch risk_cbf_ros mobile_base.launch.py config:=/path/to/your/copy.yaml
#
# The numbers describe the simulated base at the end of this file. docs/mobile-base.md says how to find your robot's.

/**/safety_filter:
  ros__parameters:
    model:
      type: mobile_base
      drive: differential
      radius: 0.2
      # For another shape:
      # footprint: "[[0.3, 0.2], [-0.3, 0.2], [-0.3, -0.2], [0.3, -0.2]]"

      # The latency in seconds, the braking that you can count on in m/s² and rad/s², and the acceleration in m/s².
      delay: 0.2
      deceleration: 1.0
      angular_deceleration: 3.0
      acceleration: 2.5

    # The controller's period.
    dt: 0.05

    # The standard deviation of the base's motion error in one step: forwards and sideways in m, and yaw in rad.
    # This is slip of 10 % at 1 m/s and 1.5 rad/s, and it is in proportion at other speeds.
    disturbance:
      stddev: [0.005, 0.005, 0.0075]
      at_speed: [1.0, 1.5]

    # The base starts to slow down this many seconds before it would have to brake.
    time_constant: 0.475

    # The margin covers the worst 5 % of outcomes, whatever the noise's distribution. Smaller keeps a wider margin.
    risk:
      epsilon: 0.05

    # Track people, and be at rest before they can reach the base.
    obstacles:
      moving: true

    # nearest changes a command least. Use scale behind a path follower, and steer behind a joystick.
    input:
      correction: nearest

    # Each sensor is a set. Its pose comes from /tf_static.
    safe_sets: [laser]
    laser:
      type: scan
      topic: scan
      timeout: 0.5

      # The noise of one range, and the part of it that all beams share.
      range_stddev: 0.01
      range_bias_stddev: 0.003

      # If you know the order of the beams, give forward, reversed or instant, and the base will brake later.
      sweep: unknown

    # To see what is above the laser, add camera to safe_sets, and:
    # camera: {type: point_cloud, topic: points, min_height: 0.05, max_height: 0.5, range_stddev: 0.02}

    state:
      timeout: 0.5

    # Either may be geometry_msgs/msg/TwistStamped, which Nav2 sends by default from Kilted on.
    nominal:
      message: geometry_msgs/msg/Twist
      timeout: 0.5
    command:
      message: geometry_msgs/msg/Twist

# The simulated base. A real robot's file has no such section.
/**/simulated_base:
  ros__parameters:
    # A hall with people and a narrow passage. With room, a reckless driver heads for one obstacle after another.
    scene: hall
    seed: 1
    delay: 0.2
    acceleration: 2.5
    deceleration: 1.0
    angular_deceleration: 3.0
    slip: 0.1
    scan_period: 0.2
    range_stddev: 0.01
