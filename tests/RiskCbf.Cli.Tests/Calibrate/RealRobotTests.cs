using RiskCbf.Cli.Tests.Logs;
using RiskCbf.Testing;

namespace RiskCbf.Cli.Tests.Calibrate;

/// <summary>Other people's recordings, which the project does not hold. These tests are skipped without them.</summary>
public sealed class RealRobotTests
{
    [Fact]
    public void The_real_pendulum_gives_the_plain_sample_moments_of_its_errors()
    {
        string measured = Recorded("pendulum-dfki/energy_shaping/data_measured.csv");
        string desired = Recorded("pendulum-dfki/energy_shaping/data_desired.csv");
        using var folder = new TemporaryFolder();
        var result = Calibrated.Run(folder.Write("pendulum.yaml", """
            safety_filter:
              ros__parameters:
                dt: 0.005
                alpha: 0.8
                risk: {epsilon: 0.1}
                model:
                  type: expression
                  states: [position, velocity]
                  inputs: [torque]
                  derivative:
                    - velocity
                    - (torque - 0.1022 * 9.81 * sin(position) - 0.04707 * velocity - 0.1839 * atan(100 * velocity)
                        + 0.07586) / 0.06259
                safe_sets: [speed]
                speed: {type: box, min: [-.inf, -10.0], max: [.inf, 10.0]}
            """), measured, "--commands", desired);

        double[][] states = Rows(measured), commands = Rows(desired);
        result.AssertPlainMomentsOf(Enumerable.Range(0, states.Length - 1).Select(k =>
        {
            double q = states[k][1], v = states[k][2];
            double net = commands[k][3] - 0.1022 * 9.81 * Math.Sin(q) - 0.04707 * v - 0.1839 * Math.Atan(100 * v)
                + 0.07586;
            return new[] { states[k + 1][1] - q - 0.005 * v, states[k + 1][2] - v - 0.005 * net / 0.06259 };
        }));

        static double[][] Rows(string path) =>
            [.. File.ReadLines(path).Skip(1).Select(line => line.Split(',').Select(double.Parse).ToArray())];
    }

    private static string Recorded(string path) => Path.Combine(ForeignRecordingTests.Data, path);
}
