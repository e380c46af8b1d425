using RiskCbf.Barriers;
using RiskCbf.Numerics;

namespace RiskCbf.Solvers;

/// <summary>
/// Relaxes each condition to <c>excess ≤ allowed violation + slack · weight</c>, for lexicographic minimax: once a
/// condition's violation is as small as it can be, it is frozen there and the slack serves the others. So one barrier
/// that cannot be kept is no excuse to violate another. The recheck knows nothing of this, and reports the violation.
/// </summary>
/// <param name="barriers">The conditions.</param>
/// <param name="prediction">The next state as a function of the input.</param>
/// <param name="usesPenalty">Whether the policy is the paper's, whose one slack is in the units of h.</param>
internal sealed class ConstraintRelaxation(Barrier[] barriers, Prediction prediction, bool usesPenalty)
{
    // Below this control authority the effort to meet a face fades out. Or a cart that is parked along a wall would
    // race one way or the other on the last digit of its heading. It applies to the cosine between the face's normal
    // and the input's direction, and to the fraction of the violation that the input can remove.
    private const double WeakAuthority = 0.01;

    // The rounding of sin(π) and the like. A larger cosine may come from states whose units differ by 1e12.
    private const double ZeroCosine = 2e-15;

    // A frozen condition keeps this fraction of its slack weight, so that rounding cannot make it infeasible.
    private const double FrozenAffineWeight = 1e-9;
    private const double FrozenCurvedWeight = 1e-4;

    private readonly double[] _allowedViolations = new double[barriers.Length];
    private readonly bool[] _isFrozen = new bool[barriers.Length];

    /// <summary>How far a condition may be violated without any slack. Infinite if no input acts on it.</summary>
    public double AllowedViolation(int barrier) => _allowedViolations[barrier];

    /// <summary>
    /// By how much a unit of slack loosens a condition. For the least violation, the slack is a distance between
    /// states.
    /// </summary>
    public double SlackWeight(int barrier)
    {
        if (usesPenalty)
        {
            return 1;
        }

        double scale = barriers[barrier].Scale;
        if (!_isFrozen[barrier])
        {
            return scale;
        }

        return scale * (IsAffine(barriers[barrier]) ? FrozenAffineWeight : FrozenCurvedWeight);
    }

    /// <summary>Starts a step. The barriers must have been evaluated at <paramref name="input"/>.</summary>
    public void Reset(ReadOnlySpan<double> input, InputRange range)
    {
        for (int i = 0; i < barriers.Length; i++)
        {
            bool mayFade = !usesPenalty && IsAffine(barriers[i]) && !barriers[i].IsMet;
            _allowedViolations[i] = mayFade ? UncontrollableViolation(barriers[i], input, range) : 0;
            _isFrozen[i] = false;
        }
    }

    /// <summary>
    /// Accepts a barrier's present violation as the least that it can have. Returns false if it was frozen already.
    /// </summary>
    public bool Freeze(int barrier)
    {
        bool wasFrozen = _isFrozen[barrier];
        _allowedViolations[barrier] = Math.Max(barriers[barrier].Excess, _allowedViolations[barrier]);
        _isFrozen[barrier] = true;
        return !wasFrozen;
    }

    /// <summary>Whether a barrier that is not frozen is violated by more than it is allowed.</summary>
    public bool HasRemainingViolation()
    {
        for (int i = 0; i < barriers.Length; i++)
        {
            if (!_isFrozen[i] && barriers[i].Excess - _allowedViolations[i] > barriers[i].Tolerance)
            {
                return true;
            }
        }

        return false;
    }

    private static bool IsAffine(Barrier barrier) => barrier.Condition.Convexity == Convexity.Affine;

    /// <summary>The part of a face's violation that is given up because the input barely acts on the face.</summary>
    private double UncontrollableViolation(Barrier face, ReadOnlySpan<double> input, InputRange range)
    {
        Span<double> row = stackalloc double[input.Length];
        prediction.ToInputGradient(face.Gradient, row);
        double largestProjection = 0;
        double removable = 0;
        for (int j = 0; j < row.Length; j++)
        {
            if (row[j] != 0)
            {
                largestProjection = Math.Max(largestProjection, Math.Abs(row[j]) / prediction.GainNorm(j));
                double bestInput = row[j] > 0 ? range.Min[j] : range.Max[j];
                removable += row[j] * (input[j] - bestInput);
            }
        }

        double cosine = largestProjection / Dense.Norm(face.Gradient);
        if (cosine == 0 || (cosine < ZeroCosine && double.IsInfinity(removable)))
        {
            return double.PositiveInfinity;
        }

        double effort = Math.Max(cosine, removable / face.Excess) / WeakAuthority;
        return effort < 1 ? face.Excess - effort * removable : 0;
    }
}
