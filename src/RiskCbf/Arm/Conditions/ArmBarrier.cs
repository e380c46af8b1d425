using RiskCbf.Arm.Motion;
using RiskCbf.Barriers;

namespace RiskCbf.Arm.Conditions;

/// <summary>What an arm inside a barrier's margin must do.</summary>
internal enum InsideMargin
{
    /// <summary>Move out, as the usual condition asks.</summary>
    Retreat,

    /// <summary>Move out, by no more than <see cref="ArmBarrier.ReachableRise"/>.</summary>
    RetreatWithinLimits,

    /// <summary>Get no further in.</summary>
    Hold,
}

/// <summary>
/// One barrier h of an arm, and its two conditions on a command's <see cref="ArmPath"/>:
/// <list type="number">
/// <item>
/// The barrier condition, at the point where the arm would stop: <c>h(stop) ≥ α h(earliest stop) + margin</c>.
/// Without a limit on acceleration, that is the usual <c>h(x⁺) ≥ α h(x) + margin</c>.
/// </item>
/// <item>On the way there, h stays above the margin, or above its present value if that is less.</item>
/// </list>
/// </summary>
internal abstract class ArmBarrier(string name, SetContext context, JointUncertainty uncertainty)
{
    public string Name => name;

    public double Alpha => context.Alpha;

    /// <summary>A lower bound on h at the measured position.</summary>
    public abstract double Value { get; }

    /// <summary>The room that is kept for one step's disturbance.</summary>
    public double Margin => MarginAfter(Noise, steps: 1);

    /// <summary>Whether braking now would miss the first condition, so that only a retreat meets it.</summary>
    public bool NeedsRetreat { get; protected set; }

    /// <summary>By how much the limits on speed and acceleration let one step raise h at the stop.</summary>
    public double ReachableRise { get; set; }

    /// <summary>After a check: a lower bound on h at the path's next point.</summary>
    public double NextValue { get; protected set; }

    /// <summary>After a check that failed: by how much h is too low.</summary>
    public double Violation { get; protected set; }

    /// <summary>After a check: a bound on the chance that h is negative after the step.</summary>
    public double ExitProbability => WorstCaseCvar.ChanceBelowZero(NextValue - Noise.Drift, Noise.StdDev);

    protected double Kappa { get; } = WorstCaseCvar.Kappa(context.Epsilon);

    protected JointUncertainty Uncertainty => uncertainty;

    /// <summary>The noise along the gradient at the earliest stop, or a bound on it.</summary>
    protected BarrierNoise Noise { get; set; }

    /// <summary>Writes the gradient of h at the measured position.</summary>
    public abstract void Gradient(ArmPath path, Span<double> gradient);

    /// <summary>
    /// For a barrier that needs a retreat: writes the gradient of h at the earliest stop, and returns whether that can
    /// be trusted to lead out.
    /// </summary>
    public abstract bool TryFindWayOut(ArmPath path, Span<double> gradient);

    /// <summary>Does the work that is the same for every command. Returns false if h is not finite.</summary>
    public abstract bool Begin(ArmPath path);

    /// <summary>Whether a path meets both conditions. If not, it adds a constraint that the path misses.</summary>
    public abstract bool Check(ArmPath path, InsideMargin rule, PathConstraints constraints);

    protected virtual double MarginAfter(in BarrierNoise noise, double steps) =>
        uncertainty.Margin(noise, Kappa, steps);

    /// <summary>What a rule leaves of the first condition.</summary>
    /// <param name="rule">The rule.</param>
    /// <param name="required">The least h at the stop that the condition allows.</param>
    /// <param name="h">h at the earliest stop.</param>
    /// <param name="slack">The rounding that is allowed to an arm that only holds.</param>
    protected double RequiredUnder(InsideMargin rule, double required, double h, double slack) => rule switch
    {
        _ when !NeedsRetreat => required,
        InsideMargin.Retreat => required,
        InsideMargin.RetreatWithinLimits when ReachableRise > 0 => Math.Min(required, h + ReachableRise),
        _ => h - slack,
    };

    /// <summary>The least h at the stop that the first condition allows.</summary>
    /// <param name="h">h at the earliest stop.</param>
    /// <param name="noise">Its noise.</param>
    /// <param name="path">The path.</param>
    protected double RequiredAtStop(double h, in BarrierNoise noise, ArmPath path)
    {
        // What the disturbance adds while the arm brakes shrinks the set. Only one step's counts in every step.
        double stepMargin = MarginAfter(noise, steps: 1);
        double brakingMargin = path.Steps == 1 ? 0 : Math.Max(MarginAfter(noise, path.Steps) - stepMargin, 0);
        return brakingMargin + context.Alpha * (h - brakingMargin) + stepMargin;
    }
}
