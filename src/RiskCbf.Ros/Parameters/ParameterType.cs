namespace RiskCbf.Ros.Parameters;

/// <summary>The types of ROS parameters, numbered as in <c>rcl_interfaces/msg/ParameterType</c>.</summary>
internal enum ParameterType : byte
{
    NotSet,
    Bool,
    Integer,
    Double,
    String,
    ByteArray,
    BoolArray,
    IntegerArray,
    DoubleArray,
    StringArray,
}
