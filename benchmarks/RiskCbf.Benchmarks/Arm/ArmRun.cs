using System.Diagnostics;
using RiskCbf.Ros.Messages;
using RiskCbf.Simulation.Arm;
using RiskCbf.Stage;
using RiskCbf.Stage.Inputs;
using RiskCbf.Stage.Robots.Arm;
using RiskCbf.Stage.Setup;

namespace RiskCbf.Benchmarks.Arm;

/// <summary>One step of an <see cref="ArmRun"/>.</summary>
/// <param name="Position">Where the arm was.</param>
/// <param name="Result">What the filter did.</param>
/// <param name="Seconds">The time from the joint state's arrival to the command.</param>
/// <param name="Bytes">What was allocated in that time.</param>
internal sealed record ArmStep(double[] Position, FilterResult Result, double Seconds, long Bytes);

/// <summary>
/// An arm that follows its commands, and is driven through the whole stage. It can be repeated exactly.
/// </summary>
internal sealed class ArmRun
{
    // Each move goes on for this long after the arm could have arrived, so a blocked arm goes on pushing.
    private const double Persistence = 0.2;

    private readonly DirectPorts _ports = new() { Now = Nanoseconds.PerSecond };
    private readonly SafetyStage _stage;
    private readonly ArmRobot _robot;
    private readonly JointState _state = new();
    private readonly Float64MultiArray _nominal = new();
    private double[] _position;

    public ArmRun(FilterSetup shared, double[] start)
    {
        FilterSetup setup = shared.With(shared.Options);
        _stage = new SafetyStage(_ports, () => setup, isActive: () => true);
        _robot = (ArmRobot)setup.Robot;
        _state.Name.Set(_robot.Arm.Joints);
        _position = start;
    }

    /// <summary>Heads for a goal at full speed.</summary>
    public List<ArmStep> Move(double[] goal)
    {
        List<ArmStep> steps = [];
        double duration = RecklessOperator.TravelTime(_robot, _position, goal) + Persistence;
        while (steps.Count * ArmFiles.Dt < duration)
        {
            _ports.Now += Nanoseconds.FromSeconds(ArmFiles.Dt);
            _state.Header.Stamp.Nanoseconds = _ports.Now;
            _state.Position.Set(_position);
            RecklessOperator.HeadFor(_robot, _position, goal, settling: 0.1, _nominal.Data.Resize(goal.Length));

            long bytes = GC.GetAllocatedBytesForCurrentThread();
            long start = Stopwatch.GetTimestamp();
            _ports.Deliver(TopicNames.State, _state);
            _ports.Deliver(TopicNames.Nominal, _nominal);
            double seconds = Timing.SecondsSince(start);
            bytes = GC.GetAllocatedBytesForCurrentThread() - bytes;

            steps.Add(new ArmStep(_position, _stage.LastStep.Result, seconds, bytes));
            _position = [.. _position.Zip(_stage.LastStep.Command, (q, velocity) => q + ArmFiles.Dt * velocity)];
        }

        return steps;
    }
}
