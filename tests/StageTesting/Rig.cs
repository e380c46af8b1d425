using RiskCbf.Ros;
using RiskCbf.Ros.Parameters;
using RiskCbf.Stage;
using RiskCbf.Stage.Inputs;
using RiskCbf.Stage.Setup;

namespace RiskCbf.Testing;

/// <summary>A running filter with the test's hand on its clock and its topics.</summary>
internal sealed class Rig : IPorts
{
    /// <summary>
    /// x⁺ = x + u with x ≤ 1, so the command is at most 1 − x. dt is 0.05 s and the timeouts are 0.5 s.
    /// </summary>
    public const string Line = """
        dt: 0.05
        alpha: 0.0
        risk: {epsilon: 0.1}
        disturbance: {stddev: [0.0]}
        model: {type: linear, a: [1.0], b: [1.0]}
        safe_sets: [wall]
        wall: {type: half_space, normal: [-1.0], offset: 1.0}
        input: {min: [-2.0], max: [2.0]}
        fallback: {command: [0.0]}
        """;

    private readonly Dictionary<string, Delegate> _callbacks = [];

    public Rig(string parameters, params string[] rules)
        : this(Read(parameters, rules))
    {
    }

    public Rig(FilterSetup setup)
    {
        Setup = setup;
        Stage = new SafetyStage(this, () => Setup, () => Active);
        Stage.Stepped += report =>
            Reports.Add(report with { Nominal = [.. report.Nominal], Command = [.. report.Command] });
    }

    public long Now { get; set; } = 12_000_000_000;

    public long SteadyTime { get; set; }

    public bool IsRealTime { get; set; } = true;

    public bool Active { get; set; } = true;

    public FilterSetup Setup { get; set; }

    public SafetyStage Stage { get; }

    public List<StepReport> Reports { get; } = [];

    public List<IMessage> Published { get; } = [];

    public StepReport Last => Reports[^1];

    /// <summary>A parameter file for the filter under any name.</summary>
    public static string File(string parameters) =>
        "/**:\n  ros__parameters:\n    " + parameters.Replace("\n", "\n    ");

    public static FilterSetup Read(string parameters, params string[] rules) => Read(parameters, null, rules);

    public static FilterSetup Read(string parameters, string? urdf, string[] rules)
    {
        var sources = new ParameterSources();
        sources.AddText("test.yaml", File(parameters));
        Array.ForEach(rules, sources.AddRule);
        return new Configuration<FilterSetup>(
            sources.For(FilterSetup.NodeName), reader => FilterSetup.ReadForNode(reader, urdf)).Value;
    }

    public static Float64MultiArray ArrayOf(params double[] values)
    {
        var message = new Float64MultiArray();
        message.Data.Set(values);
        return message;
    }

    /// <summary>Hands a message over, as one of several that arrive together.</summary>
    public void Deliver<T>(string topic, T message) => ((Action<T>)_callbacks[topic])(message);

    public void Send<T>(string topic, T message)
    {
        Deliver(topic, message);
        Stage.Tick();
    }

    public void State(double x, long? stamp = null) =>
        Send("state", new State { Header = { Stamp = { Nanoseconds = stamp ?? Now } }, Values = { x } });

    public void Nominal(double u, long stamp = 0) =>
        Send("nominal_command", new Command { Header = { Stamp = { Nanoseconds = stamp } }, Values = { u } });

    /// <summary>Lets time pass a millisecond at a time, with something done every 50 ms.</summary>
    public void Pass(int milliseconds, Action? every50 = null)
    {
        for (int elapsed = 1; elapsed <= milliseconds; elapsed++)
        {
            Now += 1_000_000;
            (elapsed % 50 == 0 && every50 is not null ? every50 : Stage.Tick)();
        }
    }

    string IPorts.Subscribe<T>(string topic, Qos qos, Action<T> callback, string? typeParameter)
    {
        _callbacks[topic] = callback;
        return "/" + topic.TrimStart('/');
    }

    Action<T> IPorts.Advertise<T>(string topic) => message =>
    {
        var copy = new T();
        copy.CopyFrom(message);
        Published.Add(copy);
    };
}
