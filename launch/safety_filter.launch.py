"""Start the safety filter between a controller and a robot. Made to be included from another launch file."""

from launch import Action, LaunchContext, LaunchDescription
from launch.actions import DeclareLaunchArgument, GroupAction, OpaqueFunction
from launch.substitutions import LaunchConfiguration
from launch_ros.actions import Node

TOPICS = {
    'state': "The robot's state.",
    'nominal_command': "The controller's commands.",
    'command': 'The filtered commands, for the robot.',
    'robot_description': "The URDF, if the joints' limits come from it.",
}


def start_filter(context: LaunchContext) -> list[Action]:
    """Make the node, leaving use_sim_time to the parameter files unless it is given."""
    # launch_ros only warns of a missing file in `parameters`. The node refuses it by name.
    arguments = []
    for path in LaunchConfiguration('config').perform(context).split(','):
        arguments += ['--params-file', path.strip()]
    if use_sim_time := LaunchConfiguration('use_sim_time').perform(context):
        arguments += ['-p', f'use_sim_time:={use_sim_time.lower()}']
    return [Node(
        package='risk_cbf_ros',
        executable='safety_filter',
        name=LaunchConfiguration('filter_name'),
        namespace=LaunchConfiguration('namespace'),
        ros_arguments=arguments,
        remappings=[(topic, LaunchConfiguration(f'{topic}_topic')) for topic in TOPICS],
        # Many controllers hold their last command, so a filter that died must come back and send a stop.
        respawn=LaunchConfiguration('respawn').perform(context).lower() == 'true',
        respawn_delay=0.1,
        output='screen',
    )]


def generate_launch_description() -> LaunchDescription:
    """Declare the arguments in a group, so that their defaults stay out of the including file."""
    return LaunchDescription([GroupAction([
        DeclareLaunchArgument('config', description='A parameter file, or several with commas between them.'),
        DeclareLaunchArgument('namespace', default_value='', description="The robot's namespace."),
        DeclareLaunchArgument('filter_name', default_value='safety_filter', description="The node's name."),
        DeclareLaunchArgument('use_sim_time', default_value='', description='true to follow /clock.'),
        DeclareLaunchArgument('respawn', default_value='false', description='true to restart the node if it ends.'),
        *(DeclareLaunchArgument(f'{topic}_topic', default_value=topic, description=meaning)
          for topic, meaning in TOPICS.items()),
        OpaqueFunction(function=start_filter),
    ])])
