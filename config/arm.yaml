# A three-joint arm on a table, on ros2_control's ForwardCommandController with velocity commands. See docs/arms.md.
#
#   scripts/demo config/arm.yaml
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
      # The links' shapes and the joints' limits. To take them from robot_description, put "use_urdf: true" instead.
      urdf_file: ../urdf/arm.urdf
      # What your arm can really do, in rad/s². The filter brakes early enough to stop within it.
      max_acceleration: [8.0, 12.0, 20.0]
      # The seconds until the joints follow a command. `risk-cbf calibrate` measures it. ros2_control with mock
      # hardware takes up to two of its cycles, which is this much at 100 Hz.
      delay: 0.02

    # The standard deviation of each joint's tracking error over one step, in radians.
    # `risk-cbf calibrate` measures this from a recording.
    disturbance:
      stddev: [0.0001, 0.0001, 0.0002]

    # In each step, the point where the arm could stop closes at most 20 % of its distance to anything.
    alpha: 0.8
    risk:
      epsilon: 0.05

    safe_sets: [itself, table]
    itself:
      type: self_collision
      clearance: 0.005
    table:
      type: obstacle
      shape: box
      size: [1.6, 0.8, 0.04]
      # The box's centre, in the frame of the URDF's root link.
      pose: [0.3, 0.0, -0.02]
      clearance: 0.005

    state:
      timeout: 0.1
    nominal:
      timeout: 0.1
