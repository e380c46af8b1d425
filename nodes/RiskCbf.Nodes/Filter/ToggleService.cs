using Microsoft.Extensions.Logging;
using RiskCbf.Ros.Transports;
using RiskCbf.Stage;
using RiskCbf.Stage.Inputs;
using RiskCbf.Stage.Setup;

namespace RiskCbf.Nodes.Filter;

/// <summary>Serves <c>~/toggle</c>, as Nav2's collision monitor does.</summary>
internal sealed class ToggleService(Node node, Lifecycle lifecycle, Bypass bypass, BypassSettings? settings)
{
    private const string Name = "~/toggle";

    public void Start()
    {
        try
        {
            node.CreateService<ToggleRequest, ToggleResponse>(
                Name, (request, response) => (response.Success, response.Message) = Toggle(request.Enable));
        }
        catch (TransportException)
        {
            // Nav2 has that type only on Jazzy, and from Lyrical on.
            node.CreateService<SetBoolRequest, SetBoolResponse>(
                Name, (request, response) => (response.Success, response.Message) = Toggle(request.Data));
        }
    }

    private (bool Success, string Message) Toggle(bool enable)
    {
        var (success, message) = enable ? TurnOn() : TurnOff();
        node.Logger.Log(enable ? LogLevel.Information : LogLevel.Warning, "{Message}", message);
        return (success, message);
    }

    private (bool Success, string Message) TurnOn()
    {
        bypass.End();
        return (true, "The filter is toggled on.");
    }

    private (bool Success, string Message) TurnOff()
    {
        if (settings is null)
        {
            return (false, "The filter stays on: toggling it off needs bypass.max_speed and bypass.timeout.");
        }

        if (!lifecycle.IsActive)
        {
            return (false, $"The filter cannot be toggled off while it is {lifecycle.State}.");
        }

        long now = node.Clock.Now;
        double seconds = Nanoseconds.ToSeconds(bypass.Start(now, settings) - now);
        return (true, $"The filter is toggled off for {seconds:0.##} s, at no more than {settings.MaxSpeed} m/s.");
    }
}
