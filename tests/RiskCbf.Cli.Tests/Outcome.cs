using RiskCbf.Cli.Output;

namespace RiskCbf.Cli.Tests;

/// <summary>What a run of <c>risk-cbf</c> in this process left behind.</summary>
internal sealed record Outcome(int Code, string Output, string Messages)
{
    public static Outcome Of(params string[] arguments) => WithInput("", arguments);

    public static Outcome WithInput(string input, params string[] arguments)
    {
        using StringWriter output = new(), messages = new();
        int code = CommandLine.Run(arguments, new Terminal(output, messages) { Input = new StringReader(input) });
        return new(code, output.ToString(), messages.ToString());
    }

    /// <summary>Asserts that the input was refused with each of these words, and that no result was printed.</summary>
    public void AssertRefused(params string[] words)
    {
        Assert.Equal((2, ""), (Code, Output));
        Assert.All(words, word => Assert.Contains(word, Messages));
    }
}
