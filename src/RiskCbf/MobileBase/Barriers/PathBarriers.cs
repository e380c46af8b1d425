using RiskCbf.Barriers;

namespace RiskCbf.MobileBase;

/// <summary>Where the base ends up if it is told to stop now, from the best to the worst.</summary>
internal enum StopOutcome
{
    Clear,

    /// <summary>Inside the margin of a barrier that it is approaching.</summary>
    InsideMargin,

    /// <summary>Across such a barrier.</summary>
    Collision,
}

/// <summary>What a slack measures.</summary>
internal enum SlackKind
{
    /// <summary>By how much the barrier condition is met, over the poses that the command can change.</summary>
    Condition,

    /// <summary>The same, but only for the barriers of the working set.</summary>
    WorkingSet,

    /// <summary>The least <c>d − m</c> over all poses.</summary>
    Clearance,
}

/// <summary>What one barrier has to report.</summary>
/// <param name="H">Its h.</param>
/// <param name="Margin">The margin within that.</param>
/// <param name="Scale">How many units of h make a metre.</param>
/// <param name="WhenBlocking">What to say if it blocks the base, unless that is the usual.</param>
internal readonly record struct BarrierValue(double H, double Margin, double Scale, Reason? WhenBlocking = null);

/// <summary>What the barriers of one step are prepared from.</summary>
/// <param name="Memory">The obstacles and the footprint.</param>
/// <param name="StopPaths">The paths if the base is told to stop now.</param>
/// <param name="Course">The path if the nominal command goes on through the slow-down zone.</param>
/// <param name="Speed">The greater of the present and the nominal speed.</param>
/// <param name="TurnRate">The same for turning.</param>
internal readonly record struct Situation(
    BaseMemory Memory, StoppingPath[] StopPaths, StoppingPath Course, double Speed, double TurnRate);

/// <summary>
/// Barriers that are held all along the stopping paths. For one of them, let d be its value at a pose, and the margin
/// m the worst-case CVaR of what the pose's error takes off d. Then h is the least clearance <c>d − m</c> if the base
/// is told to stop now, and a command meets the condition if at every pose of its own paths
/// <code>d − m ≥ α min(h, influence distance).</code>
/// The influence distance is the h from which one step at the present or the nominal speed uses up no more than
/// <c>(1 − α)h</c>. Without it, a far wall would limit how fast the base may speed up.
/// </summary>
/// <remarks>
/// That alone could demand a retreat, which this filter never orders. So a pose also passes if its d is no less than
/// the least d of a stop, and moving away is always possible. While the base is approaching a barrier, it must keep
/// <c>d − m ≥ 0</c> all the same, or else it is stopped. Otherwise each error of the prediction would lower what a stop
/// gives, and be accepted in the next step.
/// </remarks>
internal abstract class PathBarriers(string name, SetContext context, int capacity)
{
    /// <summary>Slack is exact up to this many metres, and is capped there.</summary>
    public const double MaxSlack = 0.01;

    /// <summary>A barrier with less slack than this is an active constraint.</summary>
    public const double ActiveSlack = MaxSlack / 2;

    /// <summary>
    /// A base is approaching a barrier if a stop takes it nearer by more than this many metres, which is above the
    /// noise of odometry. Paths that drift do not count, or a base with a bias could never back off.
    /// </summary>
    public const double ApproachThreshold = 0.005;

    // Keeps the influence distance finite when α is 1.
    private const double MinDecayRate = 1e-12;

    public string Name { get; } = name;

    public int Capacity { get; } = capacity;

    public abstract int Count { get; }

    /// <summary>The most barriers in the working set. Unless a group has many, all are always in it.</summary>
    public virtual int MaxRows => Capacity;

    /// <summary>The seconds in which a base crosses the slow-down zone at the speed that it enters it with.</summary>
    public double ZoneTime => InfluenceDistance(approachRate: 1);

    /// <summary>The least h.</summary>
    public double MinH { get; protected set; }

    /// <summary>What a stop leads to, at the worst of these barriers.</summary>
    public StopOutcome StopOutcome { get; protected set; }

    protected MobileBaseModel Model { get; } = (MobileBaseModel)context.Model;

    protected double Alpha { get; } = context.Alpha;

    protected double Epsilon { get; } = context.Epsilon;

    protected double Kappa { get; } = WorstCaseCvar.Kappa(context.Epsilon);

    /// <summary>Works out each h from the paths of a stop.</summary>
    public abstract void Prepare(in Situation situation);

    /// <summary>
    /// Writes by how many metres the paths keep each barrier, up to <see cref="MaxSlack"/>, and returns the least.
    /// </summary>
    /// <param name="paths">The paths of a command.</param>
    /// <param name="kind">What to measure.</param>
    /// <param name="slack">Room for <see cref="Count"/> values.</param>
    public abstract double Evaluate(StoppingPath[] paths, SlackKind kind, Span<double> slack);

    /// <summary>Adds the most violated barriers to the working set. Returns false if there was none to add.</summary>
    public virtual bool WidenWorkingSet(ReadOnlySpan<double> slack) => false;

    /// <summary>Writes the indices of the working set, and returns how many it has.</summary>
    public virtual int WriteWorkingSet(Span<int> indices)
    {
        for (int i = 0; i < Count; i++)
        {
            indices[i] = i;
        }

        return Count;
    }

    /// <summary>
    /// The index of the barrier with the least <see cref="Room"/>. That is infinite if there is none.
    /// </summary>
    public virtual int MostActive(ReadOnlySpan<double> slack, out double room)
    {
        int mostActive = 0;
        room = double.PositiveInfinity;
        for (int i = 0; i < slack.Length; i++)
        {
            BarrierValue value = ValueOf(i);
            double own = Room(slack[i], value.H / value.Scale);
            if (own < room)
            {
                mostActive = i;
                room = own;
            }
        }

        return mostActive;
    }

    public abstract BarrierValue ValueOf(int index);

    /// <summary>A bound on the probability that some d is negative at a pose.</summary>
    public abstract double ExitProbability(in PathPose pose);

    /// <summary>
    /// The slack, or where that is capped, more by the barrier's h in metres: the nearest is named then.
    /// </summary>
    protected static double Room(double slack, double h) => slack < MaxSlack ? slack : MaxSlack + Math.Max(h, 0);

    /// <summary>The first pose of a path that counts. No command changes the committed ones.</summary>
    protected static int FirstPose(StoppingPath path, SlackKind kind) =>
        kind == SlackKind.Clearance ? 0 : path.CommittedCount;

    /// <param name="approachRate">How fast d can fall.</param>
    protected double InfluenceDistance(double approachRate) =>
        approachRate * Model.Dt / Math.Max(1 - Alpha, MinDecayRate);
}
