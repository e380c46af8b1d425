# A drone with limited thrust, inside a geofence. See docs/examples.md.
#
#   risk-cbf simulate config/drone_geofence.yaml --start 0,0,10,0,0,0 --nominal 6 --nominal "6*sin(t)" --nominal 15

/**/safety_filter:
  ros__parameters:
    dt: 0.1

    # A point mass. Its attitude controller is asked for a force, in newtons and in the world's frame.
    model:
      type: expression
      states: [x, "y", z, vx, vy, vz]
      inputs: [fx, fy, fz]
      constants: {mass: 1.5, g: 9.81}
      derivative: [vx, vy, vz, fx/mass, fy/mass, fz/mass - g]
    input:
      min: [-6.0, -6.0, 5.0]
      max: [6.0, 6.0, 22.0]
    disturbance:
      stddev: [0.005, 0.005, 0.005, 0.03, 0.03, 0.03]

    alpha: 0.8
    risk:
      epsilon: 0.05

    # The fence, and the speeds that the drone may have.
    safe_sets: [fence]
    fence:
      type: box
      min: [-20.0, -20.0, 1.0, -10.0, -10.0, -5.0]
      max: [20.0, 20.0, 30.0, 10.0, 10.0, 5.0]

    # Brake as hard as the limits allow, and then hover. From 10 m/s that takes 2.5 s.
    backup:
      policy: [-mass*vx/dt, -mass*vy/dt, mass*(g - vz/dt)]
      horizon: 3.0

    # This needs velocities in the world's frame. Odometry gives them in its child_frame_id: see docs/messages.md.
    state:
      message: nav_msgs/msg/Odometry
      fields: [pose.pose.position.x, pose.pose.position.y, pose.pose.position.z,
               twist.twist.linear.x, twist.twist.linear.y, twist.twist.linear.z]
      timeout: 0.3
    nominal:
      message: geometry_msgs/msg/WrenchStamped
      fields: [wrench.force.x, wrench.force.y, wrench.force.z]
    command:
      message: geometry_msgs/msg/WrenchStamped

    # Without a state, carry the weight. The drone then drifts, so its autopilot needs a failsafe of its own.
    fallback:
      command: [0.0, 0.0, 14.715]
