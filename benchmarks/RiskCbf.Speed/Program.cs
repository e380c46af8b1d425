using RiskCbf.Speed;

return args is [CountedFilter.Name, .. var rest] ? CountedFilter.Run(rest) : SpeedBenchmark.Run(args);
