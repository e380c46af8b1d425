"""Start the safety filter between a controller and a robot. Made to be included from another launch file."""

import signal
from pathlib import Path

from launch import Action, LaunchContext, LaunchDescription
from launch.actions import DeclareLaunchArgument, ExecuteProcess, GroupAction, OpaqueFunction, TimerAction
from launch.events.process import ProcessExited
from launch.substitutions import LaunchConfiguration
from launch_ros.actions import Node

TOPICS = {
    'state': "The robot's state.",
    'nominal_command': "The controller's commands.",
    'command': 'The filtered commands, for the robot.',
    'robot_description': "An arm's URDF, with model.use_urdf.",
    'robot_description_semantic': "An arm's SRDF, unless model.srdf_file is set.",
}

SHIPPED = Path(__file__).parents[1] / 'config'
TOLD_TO_STOP = {0, -signal.SIGINT, -signal.SIGTERM}
REFUSED_PARAMETERS = 2


def find_config(name: str) -> str:
    """Give the path of a shipped file of this name, unless the name is a path that exists."""
    candidates = [Path(name).expanduser(), SHIPPED / name, SHIPPED / f'{name}.yaml']
    return str(next((path for path in candidates if path.exists()), name))


def fail_if_refused(event: ProcessExited, _context: LaunchContext) -> list[Action]:
    """End the whole launch with an error, since the robot would have no filter."""
    if event.returncode == REFUSED_PARAMETERS:
        raise RuntimeError('the safety filter refused its parameters, for the reason that it has printed above')
    return []


def restart(event: ProcessExited, context: LaunchContext) -> list[Action]:
    """Run the same command again if the filter died, since many controllers hold their last command until told to stop.

    launch's own respawn also restarts a node that has obeyed Ctrl-C before launch has noticed the key.
    """
    fail_if_refused(event, context)
    if context.is_shutdown or event.returncode in TOLD_TO_STOP:
        return []
    return [TimerAction(period=0.1, actions=[
        ExecuteProcess(cmd=event.cmd, cwd=event.cwd, env=event.env, output='screen', on_exit=restart)])]


def start_filter(context: LaunchContext) -> list[Action]:
    """Make the node, leaving use_sim_time to the parameter files unless it is given."""
    # launch_ros only warns of a missing file in `parameters`. The node refuses it by name.
    arguments = []
    for path in LaunchConfiguration('config').perform(context).split(','):
        arguments += ['--params-file', find_config(path.strip())]
    if use_sim_time := LaunchConfiguration('use_sim_time').perform(context):
        arguments += ['-p', f'use_sim_time:={use_sim_time.lower()}']
    return [Node(
        package='risk_cbf_ros',
        executable='safety_filter',
        name=LaunchConfiguration('filter_name'),
        namespace=LaunchConfiguration('namespace'),
        ros_arguments=arguments,
        remappings=[(topic, LaunchConfiguration(f'{topic}_topic')) for topic in TOPICS],
        on_exit=restart if LaunchConfiguration('respawn').perform(context).lower() == 'true' else fail_if_refused,
        output='screen',
    )]


def generate_launch_description() -> LaunchDescription:
    """Declare the arguments in a group, so that their defaults stay out of the including file."""
    return LaunchDescription([GroupAction([
        DeclareLaunchArgument('config', description="A parameter file or the name of one of this package's, "
                                                    'or several with commas between them.'),
        DeclareLaunchArgument('namespace', default_value='', description="The robot's namespace."),
        DeclareLaunchArgument('filter_name', default_value='safety_filter', description="The node's name."),
        DeclareLaunchArgument('use_sim_time', default_value='', description='true to follow /clock.'),
        DeclareLaunchArgument('respawn', default_value='false', description='true to restart the node if it dies.'),
        *(DeclareLaunchArgument(f'{topic}_topic', default_value=topic, description=meaning)
          for topic, meaning in TOPICS.items()),
        OpaqueFunction(function=start_filter),
    ])])
