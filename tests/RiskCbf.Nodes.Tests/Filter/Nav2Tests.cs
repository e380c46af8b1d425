using RiskCbf.Ros;

namespace RiskCbf.Nodes.Tests.Filter;

/// <summary>What the node does in the place of Nav2's collision monitor: the bond, and <c>~/toggle</c>.</summary>
public sealed class Nav2Tests
{
    private const float AlmostTouching = 0.21f;

    private static readonly string[] WithBypass = ["bypass.max_speed:=0.1", "bypass.timeout:=1.0"];

    [Fact]
    public void The_bond_beats_under_the_nodes_name_only_while_it_is_active()
    {
        using var rig = new BaseRig("autostart:=false");
        List<(string Id, bool Active)> beats = [];
        rig.Robot.CreateSubscription<BondStatus>("bond", beat => beats.Add((beat.Id, beat.Active)), Qos.Reliable(100));
        ChangeState(rig, "configure");
        rig.AdvanceUntil(() => rig.Graph.Console.Contains("The filter is inactive"));
        Assert.Empty(beats);

        ChangeState(rig, "activate");
        rig.AdvanceUntil(() => beats.Count >= 2);
        Assert.All(beats, beat => Assert.Equal(("safety_filter", true), beat));

        ChangeState(rig, "deactivate");
        rig.AdvanceUntil(() => !beats[^1].Active);
    }

    [Fact]
    public void Toggled_off_the_base_creeps_on_its_arc_and_never_counts_as_checked()
    {
        using var rig = new BaseRig(WithBypass);
        Assert.True(Toggle(rig, enable: false).Success);
        rig.Sense(AlmostTouching);

        Assert.Equal((0.05, 0), rig.Drive(0.05));
        Assert.Equal(FilterStatus.RELAXED, rig.Status.Status);
        Assert.Contains("toggled off", rig.Status.Reason);

        // The rim, at a radius of 0.2 m, would move at 0.8 + 0.2 m/s.
        var (speed, turn) = rig.Drive(0.8, -1);
        Assert.Equal(0.08, speed, 1e-12);
        Assert.Equal(-0.1, turn, 1e-12);

        Assert.True(Toggle(rig, enable: true).Success);
        Assert.InRange(rig.Drive(0.05).Speed, -1, 1e-6);
    }

    [Fact]
    public void The_filter_comes_back_by_itself_however_often_it_is_toggled_off()
    {
        using var rig = new BaseRig(WithBypass);
        Toggle(rig, enable: false);
        rig.Advance(0.75);
        Assert.Contains("0.25 s", Toggle(rig, enable: false).Message);
        rig.Sense(AlmostTouching);
        Assert.Equal(0.05, rig.Drive(0.05).Speed);

        rig.Advance(0.25);
        rig.Sense(AlmostTouching);
        Assert.InRange(rig.Drive(0.05).Speed, -1, 1e-6);
    }

    [Fact]
    public void Toggled_off_the_base_needs_no_laser_but_stops_without_odometry_or_commands()
    {
        using var rig = new BaseRig("bypass.max_speed:=0.1", "bypass.timeout:=60.0");
        Toggle(rig, enable: false);
        Assert.Equal(0, rig.Drive(0.05).Speed);

        rig.Odometry();
        Assert.Equal(0.05, rig.Drive(0.05).Speed);

        rig.Advance(0.3);
        rig.Odometry();
        rig.Advance(0.3);
        Assert.Equal(0, rig.Sent[^1].Speed);
        Assert.Contains("nominal_command", rig.Status.Reason);
    }

    [Fact]
    public void Deactivation_and_a_jump_of_the_clock_each_turn_the_filter_back_on()
    {
        using var rig = new BaseRig(WithBypass);
        Toggle(rig, enable: false);
        ChangeState(rig, "deactivate");
        Assert.False(Toggle(rig, enable: false).Success);
        ChangeState(rig, "activate");
        rig.Sense(AlmostTouching);
        Assert.InRange(rig.Drive(0.05).Speed, -1, 1e-6);

        Toggle(rig, enable: false);
        rig.StepClock(-3600);
        rig.Sense(AlmostTouching);
        Assert.InRange(rig.Drive(0.05).Speed, -1, 1e-6);
    }

    [Fact]
    public void Without_both_limits_the_filter_cannot_be_toggled_off()
    {
        using var plain = new BaseRig();
        ToggleResponse refusal = Toggle(plain, enable: false);
        Assert.False(refusal.Success);
        Assert.Contains("bypass.max_speed", refusal.Message);

        var error = Assert.Throws<InputException>(() => new BaseRig("bypass.max_speed:=0.1"));
        Assert.Contains("'bypass.timeout' is required", error.Message);
    }

    private static ToggleResponse Toggle(BaseRig rig, bool enable) =>
        rig.Graph.Call<ToggleRequest, ToggleResponse>("safety_filter/toggle", new ToggleRequest { Enable = enable });

    private static void ChangeState(BaseRig rig, string label)
    {
        var request = new ChangeStateRequest { Transition = { Label = label } };
        var response = rig.Graph.Call<ChangeStateRequest, ChangeStateResponse>("safety_filter/change_state", request);
        Assert.True(response.Success);
        rig.Spin();
    }
}
