using RiskCbf.Testing;

namespace RiskCbf.Cli.Tests.Replay;

public sealed class RealBagTests
{
    private static readonly string Config = Repository.PathOf("config/mobile_base.yaml");

    [Theory]
    [InlineData("neato-a/drive_square")]
    [InlineData("neato-a/obstacle-avoider")]
    [InlineData("tb3-gazebo-a/bag_list")]
    public void A_real_bag_gets_finite_commands_and_most_of_them_are_filtered(string bag)
    {
        Outcome outcome = Outcome.Of(
            "replay", Config, Path.Combine(ForeignData.Root, bag),
            "-r", "state:=/odom", "-r", "nominal_command:=/cmd_vel");

        // A row without a command is a step in which the filter kept quiet.
        string[][] rows =
            [.. outcome.Output.Split('\n')[1..^1].Select(line => line.Split(',')).Where(row => row[1] != "")];
        Assert.All(rows, row => Assert.InRange(double.Parse(row[1]), 0, 0.5));
        Assert.All(rows, row => Assert.InRange(double.Parse(row[2]), -3.2, 3.2));
        Assert.InRange(rows.Count(row => row[3] != "fallback"), Math.Max(rows.Length / 2, 300), rows.Length);
    }
}
