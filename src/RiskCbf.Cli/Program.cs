using RiskCbf.Cli;

// CommandLine.Run flushes the output, where a failure can be reported. Disposing it here would only fail again.
var output = new StreamWriter(new StandardOutput());
using var input = new StreamReader(Console.OpenStandardInput());
var terminal = new Terminal(output, Console.Error, interactive: !Console.IsErrorRedirected)
{
    Input = input,
    OutputIsOnScreen = !Console.IsOutputRedirected,
};
return CommandLine.Run(args, terminal);
