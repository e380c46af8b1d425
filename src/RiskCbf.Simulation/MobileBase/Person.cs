namespace RiskCbf.Simulation.MobileBase;

/// <summary>Someone who waits until the base comes near, and then walks a straight line without looking.</summary>
/// <param name="From">Where they wait.</param>
/// <param name="To">Where they stop.</param>
/// <param name="Speed">In m/s.</param>
/// <param name="Cue">They set off when the base passes this x.</param>
internal sealed record Person((double X, double Y) From, (double X, double Y) To, double Speed, double Cue)
{
    public const double Radius = 0.2;

    /// <summary>Someone who crosses the x axis just when a base that keeps its speed gets there.</summary>
    /// <param name="x">Where they cross.</param>
    /// <param name="fromY">Where they start. They end as far on the other side.</param>
    /// <param name="speed">Theirs.</param>
    /// <param name="baseSpeed">The base's.</param>
    public static Person Crossing(double x, double fromY, double speed, double baseSpeed) =>
        new((x, fromY), (x, -fromY), speed, Cue: x - baseSpeed * Math.Abs(fromY) / speed);

    public Solid After(double secondsWalked)
    {
        double share = Math.Min(Speed * secondsWalked / double.Hypot(To.X - From.X, To.Y - From.Y), 1);
        return Solid.Post(double.Lerp(From.X, To.X, share), double.Lerp(From.Y, To.Y, share), Radius);
    }
}
