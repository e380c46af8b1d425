using RiskCbf.Barriers;
using RiskCbf.Numerics;

namespace RiskCbf.Solvers;

/// <summary>
/// How much of each condition the search has given up in this step, because it is out of reach. One barrier that
/// cannot be kept is then no excuse to miss another. The recheck knows nothing of this, and reports the violation.
/// </summary>
/// <param name="barriers">The conditions.</param>
/// <param name="prediction">The next state as a function of the input.</param>
/// <param name="penalty">Whether the policy is the paper's, whose one slack is in the units of h.</param>
internal sealed class Concessions(Barrier[] barriers, Prediction prediction, bool penalty)
{
    // Below this, both as the cosine between a face's normal and the input's push and as the share of the violation
    // that the input can remove, the effort fades out. Or a cart that is parked along a wall would race one way or
    // the other on the last digit of its heading.
    private const double Slight = 0.01;
    private const double Rounding = 1e-12;

    private readonly double[] _allowances = new double[barriers.Length];
    private readonly bool[] _settled = new bool[barriers.Length];

    /// <summary>How far a condition may be missed without any slack. Infinite if no input acts on it.</summary>
    public double Allowance(int barrier) => _allowances[barrier];

    /// <summary>
    /// By how much a unit of slack loosens a condition. For the least violation, the slack is a distance between
    /// states. A settled condition keeps a trace of its share, so that rounding cannot leave the search no room.
    /// </summary>
    public double Share(int barrier) => penalty ? 1
        : barriers[barrier].Scale
            * (!_settled[barrier] ? 1 : barriers[barrier].Condition.Shape == Shape.Flat ? 1e-9 : 1e-4);

    /// <summary>Starts a step. The barriers must have been evaluated at <paramref name="input"/>.</summary>
    public void Begin(ReadOnlySpan<double> input, InputRange range)
    {
        for (int i = 0; i < barriers.Length; i++)
        {
            bool mayFade = !penalty && barriers[i] is { Condition.Shape: Shape.Flat, IsMet: false };
            (_allowances[i], _settled[i]) = (mayFade ? OutOfReach(barriers[i], input, range) : 0, false);
        }
    }

    /// <summary>
    /// Accepts a barrier's present violation as the least that it can have. Returns whether that is news.
    /// </summary>
    public bool Settle(int barrier)
    {
        bool news = !_settled[barrier];
        (_allowances[barrier], _settled[barrier]) = (Math.Max(barriers[barrier].Excess, _allowances[barrier]), true);
        return news;
    }

    /// <summary>Whether a barrier that is not settled is missed by more than it is allowed.</summary>
    public bool IsAnyOtherMissed()
    {
        for (int i = 0; i < barriers.Length; i++)
        {
            if (!_settled[i] && barriers[i].Excess - _allowances[i] > barriers[i].Tolerance)
            {
                return true;
            }
        }

        return false;
    }

    private double OutOfReach(Barrier face, ReadOnlySpan<double> input, InputRange range)
    {
        Span<double> row = stackalloc double[input.Length];
        prediction.ToInputGradient(face.Gradient, row);
        double cosine = 0, reach = 0;
        for (int j = 0; j < row.Length; j++)
        {
            if (row[j] != 0)
            {
                cosine = Math.Max(cosine, Math.Abs(row[j]) / prediction.Push(j));
                reach += row[j] * (input[j] - (row[j] > 0 ? range.Min[j] : range.Max[j]));
            }
        }

        cosine /= Dense.Norm(face.Gradient);
        double effort = Math.Max(cosine, reach / face.Excess) / Slight;
        return cosine == 0 || (cosine < Rounding && double.IsInfinity(reach)) ? double.PositiveInfinity
            : effort < 1 ? face.Excess - effort * reach
            : 0;
    }
}
