# scripts/bench builds this where a ROS 2 with rclcpp and this package is sourced.
cmake_minimum_required(VERSION 3.16)
project(rclcpp_relay C CXX)

find_package(rclcpp REQUIRED)
find_package(risk_cbf_ros REQUIRED)

add_executable(rclcpp_relay rclcpp_relay.cpp)
target_compile_features(rclcpp_relay PRIVATE cxx_std_17)
target_link_libraries(rclcpp_relay rclcpp::rclcpp ${risk_cbf_ros_TARGETS})
