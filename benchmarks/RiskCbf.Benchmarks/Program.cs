using RiskCbf.Ros;
using RiskCbf.Ros.Transports;

namespace RiskCbf.Benchmarks;

/// <summary>What scripts/bench runs. A wrong answer fails the run, and a missed target is marked.</summary>
internal static class Program
{
    private const string Quick = "--quick";
    private const string Json = "--json";

    private static int Main(string[] args)
    {
        if (args is [CountedFilter.Name, .. var nodeArguments])
        {
            return CountedFilter.Run(nodeArguments);
        }

        try
        {
            if (args is [var name, .. var rest] && BenchmarkCatalog.Tables.TryGetValue(name, out var printTable))
            {
                return printTable(rest);
            }

            ReportFigures([.. args.Except([Quick, Json])], args.Contains(Quick), args.Contains(Json));
            return 0;
        }
        catch (Exception error) when (error is InputException or BenchmarkException or TransportException)
        {
            Console.Error.WriteLine($"bench: {error.Message}");
            return error is InputException ? InputException.ExitCode : 1;
        }
    }

    private static void ReportFigures(string[] names, bool quick, bool asJson)
    {
        if (!names.All(BenchmarkCatalog.Figures.ContainsKey))
        {
            throw new InputException($"name any of {string.Join(", ", BenchmarkCatalog.Figures.Keys)}, "
                + $"or start with one of {string.Join(", ", BenchmarkCatalog.Tables.Keys)}");
        }

        var report = new Report();
        foreach (string name in names.Length > 0 ? names : [.. BenchmarkCatalog.Figures.Keys])
        {
            Console.Error.WriteLine($"Measuring: {name}");
            BenchmarkCatalog.Figures[name](report, quick);
        }

        if (asJson)
        {
            report.WriteJson(Console.OpenStandardOutput());
        }
        else
        {
            report.WriteTable(Console.Out);
        }
    }
}
