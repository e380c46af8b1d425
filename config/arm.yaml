# A three-joint arm on ros2_control's ForwardCommandController, with velocity commands. See docs/arms.md.
#
#   ros2 launch risk_cbf_ros safety_filter.launch.py config:=/path/to/your/copy.yaml \
#       state_topic:=/joint_states command_topic:=/forward_velocity_controller/commands

/**/safety_filter:
  ros__parameters:
    # The period of your commands, in seconds. The filter checks each command for this long.
    dt: 0.01

    model:
      type: joints
      # In the order of the controller's own "joints" parameter. JointState may list them in any order.
      joints: [shoulder, elbow, wrist]
      # "velocity" or "position", as the controller's "interface_name".
      interface: velocity
      min_position: [-1.57, -2.5, -.inf]
      max_position: [1.57, 2.5, .inf]
      max_speed: [1.0, 1.5, 3.0]
      # Set this to true to take the limits from robot_description. If both give a limit, the tighter one applies.
      use_urdf: false

    # The standard deviation of each joint's tracking error over one step, in radians.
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
      # How sharply h can bend downwards: at most 0.4 + 2*0.3. `risk-cbf check` tests this. See docs/own-model.md.
      curvature: 1.0

    state:
      timeout: 0.1
    nominal:
      timeout: 0.1
