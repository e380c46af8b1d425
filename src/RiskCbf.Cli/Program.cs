using RiskCbf.Cli;

using var input = new StreamReader(Console.OpenStandardInput());
using var output = new StreamWriter(Console.OpenStandardOutput());
var terminal = new Terminal(output, Console.Error, interactive: !Console.IsErrorRedirected) { Input = input };
return CommandLine.Run(args, terminal);
