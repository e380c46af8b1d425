# A three-joint arm on ros2_control's JointGroupVelocityController. See docs/arms.md.
#
#   ros2 launch risk_cbf_ros safety_filter.launch.py config:=arm.yaml \
#       state_topic:=/joint_states command_topic:=/forward_velocity_controller/commands

/**/safety_filter:
  ros__parameters:
    # The period at which commands come. The condition holds for this long.
    dt: 0.01

    model:
      type: joints
      # In the order of the controller's own "joints" parameter. JointState may list them in any order.
      joints: [shoulder, elbow, wrist]
      # "position" for a JointGroupPositionController.
      interface: velocity
      min_position: [-1.57, -2.5, -.inf]
      max_position: [1.57, 2.5, .inf]
      max_speed: [1.0, 1.5, 3.0]
      # To take these limits from robot_description, set this instead.
      use_urdf: false

    # How far a joint may end up from where its command should have taken it in one step, in radians.
    # `risk-cbf calibrate` measures this from a recording.
    disturbance:
      stddev: [0.0002, 0.0002, 0.0005]

    # A joint closes at most 5 % of its distance to a limit in each step, so it slows down over about 0.2 s.
    alpha: 0.95
    risk:
      epsilon: 0.05

    safe_sets: [table]
    table:
      # The tip's height above a table 0.1 m below the shoulder, for links of 0.4 m and 0.3 m.
      type: expression
      h: 0.1 + 0.4*sin(shoulder) + 0.3*sin(shoulder + elbow)
      # The Hessian is never below -(0.4 + 2*0.3). `risk-cbf check` tries to refute this.
      curvature: 1.0

    state:
      timeout: 0.1
    nominal:
      timeout: 0.1
