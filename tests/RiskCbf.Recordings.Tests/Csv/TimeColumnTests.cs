using RiskCbf.Recordings.Csv;
using RiskCbf.Testing;

namespace RiskCbf.Recordings.Tests.Csv;

public sealed class TimeColumnTests : IDisposable
{
    private readonly TemporaryFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    [Theory]
    [InlineData("t", "2.5", 2.5)]
    [InlineData("Time (s)", "2.5", 2.5)]
    [InlineData("timestamp", "2.5", 2.5)]
    [InlineData("time_s", "2.5", 2.5)]
    [InlineData("stamp", "2.5", 2.5)]
    [InlineData("__time", "1700000002.5", 1700000002.5)]
    [InlineData("Seconds", "2.5", 2.5)]
    [InlineData("t [ms]", "2500", 2.5)]
    [InlineData("Elapsed time in milliseconds", "2500", 2.5)]
    [InlineData("time/µs", "2500000", 2.5)]
    [InlineData("TimeUS", "2500000", 2.5)]
    [InlineData("timestamp_ns", "2500000000", 2.5)]
    [InlineData("Time (min)", "0.5", 30)]
    [InlineData("timestamp", "1700000002500", 1700000002.5)]
    [InlineData("%time", "1700000002500000000", 1700000002.5)]
    [InlineData("header.stamp.nanosec,header.stamp.sec", "500000000,2", 2.5)]
    [InlineData("sec,nanosec", "2,500000000", 2.5)]
    [InlineData("timestamp", "1970-01-02T00:01:02.5Z", 86462.5)]
    [InlineData("Time", "03/04/2026 01:00:02.5", 3602.5)]
    [InlineData("timestamp,t", "7,2.5", 2.5)]
    public void A_usual_heading_is_read_with_its_unit(string heading, string cell, double seconds) =>
        Assert.Equal(seconds, FirstTime($"{heading},p\n{cell},0\n"), 1e-6);

    [Theory]
    [InlineData("dt")]
    [InlineData("s")]
    [InlineData("t1")]
    [InlineData("timeout")]
    [InlineData("step_time")]
    public void Other_columns_are_not_taken_for_the_time(string heading) =>
        Assert.Equal(double.NaN, FirstTime($"{heading},p\n1,0\n"));

    [Fact]
    public void A_state_that_is_called_t_is_not_the_time() => Assert.Equal(2, FirstTime("T,time\n20,2\n", state: "T"));

    private double FirstTime(string text, string state = "p")
    {
        using var log = CsvLog.Open(_folder.Write("log.csv", text), [new(state)], Assert.Fail);
        log.FindTime();
        Assert.True(log.Read());
        return log.Time;
    }
}
