using RiskCbf.Cli.Plots;
using RiskCbf.Cli.Reports;

namespace RiskCbf.Cli.Tests.Reports;

public class TraceTests
{
    [Fact]
    public void A_long_run_is_thinned_in_order_and_keeps_its_closest_call()
    {
        var trace = new Trace("run", Charts.Filtered);
        for (int k = 0; k < 100_000; k++)
        {
            trace.Add(k, [0], [0], [0], k is 777 or 99_001 ? -k : 1);
        }

        Assert.InRange(trace.Steps.Count, 2048, 4096);
        Assert.Equal([777, 99_001], trace.Steps.Where(step => step.H < 0).Select(step => step.Time));
        Assert.Equal(trace.Steps.OrderBy(step => step.Time), trace.Steps);
    }
}
