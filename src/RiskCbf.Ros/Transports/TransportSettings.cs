using Microsoft.Extensions.Logging;
using RiskCbf.Ros.Arguments;

namespace RiskCbf.Ros.Transports;

/// <summary>What a transport needs in order to join the graph as a node.</summary>
/// <param name="Environment">Gives an environment variable's value, or null.</param>
internal sealed record TransportSettings(RosArguments Arguments, Func<string, string?> Environment, ILogger Logger)
{
    // The ports of any higher domain are past 65535.
    private const uint HighestDomain = 232;

    /// <exception cref="InputException"><c>ROS_DOMAIN_ID</c> is not a domain.</exception>
    public uint Domain
    {
        get
        {
            string text = Variable("ROS_DOMAIN_ID") ?? "0";
            if (uint.TryParse(text, out uint domain) && domain <= HighestDomain)
            {
                return domain;
            }

            throw new InputException(
                $"ROS_DOMAIN_ID is '{text}', but must be a whole number from 0 to {HighestDomain}.");
        }
    }

    /// <summary>An environment variable. As in ROS, an empty one counts as not set.</summary>
    public string? Variable(string name)
    {
        string? value = Environment(name);
        return string.IsNullOrEmpty(value) ? null : value;
    }
}
