namespace RiskCbf.MobileBase;

/// <summary>Where a stop takes the base, from the best to the worst.</summary>
internal enum Outlook
{
    Clear,

    /// <summary>Into the margin of a barrier that it is closing in on.</summary>
    IntoMargin,

    /// <summary>Across such a barrier.</summary>
    IntoContact,
}

/// <summary>
/// Barriers that are held all along the stopping paths. For one of them, let d be its value at a pose, and m the
/// worst-case CVaR of what the pose's error takes off d. Then h is the least <c>d − m</c> if the base is told to stop
/// now, and a command meets the condition if at every pose of its own paths
/// <code>d − m ≥ α min(h, reach).</code>
/// The reach is the h from which one step at the present or the nominal speed uses up no more than <c>(1 − α)h</c>.
/// Without it, a far wall would limit how fast the base may speed up.
/// </summary>
/// <remarks>
/// That alone could demand a retreat, which this filter never orders. So a pose also passes if its d is no less than
/// the least d of a stop, and moving away is always possible. While the base is closing in on a barrier, it must keep
/// <c>d − m ≥ 0</c> all the same, or else it is stopped. Otherwise each error of the prediction would lower what a stop
/// gives, and be accepted in the next step.
/// </remarks>
internal abstract class PathBarriers(string name, SetContext context, int capacity)
{
    /// <summary>Slack is exact up to this many metres, and is cut off there.</summary>
    public const double Band = 0.01;

    /// <summary>A barrier with less slack than this binds.</summary>
    public const double Tight = Band / 2;

    /// <summary>
    /// A base is closing in on a barrier if a stop takes it nearer by more than this many metres, which is above the
    /// noise of odometry. Paths that drift do not count, or a base with a bias could never back off.
    /// </summary>
    protected const double Creep = 0.005;

    public string Name { get; } = name;

    public int Capacity { get; } = capacity;

    public abstract int Count { get; }

    /// <summary>The least h.</summary>
    public double MinH { get; protected set; }

    /// <summary>What a stop leads to, at the worst of these barriers.</summary>
    public Outlook Outlook { get; protected set; }

    protected MobileBaseModel Model { get; } = (MobileBaseModel)context.Model;

    protected double Alpha { get; } = context.Alpha;

    protected double Epsilon { get; } = context.Epsilon;

    protected double Kappa { get; } = WorstCaseCvar.Kappa(context.Epsilon);

    /// <summary>Works out each h from the paths of a stop.</summary>
    /// <param name="stop">The paths.</param>
    /// <param name="speed">The greater of the present and the nominal speed.</param>
    /// <param name="turnRate">The same for turning.</param>
    public abstract void Prepare(StoppingPath[] stop, double speed, double turnRate);

    /// <summary>
    /// Writes by how many metres the paths keep each barrier, up to <see cref="Band"/>, and returns the least.
    /// </summary>
    /// <param name="paths">The paths of a command.</param>
    /// <param name="marginOnly">Measure <c>d − m</c> in place of the condition.</param>
    /// <param name="slack">Room for <see cref="Count"/> values.</param>
    /// <param name="earlier">
    /// If not empty, barriers whose slack here is above <see cref="Tight"/> may be left out.
    /// </param>
    public abstract double Measure(
        StoppingPath[] paths, bool marginOnly, Span<double> slack, ReadOnlySpan<double> earlier);

    /// <summary>One barrier's h, the margin within it, and the units of h to a metre.</summary>
    public abstract (double H, double Margin, double Scale) Describe(int index);

    /// <summary>A bound on the probability that some d is negative at a pose.</summary>
    public abstract double ExitProbability(in PathPose pose);

    /// <summary>The reach, given how fast d can fall.</summary>
    protected double Reach(double rate) => rate * Model.Dt / Math.Max(1 - Alpha, 1e-12);
}
