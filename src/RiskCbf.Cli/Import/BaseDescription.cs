using RiskCbf.Ros.Parameters;

namespace RiskCbf.Cli.Import;

/// <summary>What Nav2's parameters tell of the base itself: its drive, its outline and its limits.</summary>
internal sealed class BaseDescription
{
    private const double GuessedPeriod = 0.05;
    private const double GuessedDelay = 0.2;
    private const double GuessedDeceleration = 0.5;
    private const double GuessedAngularDeceleration = 1.5;
    private const double GuessedSlip = 0.1;
    private const double Nav2FootprintPadding = 0.01;

    private static readonly Axes GuessedTopSpeed = new(X: 0.5, Y: 0, Yaw: 2);

    private readonly Nav2Parameters _nav2;
    private readonly Axes? _maxVelocity;
    private readonly Axes? _minVelocity;
    private readonly double? _turningRadius;
    private readonly double? _period;
    private readonly bool _movesSideways;

    public BaseDescription(Nav2Parameters nav2)
    {
        _nav2 = nav2;
        _maxVelocity = ReadAxes("max_velocity");
        _minVelocity = ReadAxes("min_velocity");
        _turningRadius = ReadTurningRadius(nav2.Controller);
        _movesSideways = _maxVelocity is null ? UsesMotionModel(nav2.Controller, "omni") : _maxVelocity.Y > 0;
        _period = 1 / (nav2.Smoother.Number("smoothing_frequency", NumberRange.Positive)
            ?? nav2.Controller.Number("controller_frequency", NumberRange.Positive));
    }

    public static string BaseFrame(Nav2Node monitor) => monitor.Text("base_frame_id") ?? "base_footprint";

    public void Write(Draft draft)
    {
        draft.Group("model", () =>
        {
            draft.Set("type", "mobile_base");
            WriteDrive(draft);
            WriteOutline(draft);
            WriteBraking(draft);
        });
        if (_period is double period)
        {
            draft.Set("dt", Round(period));
        }
        else
        {
            draft.Guess("dt", GuessedPeriod, "the seconds between two commands.");
        }

        WriteInput(draft);
        WriteDisturbance(draft);
    }

    private static double Round(double value) => double.Parse($"{value:G4}");

    private static bool UsesMotionModel(Nav2Node controller, string model) => controller
        .NamesEndingIn(".motion_model")
        .Any(name => string.Equals(controller.Text(name), model, StringComparison.OrdinalIgnoreCase));

    /// <summary>MPPI's, which its files often hold even for another motion model.</summary>
    private static double? ReadTurningRadius(Nav2Node controller)
    {
        string? key = controller.NamesEndingIn(".min_turning_r").FirstOrDefault();
        return key is not null && UsesMotionModel(controller, "ackermann")
            ? controller.Number(key, NumberRange.Positive)
            : null;
    }

    /// <summary>The smoother has three values, or six from Lyrical on.</summary>
    private Axes? ReadAxes(string name) => _nav2.Smoother.Numbers(name) switch
    {
        null => null,
        { Length: 3 or 6 } values => new Axes(values[0], values[1], values[^1]),
        var values => throw _nav2.Smoother.Error(name, $"has {values.Length} values, but needs 3 or 6"),
    };

    private void WriteDrive(Draft draft)
    {
        if (_movesSideways)
        {
            draft.Set("drive", "omnidirectional");
        }
        else if (_turningRadius is double radius)
        {
            draft.Set("drive", "ackermann");
            draft.Set("min_turning_radius", radius);
        }
        else if (_maxVelocity is null)
        {
            draft.Guess("drive", "differential", "or omnidirectional, or ackermann.");
        }
        else
        {
            draft.Set("drive", "differential");
        }
    }

    private void WriteOutline(Draft draft)
    {
        string? frame = _nav2.Monitor.Text("base_frame_id") ?? _nav2.Costmaps[0].Text("robot_base_frame");
        if (frame is not null)
        {
            draft.Set("base_frame", frame);
        }

        foreach (Nav2Node costmap in _nav2.Costmaps)
        {
            double? radius = costmap.Number("robot_radius", NumberRange.Positive);
            if (TryWriteShape(draft, costmap.Polygon("footprint"), radius))
            {
                double? padding = costmap.Number("footprint_padding", NumberRange.NonNegative);
                draft.Set("footprint_padding", padding ?? Nav2FootprintPadding);
                return;
            }
        }

        Nav2Node monitor = _nav2.Monitor;
        foreach (string zone in Zones.Approaching(monitor))
        {
            bool isCircle = monitor.Text($"{zone}.type") == "circle";
            string? polygon = isCircle ? null : monitor.Polygon($"{zone}.points");
            if (TryWriteShape(draft, polygon, monitor.Number($"{zone}.radius", NumberRange.Positive)))
            {
                draft.Note($"That is the shape of the zone {zone}.");
                return;
            }
        }

        draft.Ask("radius", "set radius or footprint. The filter does not start without, and the file has neither.");
    }

    private static bool TryWriteShape(Draft draft, string? polygon, double? radius)
    {
        if (polygon is not null)
        {
            draft.Set("footprint", polygon);
        }
        else if (radius is not null)
        {
            draft.Set("radius", radius.Value);
        }

        return polygon is not null || radius is not null;
    }

    private void WriteBraking(Draft draft)
    {
        draft.Guess("delay", GuessedDelay, "the seconds until the base starts to follow a command.");
        Axes? limit = ReadAxes("max_decel");
        if (limit is not null && limit.X != 0 && limit.Yaw != 0)
        {
            const string Advice = "this is the smoother's limit. Enter what the base can always give, when loaded.";
            double sideways = _movesSideways && limit.Y != 0 ? Math.Abs(limit.Y) : double.PositiveInfinity;
            draft.Guess("deceleration", Math.Min(Math.Abs(limit.X), sideways), Advice);
            draft.Guess("angular_deceleration", Math.Abs(limit.Yaw), Advice);
        }
        else
        {
            draft.Guess("deceleration", GuessedDeceleration, "the braking that the base can always give, in m/s².");
            draft.Guess("angular_deceleration", GuessedAngularDeceleration, "the same for turns, in rad/s².");
        }

        if (ReadAxes("max_accel") is { X: > 0 } acceleration)
        {
            draft.Set("acceleration", acceleration.X);
        }
    }

    private void WriteInput(Draft draft)
    {
        draft.Group("input", () =>
        {
            draft.Note("As with the monitor, a command that is slowed keeps its arc.");
            draft.Set("correction", "scale");
            if (_minVelocity is not null && _maxVelocity is not null)
            {
                draft.Set("min", AsInputs(_minVelocity));
                draft.Set("max", AsInputs(_maxVelocity));
            }
        });

        double[] AsInputs(Axes axes) => _movesSideways ? [axes.X, axes.Y, axes.Yaw] : [axes.X, axes.Yaw];
    }

    private void WriteDisturbance(Draft draft)
    {
        Axes top = _maxVelocity is { X: > 0, Yaw: > 0 } ? _maxVelocity : GuessedTopSpeed;
        double period = _period ?? GuessedPeriod;
        double position = Round(GuessedSlip * top.X * period);
        double[] stddev = [position, position, Round(GuessedSlip * top.Yaw * period)];
        draft.Group("disturbance", () =>
        {
            draft.Guess("stddev", stddev, "this is slip of 10 %. Record a bag, and run risk-cbf calibrate.");
            draft.Set("at_speed", new[] { top.X, top.Yaw });
        });
    }

    private sealed record Axes(double X, double Y, double Yaw);
}
