namespace RiskCbf.MobileBase;

/// <summary>A position and a heading in the plane.</summary>
internal readonly record struct Pose2(double X, double Y, double Yaw)
{
    public bool IsFinite => double.IsFinite(X + Y + Yaw);

    /// <summary>The same angle between −π and π.</summary>
    public static double Wrap(double angle) => Math.IEEERemainder(angle, Math.Tau);

    /// <summary>A point of this pose's own frame, in the frame that the pose is given in.</summary>
    public (double X, double Y) Place(double x, double y)
    {
        var (sin, cos) = Math.SinCos(Yaw);
        return (X + cos * x - sin * y, Y + sin * x + cos * y);
    }

    /// <summary>This pose as seen from another. The turn is the shorter way round.</summary>
    public Pose2 SeenFrom(Pose2 origin)
    {
        var (sin, cos) = Math.SinCos(origin.Yaw);
        double dx = X - origin.X;
        double dy = Y - origin.Y;
        return new(cos * dx + sin * dy, cos * dy - sin * dx, Wrap(Yaw - origin.Yaw));
    }

    /// <summary>The pose after moving along the arc of a constant velocity.</summary>
    public Pose2 After(Velocity2 velocity, double time)
    {
        // The chord of an arc is shorter than the arc, and points along the heading halfway through it.
        double halfTurn = velocity.Yaw * time / 2;
        double chordTime = halfTurn == 0 ? time : time * Math.Sin(halfTurn) / halfTurn;
        Pose2 alongChord = this with { Yaw = Yaw + halfTurn };
        var (x, y) = alongChord.Place(velocity.X * chordTime, velocity.Y * chordTime);
        return new(x, y, Yaw + 2 * halfTurn);
    }

    /// <summary>The constant velocity that leads to another pose: the inverse of <see cref="After"/>.</summary>
    public Velocity2 VelocityTo(Pose2 other, double time)
    {
        double halfTurn = Wrap(other.Yaw - Yaw) / 2;
        double chordTime = halfTurn == 0 ? time : time * Math.Sin(halfTurn) / halfTurn;
        Pose2 chord = other.SeenFrom(this with { Yaw = Yaw + halfTurn });
        return new(chord.X / chordTime, chord.Y / chordTime, 2 * halfTurn / time);
    }

    /// <summary>The pose a share of the way to another, turning the shorter way round.</summary>
    public Pose2 Interpolate(Pose2 other, double share) =>
        new(X + share * (other.X - X), Y + share * (other.Y - Y), Yaw + share * Wrap(other.Yaw - Yaw));
}
