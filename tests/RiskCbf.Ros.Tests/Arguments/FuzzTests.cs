using System.Text;
using RiskCbf.Ros.Arguments;
using RiskCbf.Ros.Parameters;
using RiskCbf.Testing;

namespace RiskCbf.Ros.Tests.Arguments;

public sealed class FuzzTests
{
    [Fact]
    public void A_damaged_parameter_file_is_read_or_refused_and_nothing_else()
    {
        var samples = RclAgreementTests.Cases.Values
            .SelectMany(entry => entry["files"]!.AsObject())
            .Select(file => Encoding.UTF8.GetBytes((string)file.Value!));
        Fuzz.ReadsOrRefuses([.. samples], seed: 1, rounds: 5000, bytes =>
        {
            var sources = new ParameterSources();
            sources.AddText("a.yaml", Encoding.UTF8.GetString(bytes));
            ReadAsEveryType(sources.For("filter"));
        });
    }

    [Fact]
    public void A_damaged_command_line_is_read_or_refused_and_nothing_else()
    {
        var samples = RclAgreementTests.Cases.Values
            .Where(entry => entry["files"]!.AsObject().Count == 0)
            .Select(entry => Encoding.UTF8.GetBytes(string.Join('\u001f', RclAgreementTests.Strings(entry["argv"]))));
        Fuzz.ReadsOrRefuses([.. samples], seed: 2, rounds: 5000, bytes =>
        {
            var arguments = RosArguments.Parse(Encoding.UTF8.GetString(bytes).Split('\u001f'), "filter");
            Assert.Matches("^(/[A-Za-z_][A-Za-z0-9_]*)+$", arguments.ResolveTopic("cmd_vel"));
            ReadAsEveryType(arguments.Parameters);
        });
    }

    private static void ReadAsEveryType(ParameterOverrides overrides)
    {
        var reader = new ParameterReader(overrides);
        foreach (string name in reader.NamesUnder(""))
        {
            Exception?[] errors =
            [
                Record.Exception(() => reader.Get(new Parameter<bool>(name, ""))),
                Record.Exception(() => reader.Get(new Parameter<long>(name, ""))),
                Record.Exception(() => reader.Get(new Parameter<double[]>(name, ""))),
                Record.Exception(() => reader.Get(new Parameter<string[]>(name, ""))),
            ];
            Assert.All(errors.OfType<Exception>(), error => Assert.IsType<InputException>(error));
        }

        reader.Finish();
    }
}
