using RiskCbf.Ros.Messages;

namespace RiskCbf.Ros.Tests.Messages;

public sealed class MessageTypeTests
{
    [Theory]
    [InlineData(
        "rcl_interfaces/msg/ParameterDescriptor",
        "RIHS01_52175dbfda6c51153101d33d2a9da05743f66f02d5ab2ca9ec4709b46b73d704")]
    [InlineData(
        "rcl_interfaces/msg/ParameterEvent",
        "RIHS01_043e627780fcad87a22d225bc2a037361dba713fca6a6b9f4b869a5aa0393204")]
    [InlineData(
        "std_msgs/msg/Float64MultiArray",
        "RIHS01_1025ddc6b9552d191f89ef1a8d2f60f3d373e28b283d8891ddcc974e8c55397f")]
    [InlineData(
        "std_msgs/msg/String",
        "RIHS01_df668c740482bbd48fb39d76a70dfd4bd59db1288021743503259e948f6b1a18")]
    [InlineData(
        "rcl_interfaces/srv/ListParameters_Request",
        "RIHS01_a1b0b5d6b967a5b8ac5bc8563c3ea678f349e312a6a4967227c5a96bc5ce38df")]
    public void The_type_hash_is_the_one_that_Jazzy_computes(string type, string hash) =>
        Assert.Equal(hash, CdrVector.RosTypeOf(CdrVector.Classes[type]).Hash);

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
