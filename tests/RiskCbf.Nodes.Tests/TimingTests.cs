using RiskCbf.Nodes.Filter;

namespace RiskCbf.Nodes.Tests;

public class TimingTests
{
    private const long Millisecond = 1_000_000;

    private readonly Rig rig = new(Rig.Line);

    private IEnumerable<Command> Commands => rig.Published.Cast<Command>();

    private Command Answer => Assert.Single(Commands, command => !command.Unprompted);

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public void A_command_is_paired_with_the_state_that_it_names_whichever_comes_first(bool stateFirst)
    {
        rig.State(0.1, rig.Now - (2 * Millisecond));
        Action[] arrivals = [() => rig.State(0.75, rig.Now - Millisecond), () => rig.Nominal(1, rig.Now - Millisecond)];
        arrivals[stateFirst ? 0 : 1]();
        arrivals[stateFirst ? 1 : 0]();
        Assert.Equal((0.25, rig.Now - Millisecond), (Answer.Values[0], Answer.Header.Stamp.Nanoseconds));
    }

    [Fact]
    public void An_answer_to_an_old_state_is_followed_at_once_by_one_for_the_newest()
    {
        rig.State(0.5, rig.Now - (200 * Millisecond));
        rig.State(0.75);
        rig.Nominal(1, rig.Now - (200 * Millisecond));
        Assert.Equal([0.5, 0.25], Commands.TakeLast(2).Select(command => command.Values[0]));
    }

    [Fact]
    public void A_command_whose_state_never_comes_is_filtered_on_the_newest_within_one_step()
    {
        rig.State(0.5);
        rig.Nominal(1, rig.Now + 1);
        rig.Pass(50);
        Assert.Equal(0.5, rig.Last.Command[0]);
    }

    [Fact]
    public void A_controller_that_keeps_time_roughly_gets_one_command_for_each_of_its_own()
    {
        rig.State(0);
        rig.Published.Clear();
        for (int k = 0; k < 20; k++)
        {
            rig.State(0);
            rig.Nominal(0.5);
            rig.Pass(k % 2 == 0 ? 55 : 45);
        }

        Assert.Equal(Enumerable.Repeat(0.5, 20), Commands.Select(command => command.Values[0]));
    }

    [Fact]
    public void After_one_command_and_silence_it_is_filtered_again_on_new_states_and_then_a_stop_follows()
    {
        rig.State(0);
        rig.Nominal(0.8);
        long start = rig.Now;
        rig.Pass(100, () => rig.State(0.5));
        Assert.Equal((StepStatus.Corrected, 0.5), (rig.Last.Result.Status, rig.Last.Command[0]));

        rig.Pass(600, () => rig.State(0.5));
        StepReport stop = rig.Reports.First(report => report.Time > start && report.Stopping);
        Assert.Equal((start + (500 * Millisecond), StepStatus.Fallback, 0.0), (stop.Time, stop.Result.Status, stop.Command[0]));
        Assert.Contains("/nominal_command", stop.Result.Reason);
    }

    [Fact]
    public void Without_commands_the_fallback_is_filtered_too()
    {
        rig.Pass(100, () => rig.State(1.5));
        Assert.Equal((StepStatus.Corrected, -0.5, true), (rig.Last.Result.Status, rig.Last.Command[0], rig.Last.Stopping));
    }

    [Fact]
    public void When_the_state_stops_the_fallback_goes_out_at_the_timeout_and_service_resumes_with_it()
    {
        rig.State(0);
        long start = rig.Now;
        rig.Pass(7);
        rig.Nominal(0.5);
        rig.Pass(700, () => rig.Nominal(0.5));
        Assert.All(rig.Reports.Where(report => report.Time >= start + (7 * Millisecond)), report =>
            Assert.Equal(report.Time < start + (500 * Millisecond) ? 0.5 : 0, report.Command[0]));
        Assert.Contains(rig.Reports, report => report.Time == start + (500 * Millisecond));
        Assert.Contains("no fresh state on /state", rig.Last.Result.Reason);

        rig.State(0);
        rig.Nominal(0.5);
        Assert.Equal((StepStatus.Unchanged, 0.5), (rig.Last.Result.Status, rig.Last.Command[0]));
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
            rig.State(x);
            rig.Nominal(u);
        }

        Both(0, 0.5);
        rig.Pass(550, () => Both(inState ? bad : 0, inState ? 0.5 : bad));
        Assert.Equal((StepStatus.Fallback, 0.0), (rig.Last.Result.Status, rig.Last.Command[0]));
        Assert.Contains("NaN or infinity", rig.Last.Result.Reason);
        Assert.All(Commands, command => Assert.True(command.Values[0] is 0 or 0.5));
        Both(0, 0.25);
        Assert.Equal(0.25, rig.Last.Command[0]);
    }

    [Theory]
    [InlineData(12_000_000_000, 1_700_000_000_000_000_000)]
    [InlineData(1_700_000_000_000_000_000, 12_000_000_000)]
    [InlineData(12_000_000_000, 12_300_000_000)]
    public void Stamps_from_another_clock_get_the_fallback_and_a_hint(long now, long stamp)
    {
        rig.Now = now;
        rig.State(0, stamp);
        rig.Nominal(0.5);
        Assert.Equal((StepStatus.Fallback, 0.0), (rig.Last.Result.Status, rig.Last.Command[0]));
        Assert.Contains("use_sim_time", rig.Last.Result.Reason);
    }

    [Fact]
    public void After_the_clock_jumps_back_old_data_is_gone_and_new_data_works()
    {
        rig.State(0);
        rig.Nominal(0.5);
        rig.Now -= 100 * Millisecond;
        rig.Loop.Forget();
        rig.Loop.Tick();
        Assert.Equal(StepStatus.Fallback, rig.Last.Result.Status);
        rig.State(0.75);
        rig.Nominal(0.5, rig.Now);
        Assert.Equal(0.25, rig.Last.Command[0]);
    }

    [Theory]
    [InlineData(100_000_000, "no fresh state")]
    [InlineData(0, "/clock")]
    public void Early_in_simulated_time_nothing_moves_without_a_state_or_a_clock(long now, string reason)
    {
        (rig.Now, rig.UsesSimTime) = (now, true);
        if (now == 0)
        {
            rig.State(0);
        }

        rig.Nominal(0.5);
        Assert.All(Commands, command => Assert.Equal(0, command.Values[0]));
        Assert.Contains(reason, rig.Last.Result.Reason);
    }

    [Fact]
    public void No_stamp_is_zero_or_stands_still_even_when_the_clock_does()
    {
        (rig.Now, rig.UsesSimTime) = (0, true);
        rig.Nominal(0.5);
        rig.Nominal(0.5);
        rig.Pass(2000);
        rig.State(0);
        rig.Pass(1);
        rig.Nominal(0.5);
        rig.Pass(2000);
        long[] stamps = [.. Commands.Select(command => command.Header.Stamp.Nanoseconds)];
        Assert.DoesNotContain(0, stamps);
        Assert.All(stamps.CountBy(stamp => stamp), stamp => Assert.InRange(stamp.Value, 1, stamp.Key == 2000 * Millisecond ? 2 : 1));
    }

    [Fact]
    public void A_state_that_arrives_out_of_order_does_not_replace_a_newer_one()
    {
        rig.State(0.75);
        rig.State(0, rig.Now - Millisecond);
        rig.Nominal(1);
        Assert.Equal(0.25, rig.Last.Command[0]);
    }

    [Fact]
    public void A_command_that_arrives_out_of_order_does_not_undo_a_stop()
    {
        rig.State(0, rig.Now - Millisecond);
        rig.State(0);
        rig.Nominal(0, rig.Now);
        rig.Nominal(0.5, rig.Now - Millisecond);
        rig.Pass(200);
        Assert.All(Commands, command => Assert.Equal(0, command.Values[0]));
    }

    [Fact]
    public void One_state_that_is_stamped_ahead_does_not_shut_out_the_next()
    {
        rig.State(0, rig.Now + (90 * Millisecond));
        rig.Pass(10);
        rig.State(0.75);
        rig.Nominal(1);
        Assert.Equal(0.25, rig.Last.Command[0]);
    }

    [Fact]
    public void A_command_without_a_stamp_that_waited_while_the_filter_was_frozen_is_not_obeyed()
    {
        rig.State(0);
        rig.Now += 2000 * Millisecond;
        rig.Nominal(0.5);
        rig.Pass(100, () => rig.State(0));
        Assert.All(Commands, command => Assert.Equal(0, command.Values[0]));
    }

    [Fact]
    public void An_inactive_filter_sends_its_fallback_at_once_and_forwards_nothing()
    {
        rig.State(0);
        rig.Nominal(0.5);
        rig.Published.Clear();
        rig.Active = false;
        rig.Loop.Tick();
        rig.Nominal(0.5);
        Assert.Equal([0, 0], Commands.Select(command => command.Values[0]));
        Assert.Contains("inactive", rig.Last.Result.Reason);
    }

    [Fact]
    public void A_state_at_which_the_model_fails_gets_the_fallback()
    {
        var failing = new Rig(Rig.Line.Replace("type: linear, a: [1.0], b: [1.0]", "type: expression, states: [x], inputs: [u], next: [log(x) + u]"));
        failing.State(-1);
        failing.Nominal(0.5);
        Assert.Equal((StepStatus.Fallback, 0.0), (failing.Last.Result.Status, failing.Last.Command[0]));
        Assert.Contains("not finite", failing.Last.Result.Reason);
    }

    [Fact]
    public void Plain_arrays_serve_as_states_and_commands()
    {
        var arrays = new Rig(
            Rig.Line, "state.message:=Float64MultiArray", "nominal.message:=std_msgs/Float64MultiArray", "command.message:=std_msgs/msg/Float64MultiArray");
        arrays.Send("state", Rig.ArrayOf(0.75));
        arrays.Send("nominal_command", Rig.ArrayOf(1));
        Assert.Equal([0.25], ((Float64MultiArray)arrays.Published[^1]).Data);
    }
}
