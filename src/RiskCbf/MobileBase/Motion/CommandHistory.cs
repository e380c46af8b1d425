namespace RiskCbf.MobileBase;

/// <summary>Every command that went to the base, stops included, by the time of sending.</summary>
internal sealed class CommandHistory : Timeline<Velocity2>
{
    /// <summary>Whether every command in force since a time has had one sign on an axis.</summary>
    public bool AllPoint(int axis, int sign, double since)
    {
        int first = IndexAt(since);
        if (first < 0)
        {
            return false;
        }

        for (int i = Count - 1; i >= first; i--)
        {
            if (Math.Sign(this[i].Value[axis]) != sign)
            {
                return false;
            }
        }

        return true;
    }

    /// <summary>Whether the base has been told to drive forwards, or to drive backwards, ever since a time.</summary>
    public bool AllPointOneWay(double since) => AllPoint(axis: 0, sign: 1, since) || AllPoint(axis: 0, sign: -1, since);

    /// <summary>
    /// The greatest velocity that the commands can have given a base which stood at one time, by a later one.
    /// </summary>
    public Velocity2 FastestResponse(double stoodAt, double time, MobileBaseModel model)
    {
        // These times are those of sending.
        double from = stoodAt - model.Delay;
        double to = time - model.Delay;
        Velocity2 velocity = Velocity2.Zero;
        for (int i = Math.Max(IndexAt(from), 0); i < Count && this[i].Time < to && from < to; i++)
        {
            double until = i + 1 < Count ? Math.Min(this[i + 1].Time, to) : to;
            var ramp = VelocityRamp.Following(this[i].Value, velocity, CommandResponse.Instant, model);
            velocity = ramp.At(until - Math.Max(this[i].Time, from));
        }

        return velocity;
    }
}
