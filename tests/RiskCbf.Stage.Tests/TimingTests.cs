namespace RiskCbf.Stage.Tests;

public class TimingTests
{
    private const long Millisecond = 1_000_000;

    private readonly Rig _rig = new(Rig.Line);

    private IEnumerable<Command> Commands => _rig.Published.Cast<Command>();

    private Command Answer => Assert.Single(Commands, command => !command.Unprompted);

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public void A_command_is_paired_with_the_state_that_it_names_whichever_comes_first(bool stateFirst)
    {
        _rig.State(0.1, _rig.Now - (2 * Millisecond));
        Action[] arrivals =
            [() => _rig.State(0.75, _rig.Now - Millisecond), () => _rig.Nominal(1, _rig.Now - Millisecond)];
        arrivals[stateFirst ? 0 : 1]();
        arrivals[stateFirst ? 1 : 0]();
        Assert.Equal((0.25, _rig.Now - Millisecond), (Answer.Values[0], Answer.Header.Stamp.Nanoseconds));
    }

    [Fact]
    public void An_answer_to_an_old_state_is_followed_at_once_by_one_for_the_newest()
    {
        _rig.State(0.5, _rig.Now - (200 * Millisecond));
        _rig.State(0.75);
        _rig.Nominal(1, _rig.Now - (200 * Millisecond));
        Assert.Equal([0.5, 0.25], Commands.TakeLast(2).Select(command => command.Values[0]));
    }

    [Fact]
    public void A_command_whose_state_never_comes_is_filtered_on_the_newest_within_one_step()
    {
        _rig.State(0.5);
        _rig.Nominal(1, _rig.Now + 1);
        _rig.Pass(50);
        Assert.Equal(0.5, _rig.Last.Command[0]);
    }

    [Fact]
    public void A_controller_that_keeps_time_roughly_gets_one_command_for_each_of_its_own()
    {
        _rig.State(0);
        _rig.Published.Clear();
        for (int k = 0; k < 20; k++)
        {
            _rig.State(0);
            _rig.Nominal(0.5);
            _rig.Pass(k % 2 == 0 ? 55 : 45);
        }

        Assert.Equal(Enumerable.Repeat(0.5, 20), Commands.Select(command => command.Values[0]));
    }

    [Fact]
    public void After_one_command_and_silence_it_is_filtered_again_on_new_states_and_then_a_stop_follows()
    {
        _rig.State(0);
        _rig.Nominal(0.8);
        long start = _rig.Now;
        _rig.Pass(100, () => _rig.State(0.5));
        Assert.Equal((StepStatus.Corrected, 0.5), (_rig.Last.Result.Status, _rig.Last.Command[0]));

        _rig.Pass(600, () => _rig.State(0.5));
        StepReport stop = _rig.Reports.First(report => report.Time > start && report.Stopping);
        Assert.Equal(
            (start + (500 * Millisecond), StepStatus.Fallback, 0.0), (stop.Time, stop.Result.Status, stop.Command[0]));
        Assert.Contains("/nominal_command", stop.Result.Reason);
    }

    [Fact]
    public void Without_commands_the_fallback_is_filtered_too()
    {
        _rig.Pass(100, () => _rig.State(1.5));
        Assert.Equal(
            (StepStatus.Corrected, -0.5, true), (_rig.Last.Result.Status, _rig.Last.Command[0], _rig.Last.Stopping));
    }

    [Fact]
    public void When_the_state_stops_the_fallback_goes_out_at_the_timeout_and_service_resumes_with_it()
    {
        _rig.State(0);
        long start = _rig.Now;
        _rig.Pass(7);
        _rig.Nominal(0.5);
        _rig.Pass(700, () => _rig.Nominal(0.5));
        Assert.All(_rig.Reports.Where(report => report.Time >= start + (7 * Millisecond)), report =>
            Assert.Equal(report.Time < start + (500 * Millisecond) ? 0.5 : 0, report.Command[0]));
        Assert.Contains(_rig.Reports, report => report.Time == start + (500 * Millisecond));
        Assert.Contains("no fresh state on /state", _rig.Last.Result.Reason);

        _rig.State(0);
        _rig.Nominal(0.5);
        Assert.Equal((StepStatus.Unchanged, 0.5), (_rig.Last.Result.Status, _rig.Last.Command[0]));
    }

    [Theory]
    [InlineData(double.NaN, true)]
    [InlineData(double.NaN, false)]
    [InlineData(double.NegativeInfinity, true)]
    [InlineData(double.PositiveInfinity, false)]
    public void A_message_that_is_not_finite_is_dropped_and_does_not_refresh_its_timeout(double bad, bool inState)
    {
        void Both(double x, double u)
        {
            _rig.State(x);
            _rig.Nominal(u);
        }

        Both(0, 0.5);
        _rig.Pass(550, () => Both(inState ? bad : 0, inState ? 0.5 : bad));
        Assert.Equal((StepStatus.Fallback, 0.0), (_rig.Last.Result.Status, _rig.Last.Command[0]));
        Assert.Contains("NaN or infinity", _rig.Last.Result.Reason);
        Assert.All(Commands, command => Assert.True(command.Values[0] is 0 or 0.5));
        Both(0, 0.25);
        Assert.Equal(0.25, _rig.Last.Command[0]);
    }

    [Theory]
    [InlineData(12_000_000_000, 1_700_000_000_000_000_000)]
    [InlineData(1_700_000_000_000_000_000, 12_000_000_000)]
    [InlineData(12_000_000_000, 12_300_000_000)]
    public void Stamps_from_another_clock_get_the_fallback_and_a_hint(long now, long stamp)
    {
        _rig.Now = now;
        _rig.State(0, stamp);
        _rig.Nominal(0.5);
        Assert.Equal((StepStatus.Fallback, 0.0), (_rig.Last.Result.Status, _rig.Last.Command[0]));
        Assert.Contains("use_sim_time", _rig.Last.Result.Reason);
    }

    [Fact]
    public void After_the_clock_jumps_back_old_data_is_gone_and_new_data_works()
    {
        _rig.State(0);
        _rig.Nominal(0.5);
        _rig.Now -= 100 * Millisecond;
        _rig.Stage.Reset();
        _rig.Stage.Tick();
        Assert.Equal(StepStatus.Fallback, _rig.Last.Result.Status);
        _rig.State(0.75);
        _rig.Nominal(0.5, _rig.Now);
        Assert.Equal(0.25, _rig.Last.Command[0]);
    }

    [Theory]
    [InlineData(100_000_000, "no fresh state")]
    [InlineData(0, "/clock")]
    public void Early_in_simulated_time_nothing_moves_without_a_state_or_a_clock(long now, string reason)
    {
        (_rig.Now, _rig.IsRealTime) = (now, false);
        if (now == 0)
        {
            _rig.State(0);
        }

        _rig.Nominal(0.5);
        Assert.All(Commands, command => Assert.Equal(0, command.Values[0]));
        Assert.Contains(reason, _rig.Last.Result.Reason);
    }

    [Fact]
    public void No_stamp_is_zero_or_stands_still_even_when_the_clock_does()
    {
        (_rig.Now, _rig.IsRealTime) = (0, false);
        _rig.Nominal(0.5);
        _rig.Nominal(0.5);
        _rig.Pass(2000);
        _rig.State(0);
        _rig.Pass(1);
        _rig.Nominal(0.5);
        _rig.Pass(2000);
        long[] stamps = [.. Commands.Select(command => command.Header.Stamp.Nanoseconds)];
        Assert.DoesNotContain(0, stamps);
        Assert.All(stamps.CountBy(stamp => stamp), stamp =>
            Assert.InRange(stamp.Value, 1, stamp.Key == 2000 * Millisecond ? 2 : 1));
    }

    [Fact]
    public void A_state_that_arrives_out_of_order_does_not_replace_a_newer_one()
    {
        _rig.State(0.75);
        _rig.State(0, _rig.Now - Millisecond);
        _rig.Nominal(1);
        Assert.Equal(0.25, _rig.Last.Command[0]);
    }

    [Fact]
    public void A_command_that_arrives_out_of_order_does_not_undo_a_stop()
    {
        _rig.State(0, _rig.Now - Millisecond);
        _rig.State(0);
        _rig.Nominal(0, _rig.Now);
        _rig.Nominal(0.5, _rig.Now - Millisecond);
        _rig.Pass(200);
        Assert.All(Commands, command => Assert.Equal(0, command.Values[0]));
    }

    [Fact]
    public void One_state_that_is_stamped_ahead_does_not_shut_out_the_next()
    {
        _rig.State(0, _rig.Now + (90 * Millisecond));
        _rig.Pass(10);
        _rig.State(0.75);
        _rig.Nominal(1);
        Assert.Equal(0.25, _rig.Last.Command[0]);
    }

    [Theory]
    [InlineData(0)]
    [InlineData(20)]
    public void A_command_without_a_stamp_that_waited_while_the_filter_was_frozen_is_not_obeyed(int deliveredAfter)
    {
        _rig.State(0);
        _rig.Now += 2000 * Millisecond;
        _rig.Pass(deliveredAfter);
        _rig.Nominal(0.5);
        _rig.Pass(100, () => _rig.State(0));
        Assert.All(Commands, command => Assert.Equal(0, command.Values[0]));

        _rig.Nominal(0.25);
        Assert.Equal([0.25], _rig.Last.Command);
    }

    [Fact]
    public void An_inactive_filter_sends_its_fallback_at_once_and_forwards_nothing()
    {
        _rig.State(0);
        _rig.Nominal(0.5);
        _rig.Published.Clear();
        _rig.Active = false;
        _rig.Stage.Tick();
        _rig.Nominal(0.5);
        Assert.Equal([0, 0], Commands.Select(command => command.Values[0]));
        Assert.Contains("inactive", _rig.Last.Result.Reason);
    }

    [Fact]
    public void A_state_at_which_the_model_fails_gets_the_fallback()
    {
        var failing =
            new Rig(Rig.Line.Replace(
                "type: linear, a: [1.0], b: [1.0]", "type: expression, states: [x], inputs: [u], next: [log(x) + u]"));
        failing.State(-1);
        failing.Nominal(0.5);
        Assert.Equal((StepStatus.Fallback, 0.0), (failing.Last.Result.Status, failing.Last.Command[0]));
        Assert.Contains("not finite", failing.Last.Result.Reason);
    }

    [Fact]
    public void Plain_arrays_serve_as_states_and_commands()
    {
        var arrays = new Rig(
            Rig.Line,
            "state.message:=Float64MultiArray",
            "nominal.message:=std_msgs/Float64MultiArray",
            "command.message:=std_msgs/msg/Float64MultiArray");
        arrays.Send("state", Rig.ArrayOf(0.75));
        arrays.Send("nominal_command", Rig.ArrayOf(1));
        Assert.Equal([0.25], ((Float64MultiArray)arrays.Published[^1]).Data);
    }
}
