<?xml version="1.0"?>
<package format="3">
  <name>risk_cbf_ros</name>
  <version>0.1.0</version>
  <description>A safety filter that keeps a robot in its safe set under disturbances, by worst-case CVaR in a control barrier function.</description>
  <!-- The format requires an address. This one is reserved, and reaches nobody. -->
  <maintainer email="maintainers@example.org">The risk_cbf_ros maintainers</maintainer>
  <license>Apache-2.0</license>

  <!-- The .NET 10 SDK is needed too, and rosdep has no key for it. -->
  <buildtool_depend>ament_cmake</buildtool_depend>
  <buildtool_depend>rosidl_default_generators</buildtool_depend>

  <depend>rcl</depend>
  <depend>rmw</depend>
  <depend>rmw_implementation</depend>
  <depend>std_msgs</depend>

  <!-- The nodes load these packages' type support as they run. -->
  <exec_depend>ackermann_msgs</exec_depend>
  <exec_depend>bond</exec_depend>
  <exec_depend>diagnostic_msgs</exec_depend>
  <exec_depend>geometry_msgs</exec_depend>
  <exec_depend>lifecycle_msgs</exec_depend>
  <exec_depend>nav_msgs</exec_depend>
  <exec_depend>rcl_interfaces</exec_depend>
  <exec_depend>rosgraph_msgs</exec_depend>
  <exec_depend>sensor_msgs</exec_depend>
  <exec_depend>std_srvs</exec_depend>
  <exec_depend>tf2_msgs</exec_depend>
  <exec_depend>trajectory_msgs</exec_depend>
  <exec_depend>visualization_msgs</exec_depend>

  <exec_depend>ament_index_python</exec_depend>
  <exec_depend>launch</exec_depend>
  <exec_depend>launch_ros</exec_depend>
  <exec_depend>robot_state_publisher</exec_depend>
  <exec_depend>ros2bag</exec_depend>
  <exec_depend>ros2launch</exec_depend>
  <exec_depend>rosbag2_storage_default_plugins</exec_depend>
  <exec_depend>rosidl_default_runtime</exec_depend>

  <test_depend>ros2service</test_depend>

  <member_of_group>rosidl_interface_packages</member_of_group>

  <export>
    <build_type>ament_cmake</build_type>
  </export>
</package>
