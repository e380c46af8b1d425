using var output = new StreamWriter(Console.OpenStandardOutput());
return RiskCbf.Cli.CommandLine.Run(args, new RiskCbf.Cli.Terminal(output, Console.Error, !Console.IsErrorRedirected));
