# A car, as a kinematic bicycle, that stays in a straight lane. See docs/examples.md.
#
#   risk-cbf simulate config/lane_keeping.yaml --start 0,0,0,10 --nominal "0.015*sin(t)" --nominal 12

/**/safety_filter:
  ros__parameters:
    dt: 0.1

    # The lane runs along x. The steering acts through a tangent, and the speed follows its command with a lag.
    model:
      type: expression
      states: [x, "y", yaw, v]
      inputs: [steer, speed]
      constants: {wheelbase: 2.7, lag: 0.8}
      derivative: [v*cos(yaw), v*sin(yaw), v*tan(steer)/wheelbase, (speed - v)/lag]
      angles: [yaw]
    input:
      # It may back up slowly. Otherwise a car that has stopped with its nose to the verge could not get away.
      min: [-0.15, -1.0]
      max: [0.15, 12.0]
    disturbance:
      stddev: [0.005, 0.003, 0.001, 0.02]

    alpha: 0.7
    risk:
      epsilon: 0.05

    # The middle of the car stays within 0.9 m of the middle of the lane.
    safe_sets: [lane]
    lane:
      type: box
      min: [-.inf, -0.9, -.inf, -.inf]
      max: [.inf, 0.9, .inf, .inf]

    # Straighten up and slow down.
    backup:
      policy: [-2*yaw, "0"]
      horizon: 4.0

    state:
      message: nav_msgs/msg/Odometry
      fields: [pose.pose.position.x, pose.pose.position.y, pose.pose.orientation.yaw, twist.twist.linear.x]
      timeout: 0.3
    nominal:
      message: ackermann_msgs/msg/AckermannDriveStamped
      fields: [drive.steering_angle, drive.speed]
    command:
      message: ackermann_msgs/msg/AckermannDriveStamped

    fallback:
      command: [0.0, 0.0]
