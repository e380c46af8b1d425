"""Start the safety filter where Nav2's collision monitor would be: cmd_vel_smoothed -> cmd_vel."""

from pathlib import Path

from launch import LaunchDescription
from launch.actions import DeclareLaunchArgument, GroupAction, IncludeLaunchDescription
from launch.launch_description_sources import PythonLaunchDescriptionSource
from launch.substitutions import LaunchConfiguration
from launch_ros.actions import SetRemap

TOPICS = {
    'state': ('odom', 'The odometry.'),
    'nominal_command': ('cmd_vel_smoothed', 'The commands to filter.'),
    'command': ('cmd_vel', 'The commands for the base.'),
    'tf': ('tf', 'The transforms that change: within the namespace, as Nav2 has them.'),
    'tf_static': ('tf_static', 'The static transforms: within the namespace, as Nav2 has them.'),
}


def generate_launch_description() -> LaunchDescription:
    """Include the general launch file, with a base's topics. Its other arguments apply too."""
    general = PythonLaunchDescriptionSource(str(Path(__file__).with_name('safety_filter.launch.py')))
    return LaunchDescription([GroupAction([
        # No default, since another robot's size and brakes would not be safe.
        DeclareLaunchArgument('config', description='Your copy of mobile_base.yaml, or that name to try it out.'),
        *(DeclareLaunchArgument(f'{topic}_topic', default_value=default, description=meaning)
          for topic, (default, meaning) in TOPICS.items()),
        SetRemap('/tf', LaunchConfiguration('tf_topic')),
        SetRemap('/tf_static', LaunchConfiguration('tf_static_topic')),
        IncludeLaunchDescription(general, launch_arguments=[('config', LaunchConfiguration('config'))]),
    ])])
