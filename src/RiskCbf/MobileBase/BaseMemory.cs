namespace RiskCbf.MobileBase;

/// <summary>
/// What is known of a base: where it has been, what its lasers last saw, and what it has been told. It is kept apart
/// from the filter, which can so be replaced while the base moves. Times are seconds on one clock.
/// </summary>
internal sealed class BaseMemory(MobileBaseModel model, int lasers)
{
    public OdometryTrack Odometry { get; } = new();

    /// <summary>For each laser, in the order of the sets.</summary>
    public Returns[] Scans { get; } = [.. Enumerable.Range(0, lasers).Select(_ => new Returns())];

    /// <summary>
    /// Every command that went to the base, stops included, by the time of sending. Clear it when something else may
    /// be driving.
    /// </summary>
    public Timeline<Velocity2> Sent { get; } = new();

    /// <summary>Takes finite odometry in, with the velocity in the body's frame.</summary>
    public void Observe(double stamp, Pose2 pose, Velocity2 velocity)
    {
        if (model.Drive == Drive.Differential)
        {
            velocity = velocity with { Y = 0 };
        }

        bool continuous = Odometry.Add(stamp, pose, velocity);
        if (!continuous)
        {
            ForgetScans();
        }
    }

    /// <summary>Takes a scan in, unless it has a problem or there is no odometry to say where it was taken.</summary>
    public void Observe(int laser, in Scan scan)
    {
        if (scan.Problem is null && !Odometry.IsEmpty)
        {
            Scans[laser].Load(scan, Odometry, model.Footprint);
        }
    }

    public void Clear()
    {
        Odometry.Clear();
        Sent.Clear();
        ForgetScans();
    }

    private void ForgetScans() => Array.ForEach(Scans, returns => returns.Clear());
}
