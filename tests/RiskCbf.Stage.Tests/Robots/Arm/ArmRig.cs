using RiskCbf.Ros;

namespace RiskCbf.Stage.Tests.Robots.Arm;

/// <summary>The stage and an ideal arm, which follows each command for one step of 10 ms.</summary>
internal sealed class ArmRig
{
    public const double Dt = 0.01;

    /// <summary>A rod of 0.5 m that swings about z, and carries a ball of 20 mm radius that slides along it.</summary>
    public const string Urdf = """
        <robot name="rod">
          <link name="base"/>
          <joint name="swing" type="revolute">
            <parent link="base"/><child link="rod"/><axis xyz="0 0 1"/><limit lower="-3" upper="3" velocity="20"/>
          </joint>
          <link name="rod">
            <collision><origin xyz="0.25 0 0"/><geometry><box size="0.5 0.002 0.002"/></geometry></collision>
          </link>
          <joint name="slide" type="prismatic">
            <parent link="rod"/><child link="ball"/><origin xyz="0.5 0 0"/><limit lower="0" upper="0.5" velocity="2"/>
          </joint>
          <link name="ball"><collision><geometry><sphere radius="0.02"/></geometry></collision></link>
        </robot>
        """;

    /// <summary>A wall at x = 0.82, so the ball touches it where (0.5 + slide) cos(swing) = 0.8.</summary>
    public const string Wall = """
        dt: 0.01
        alpha: 0.8
        risk: {epsilon: 0.05}
        disturbance: {stddev: [0.0, 0.0]}
        model: {type: joints, joints: [swing, slide], interface: velocity, use_urdf: true}
        safe_sets: [wall]
        wall: {type: obstacle, shape: box, size: [0.2, 4.0, 1.0], pose: [0.92, 0.0, 0.0], clearance: 0.002}
        """;

    private readonly bool _takesPositions;

    public ArmRig(string parameters, string urdf, double[] start, params string[] rules)
    {
        Rig = new Rig(Rig.Read(parameters, urdf, rules));
        Position = start;
        Velocity = new double[start.Length];
        _takesPositions = rules.Contains("model.interface:=position");
    }

    public Rig Rig { get; }

    public double[] Position { get; set; }

    public double[] Velocity { get; private set; }

    /// <summary>The greatest so far, of any joint.</summary>
    public double Acceleration { get; private set; }

    public FilterResult Result => Rig.Last.Result;

    /// <summary>The true distance of the ball from <see cref="Wall"/>.</summary>
    public double BallToWall => 0.8 - (0.5 + Position[1]) * Math.Cos(Position[0]);

    public static JointState JointState(long stamp, IEnumerable<string> names, params double[] positions)
    {
        var message = new JointState { Header = { Stamp = { Nanoseconds = stamp } } };
        message.Name.Set([.. names]);
        message.Position.Set(positions);
        return message;
    }

    /// <summary>Asks for a velocity, in whichever form the arm takes.</summary>
    public void Drive(params double[] velocity) =>
        Step(_takesPositions ? [.. Position.Zip(velocity, (q, v) => q + Dt * v)] : velocity);

    /// <param name="nominal">Null if the controller is silent.</param>
    /// <param name="reportsState">Whether a joint state comes.</param>
    public void Step(double[]? nominal, bool reportsState = true)
    {
        Rig.Now += 10_000_000;
        if (reportsState)
        {
            Rig.Deliver("state", JointState(Rig.Now, Rig.Setup.Model.StateNames, Position));
        }

        if (nominal is not null)
        {
            Rig.Deliver("nominal_command", Rig.ArrayOf(nominal));
        }

        Rig.Stage.Tick();
        double[] command = [.. ((Float64MultiArray)Rig.Published[^1]).Data];
        double[] velocity = _takesPositions ? [.. command.Zip(Position, (u, q) => (u - q) / Dt)] : command;
        Acceleration = Math.Max(Acceleration, velocity.Zip(Velocity, (v, last) => Math.Abs(v - last) / Dt).Max());
        Velocity = velocity;
        Position = _takesPositions ? command : [.. Position.Zip(velocity, (q, v) => q + Dt * v)];
    }
}
