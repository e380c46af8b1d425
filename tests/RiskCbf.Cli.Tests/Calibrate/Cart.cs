using MathNet.Numerics.Distributions;
using RiskCbf.Recordings.Bags;
using RiskCbf.Ros.Messages;
using RiskCbf.Stage.Inputs;

namespace RiskCbf.Cli.Tests.Calibrate;

/// <summary>A simulated cart with known errors: <c>p⁺ = p + v dt</c> and <c>v⁺ = 0.98 v + u dt</c>.</summary>
internal sealed record Cart
{
    public const double Dt = 0.02;

    /// <summary>It has no disturbance, which is for <c>calibrate</c> to find.</summary>
    public const string Config = """
        safety_filter:
          ros__parameters:
            dt: 0.02
            alpha: 0.8
            risk: {epsilon: 0.1}
            model: {type: linear, a: [1.0, 0.02, 0.0, 0.98], b: [0.0, 0.02]}
            safe_sets: [wall]
            wall: {type: half_space, normal: [-1.0, -1.0], offset: 5.0}
            fallback: {command: [0.0]}
        """;

    public static readonly double[] Covariance = [1e-6, 1e-6, 1e-6, 4e-6];

    public int Steps { get; init; } = 5000;

    /// <summary>By how many steps a command acts late.</summary>
    public int Delay { get; init; }

    /// <summary>How many times as strongly a command acts as the model says.</summary>
    public double Gain { get; init; } = 1;

    /// <summary>Changes the velocity's error, given the step, the error as drawn and the one before.</summary>
    public Func<int, double, double, double> Shape { get; init; } = (_, drawn, _) => drawn;

    /// <summary>Each row is t, p, v and u.</summary>
    public double[][] Rows()
    {
        var random = new Random(1);
        List<double[]> rows = [];
        double p = 0, v = 0, error = 0;
        for (int k = 0; k < Steps; k++)
        {
            rows.Add([Math.Round(k * Dt, 9), p, v, Normal.Sample(random, 0, 1)]);
            double shared = Normal.Sample(random, 0, 1e-3);
            error = Shape(k, shared + Normal.Sample(random, 0, Math.Sqrt(3e-6)), error);
            (p, v) = (p + v * Dt + shared, 0.98 * v + Dt * Gain * (k < Delay ? 0 : rows[k - Delay][3]) + error);
        }

        return [.. rows];
    }

    public static string Csv(IEnumerable<double[]> rows, string header = "t,x0,x1,u0") =>
        string.Join('\n', [header, .. rows.Select(row => string.Join(',', row))]) + "\n";

    /// <summary>
    /// Records stamped states on /state, and a millisecond after each a command without a stamp on /motor.
    /// </summary>
    /// <param name="path">The bag.</param>
    /// <param name="rows">The run.</param>
    /// <param name="wall">The recorder's time, in nanoseconds, at each of the robot's.</param>
    /// <param name="withClock">Whether to record /clock too, at 10 Hz.</param>
    public static string Bag(string path, double[][] rows, Func<long, long> wall, bool withClock = false)
    {
        using var bag = new BagWriter(path);
        foreach (var (k, row) in rows.Index())
        {
            long time = (long)Math.Round((100 + row[0]) * 1e9);
            if (withClock && k % 5 == 0)
            {
                bag.Write("/clock", wall(time), new ClockMessage { Clock = { Nanoseconds = time } });
            }

            var state = new State { Header = { Stamp = { Nanoseconds = time } }, Values = { row[1], row[2] } };
            bag.Write("/state", wall(time), state);
            bag.Write("/motor", wall(time + 1_000_000), new Float64MultiArray { Data = { row[3] } });
        }

        bag.Complete();
        return path;
    }
}
