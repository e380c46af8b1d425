using RiskCbf.Stage.ModelErrors;

namespace RiskCbf.Cli.Calibrate;

/// <summary>Finds the angles that <c>model.angles</c> lacks: states whose errors are all near zero or ±2π.</summary>
internal sealed class AngleWraps(int states)
{
    // In radians.
    private const double Near = 0.5;

    private readonly long[] _fullTurns = new long[states];
    private readonly long[] _otherLargeErrors = new long[states];

    public void Add(StepError error)
    {
        for (int i = 0; i < states; i++)
        {
            double size = Math.Abs(error.Total[i]);
            if (Math.Abs(size - Math.Tau) < Near)
            {
                _fullTurns[i]++;
            }
            else if (size > 2 * Near)
            {
                _otherLargeErrors[i]++;
            }
        }
    }

    /// <summary>Null if no state wraps.</summary>
    public string? Describe(PredictionError prediction)
    {
        int[] wrapping = [.. Enumerable.Range(0, states).Where(i => _fullTurns[i] > _otherLargeErrors[i])];
        if (wrapping is [])
        {
            return null;
        }

        string NamesOf(IEnumerable<int> indices) => string.Join(", ", indices.Select(i => prediction.Names[i]));
        return $"Wrapped angle: {NamesOf(wrapping)} jumps by 2π ({wrapping.Sum(i => _fullTurns[i]):N0} times), which "
            + $"was counted as noise. Set model.angles to [{NamesOf(prediction.Angles.Union(wrapping))}].";
    }
}
