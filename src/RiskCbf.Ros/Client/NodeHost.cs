using Microsoft.Extensions.Logging;
using RiskCbf.Ros.Arguments;
using RiskCbf.Ros.Transports;

namespace RiskCbf.Ros.Client;

/// <summary>The <c>main</c> of a node.</summary>
internal static class NodeHost
{
    private const int FailureExitCode = 1;

    // Fast DDS drops the unread messages of a publisher that leaves, and best-effort subscribers acknowledge nothing.
    private static readonly TimeSpan DeliveryTime = TimeSpan.FromMilliseconds(100);

    /// <summary>Joins the graph, runs <paramref name="body"/> and leaves again.</summary>
    /// <param name="body">Loops on <see cref="Node.SpinOnce"/> until <see cref="Node.StopRequested"/>.</param>
    /// <returns>The exit code: 0, 2 for bad input, or 1 for any other failure.</returns>
    public static int Run(
        string defaultName, IReadOnlyList<string> args, Action<Node> body, NodeOptions? options = null)
    {
        using var signals = new StopSignals();
        options ??= new NodeOptions();
        try
        {
            using var node = new Node(RosArguments.Parse(args, defaultName), options);
            using var stopOnSignal = signals.Token.Register(node.RequestStop);
            return RunBody(node, body);
        }
        catch (Exception error) when (error is InputException or TransportException)
        {
            options.Console.WriteLine($"{defaultName}: {error.Message}");
            return ExitCode(error);
        }
    }

    private static int RunBody(Node node, Action<Node> body)
    {
        try
        {
            foreach (string warning in node.Arguments.Warnings)
            {
                node.Logger.LogWarning("{Warning}", warning);
            }

            node.Logger.LogInformation("Transport: {Transport}.", node.Transport);
            body(node);
            return 0;
        }
        catch (Exception error)
        {
            // Only a fault of our own needs its stack.
            bool isExplained = error is InputException or TransportException;
            node.Logger.LogCritical("{Reason}", isExplained ? error.Message : error.ToString());
            return ExitCode(error);
        }
        finally
        {
            Thread.Sleep(DeliveryTime);
        }
    }

    private static int ExitCode(Exception error) =>
        error is InputException ? InputException.ExitCode : FailureExitCode;
}
