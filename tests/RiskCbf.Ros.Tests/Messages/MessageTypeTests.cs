using RiskCbf.Ros.Messages;

namespace RiskCbf.Ros.Tests.Messages;

public sealed class MessageTypeTests
{
    [Fact]
    public void The_type_hash_is_the_one_that_ROS_computes() => Assert.Equal(
        "RIHS01_df668c740482bbd48fb39d76a70dfd4bd59db1288021743503259e948f6b1a18", StringMessage.RosType.Hash);

    [Fact]
    public void The_schema_holds_every_type_that_the_message_contains()
    {
        var rule = new string('=', 80);
        Assert.Equal(
            $"""
            std_msgs/Header header
            float64[] values
            {rule}
            MSG: builtin_interfaces/Time
            int32 sec
            uint32 nanosec
            {rule}
            MSG: std_msgs/Header
            builtin_interfaces/Time stamp
            string frame_id

            """,
            State.RosType.Schema);
    }
}
