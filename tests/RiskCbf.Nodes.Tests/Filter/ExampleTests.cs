using RiskCbf.Nodes.Filter;
using RiskCbf.Ros.Client;

namespace RiskCbf.Nodes.Tests.Filter;

/// <summary>A shipped example as the whole node, over real DDS and with standard messages alone.</summary>
public sealed class ExampleTests : IDisposable
{
    private readonly TestGraph _graph = new("dds");
    private Node? _node;
    private Task? _running;

    public void Dispose()
    {
        _node?.RequestStop();
        _running?.Wait();
        _graph.Dispose();
    }

    [Fact]
    public void A_car_that_is_steered_at_the_verge_stays_in_its_lane()
    {
        // The car waits for each answer, so the timeouts must not end a step that the machine has held up.
        Node car = _graph.CreateNode("car");
        _node = _graph.CreateNode(
            "safety_filter",
            "--params-file", Repository.PathOf("config/lane_keeping.yaml"),
            "-p", "state.timeout:=60.0",
            "-p", "nominal.timeout:=60.0");
        _running = Task.Factory.StartNew(() => SafetyFilterNode.Run(_node), TaskCreationOptions.LongRunning);
        var odometry = car.CreatePublisher<Odometry>("state");
        var driver = car.CreatePublisher<AckermannDriveStamped>("nominal_command");
        (string Frame, double Steer, double Speed) answer = ("", 0, 0);
        car.CreateSubscription<AckermannDriveStamped>(
            "command", message => answer = (message.Header.FrameId, message.Drive.SteeringAngle, message.Drive.Speed));

        double y = 0;
        double yaw = 0;
        double v = 10;
        double furthest = 0;
        for (int step = 0; step < 60; step++)
        {
            var state = new Odometry { Twist = { Twist = { Linear = { X = v } } } };
            state.Pose.Pose.Position.Y = y;
            state.Pose.Pose.Orientation.Z = Math.Sin(yaw / 2);
            state.Pose.Pose.Orientation.W = Math.Cos(yaw / 2);

            // The frame comes back in the answer. The first command of a step may overtake its state, so two are sent.
            foreach (string frame in new[] { $"first {step}", $"second {step}" })
            {
                var wanted = new AckermannDriveStamped
                {
                    Header = { FrameId = frame },
                    Drive = { SteeringAngle = 0.15f, Speed = 12 },
                };
                car.SpinUntil(() =>
                {
                    odometry.Publish(state);
                    driver.Publish(wanted);
                    return answer.Frame == frame;
                });
            }

            y += 0.1 * v * Math.Sin(yaw);
            yaw += 0.1 * v * Math.Tan(answer.Steer) / 2.7;
            v += 0.1 * (answer.Speed - v) / 0.8;
            furthest = Math.Max(furthest, y);
        }

        Assert.InRange(furthest, 0.5, 0.9);
        Assert.InRange(v, 11, 12);
    }
}
