namespace RiskCbf;

/// <summary>A filter cannot be built from the given settings.</summary>
/// <param name="setting">The dotted name of the setting at fault, such as <c>disturbance.covariance</c>.</param>
/// <param name="problem">What is wrong with it, as the rest of a sentence that starts with its name.</param>
public sealed class FilterConfigurationException(string setting, string problem) : Exception($"{setting} {problem}")
{
    /// <summary>The dotted name of the setting at fault, which is also its ROS parameter's name.</summary>
    public string Setting { get; } = setting;

    /// <summary>What is wrong with the setting.</summary>
    public string Problem { get; } = problem;
}
