// The same as dds_relay.c, written as a ROS 2 node usually is.
#include <rclcpp/rclcpp.hpp>
#include <risk_cbf_ros/msg/command.hpp>
#include <risk_cbf_ros/msg/state.hpp>

using risk_cbf_ros::msg::Command;
using risk_cbf_ros::msg::State;

int main(int argc, char **argv) {
    rclcpp::init(argc, argv);
    const auto node = std::make_shared<rclcpp::Node>("relay");
    const auto commands = node->create_publisher<Command>("command", 10);
    const auto states = node->create_subscription<State>("state", rclcpp::QoS(16).best_effort(), [](const State &) {});
    const auto nominals = node->create_subscription<Command>(
        "nominal_command", rclcpp::QoS(4).best_effort(), [&](const Command &command) { commands->publish(command); });
    rclcpp::spin(node);
    rclcpp::shutdown();
}
