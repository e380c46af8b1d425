"""Run the paper's pendulum, its controller and the safety filter until stopped."""

from pathlib import Path

from ament_index_python.packages import get_package_share_directory
from launch import Action, LaunchContext, LaunchDescription
from launch.actions import DeclareLaunchArgument, ExecuteProcess, GroupAction, OpaqueFunction, Shutdown
from launch.events.process import ProcessExited
from launch.substitutions import LaunchConfiguration
from launch_ros.actions import Node

SHARE = Path(get_package_share_directory('risk_cbf_ros'))
RECORDED = ['state', 'nominal_command', 'command', 'safety_filter/status']
REFUSED_PARAMETERS = 2


def end_all(event: ProcessExited, context: LaunchContext) -> list[Action]:
    """Shut the launch down, unless that is why the process ended. Refused parameters make it fail."""
    if event.returncode == REFUSED_PARAMETERS and not context.is_shutdown:
        raise RuntimeError(f'{event.process_name} refused its parameters, for the reason that it has printed above')
    return [] if context.is_shutdown else [Shutdown()]


def start(context: LaunchContext) -> list[Action]:
    """Make the nodes. If one of them ends, so do the others."""
    def argument(name: str) -> str:
        return str(LaunchConfiguration(name).perform(context))

    namespace = argument('namespace').strip('/')
    name = argument('config')
    candidates = [Path(name).expanduser(), SHARE / 'config' / name, SHARE / 'config' / f'{name}.yaml']
    config = next((path for path in candidates if path.exists()), name)
    noise = ['-p', f'noise:={argument("noise")}'] if argument('noise') else []

    actions: list[Action] = [
        Node(package='risk_cbf_ros', executable=node, name=node, namespace=namespace, output='screen',
             ros_arguments=['--params-file', str(config), *(noise if node == 'pendulum' else [])],
             on_exit=end_all)
        for node in ['safety_filter', 'nominal_controller', 'pendulum']
    ]
    if argument('record'):
        actions.insert(0, ExecuteProcess(
            cmd=['ros2', 'bag', 'record', '--output', argument('record'),
                 *(str(Path('/', namespace, topic)) for topic in RECORDED)],
            output='screen', on_exit=end_all))
    if argument('robot_model').lower() == 'true':
        actions.append(Node(package='robot_state_publisher', executable='robot_state_publisher', namespace=namespace,
                            parameters=[{'robot_description': (SHARE / 'urdf' / 'pendulum.urdf').read_text()}]))
    return actions


def generate_launch_description() -> LaunchDescription:
    """Declare the arguments in a group, so that their defaults stay out of an including file."""
    return LaunchDescription([GroupAction([
        DeclareLaunchArgument('config', default_value='pendulum_polytope.yaml',
                              description="A parameter file, or the name of one of this package's."),
        DeclareLaunchArgument('namespace', default_value='', description='The namespace of all nodes and topics.'),
        DeclareLaunchArgument('noise', default_value='',
                              description="none, gaussian, uniform or student_t, in place of the file's."),
        DeclareLaunchArgument('record', default_value='', description='A new folder to record a bag into.'),
        DeclareLaunchArgument('robot_model', default_value='false',
                              description='true to start robot_state_publisher, so that RViz shows the pendulum.'),
        OpaqueFunction(function=start),
    ])])
