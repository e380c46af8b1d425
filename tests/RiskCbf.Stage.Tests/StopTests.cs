namespace RiskCbf.Stage.Tests;

public class StopTests
{
    private const long Millisecond = 1_000_000;

    public static TheoryData<long> BadStampOffsets => [-80, -499, -900, -3_000, 150, 1_700_000_000_000];

    [Theory]
    [MemberData(nameof(BadStampOffsets))]
    public void A_stop_gets_through_at_once_whatever_its_stamp_and_holds_until_the_next_good_command(long offset)
    {
        Rig rig = Moving();
        rig.Nominal(0, rig.Now + offset * Millisecond);
        Assert.Equal([0], rig.Last.Published);
        Assert.Equal((Severity.Info, FallbackReason.StopRequested), (rig.Last.Severity, rig.Last.Result.Cause));

        rig.Reports.Clear();
        rig.Nominal(0.5, rig.Now - Millisecond);
        rig.Pass(700, () => rig.State(0));
        Assert.All(rig.Reports, report => Assert.Equal([0], report.Published));

        rig.Nominal(0.25, rig.Now);
        Assert.Equal([0.25], rig.Last.Published);
    }

    [Theory]
    [MemberData(nameof(BadStampOffsets))]
    public void Any_other_command_with_such_a_stamp_is_dropped(long offset)
    {
        Rig rig = Moving();
        rig.Nominal(0.1, rig.Now + offset * Millisecond);
        rig.Pass(100, () => rig.State(0));
        Assert.Equal([0.5], rig.Last.Published);
    }

    [Theory]
    [InlineData(-0.25)]
    [InlineData(0)]
    public void Where_the_stop_is_not_zero_both_it_and_zero_bring_that_stop(double sent)
    {
        Rig rig = Moving("fallback.command:=[-0.25]");
        rig.Nominal(sent, rig.Now - 80 * Millisecond);
        Assert.Equal([-0.25], rig.Last.Published);
    }

    [Fact]
    public void A_stop_with_a_bad_stamp_is_filtered_like_any_other()
    {
        Rig rig = Moving();
        rig.State(1.5);
        rig.Nominal(0, rig.Now - 900 * Millisecond);
        Assert.Equal([-0.5], rig.Last.Published);
    }

    [Fact]
    public void A_smoother_that_ramps_down_under_one_stamp_is_followed_and_its_zeros_are_not_dropped()
    {
        Rig rig = Moving();
        long stamp = rig.Now;
        for (int step = 1; step < 20; step++)
        {
            double speed = Math.Max(4 - step, 0) / 8.0;
            rig.Pass(50, () => rig.State(0));
            rig.Nominal(speed, stamp);
            Assert.Equal([speed], rig.Last.Published);
        }

        Assert.Equal(0, rig.Stage.Nominal.Rejected);
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void If_the_clock_stands_still_while_commands_come_the_wall_clock_stops_the_robot(bool stampsRunOn)
    {
        Rig rig = Moving();
        rig.IsRealTime = false;
        for (long wall = 0; wall <= 1000; wall += 50)
        {
            rig.SteadyTime = wall * Millisecond;
            rig.Nominal(0.5, stampsRunOn ? rig.Now + (200 + wall) * Millisecond : 0);
            Assert.Equal([wall < 500 ? 0.5 : 0], rig.Last.Published);
        }

        Assert.Equal(FallbackReason.ClockStalled, rig.Last.Result.Cause);
        Assert.Contains(rig.Reports, report => report.Stamp > rig.Now + 5);

        rig.Pass(1);
        Assert.Equal([0.5], rig.Last.Published);
    }

    [Fact]
    public void The_wall_clock_stops_the_robot_even_if_the_commands_end_soon_after_the_clock()
    {
        Rig rig = Moving();
        rig.IsRealTime = false;
        for (int command = 0; command < 3; command++)
        {
            rig.Nominal(0.5);
        }

        rig.SteadyTime += 500 * Millisecond;
        rig.Stage.Tick();
        Assert.Equal([0], rig.Last.Published);
    }

    [Fact]
    public void A_simulator_may_pause_or_be_slow_and_a_command_may_overtake_its_clock()
    {
        Rig rig = Moving();
        rig.IsRealTime = false;
        rig.Reports.Clear();
        for (int step = 0; step < 5; step++)
        {
            rig.Nominal(0.5);
            rig.SteadyTime += 60_000 * Millisecond;
            rig.Stage.Tick();
            rig.Nominal(0.5);
            rig.Pass(50, () => rig.State(0));
        }

        Assert.All(rig.Reports, report => Assert.Equal([0.5], report.Published));
    }

    private static Rig Moving(params string[] rules)
    {
        var rig = new Rig(Rig.Line, rules);
        rig.State(0);
        rig.Nominal(0.5, rig.Now);
        Assert.Equal([0.5], rig.Last.Published);
        return rig;
    }
}
