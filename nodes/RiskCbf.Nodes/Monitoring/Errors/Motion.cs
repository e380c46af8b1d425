namespace RiskCbf.Nodes.Monitoring.Errors;

/// <summary>
/// How a model moves over part of a step, and in what terms its error is told. This class serves a plant whose error
/// is a plain difference of states. An instance may remember, so it serves one <see cref="OneStepErrors"/>.
/// </summary>
internal class Motion(Model model)
{
    // The share of each state's error that is still there a step later. Where it varies, it is taken to be all.
    private readonly double[] _persistence = [.. Enumerable.Range(0, model.StateCount)
        .Select(i => model.Structure.A[i * model.StateCount + i])
        .Select(a => double.IsNaN(a) ? 1 : Math.Max(a, 0))];

    public Model Model => model;

    /// <summary>The seconds by which the model itself expects a command to act late.</summary>
    public virtual double Delay => 0;

    /// <summary>Whether the user can set that, as <c>model.delay</c>.</summary>
    public virtual bool HasDelay => false;

    /// <summary>What these errors can never show, for the user to know. Null if there is nothing special.</summary>
    public virtual string? Caveat => null;

    /// <summary>What each element of an error is called.</summary>
    public virtual IReadOnlyList<string> Names => model.StateNames;

    /// <summary>An error for each second, in words.</summary>
    public virtual string DescribeRate(int state, double rate) => $"{rate:G2} a second";

    /// <summary>How many times one step's mean a state's error gathers in some steps.</summary>
    public double MeanWeight(int state, double steps) => GeometricSum(_persistence[state], steps);

    /// <summary>
    /// The same for its variance, if steps are independent. What states pass to each other is left out.
    /// </summary>
    public double VarianceWeight(int state, double steps) =>
        GeometricSum(_persistence[state] * _persistence[state], steps);

    /// <summary>Moves a state on by about one step.</summary>
    /// <param name="state">The state, which is overwritten.</param>
    /// <param name="input">The command.</param>
    /// <param name="steps">The time, in steps.</param>
    /// <param name="allowance">Grows by whatever the model leaves open about this move.</param>
    public virtual void Advance(Span<double> state, ReadOnlySpan<double> input, double steps, Span<double> allowance)
    {
        Span<double> next = stackalloc double[state.Length];
        model.Advance(state, input, next);
        for (int i = 0; i < state.Length; i++)
        {
            state[i] = steps == 1 ? next[i] : state[i] + MeanWeight(i, steps) * (next[i] - state[i]);
        }
    }

    /// <summary>Writes how far the state that was reached lies from the one that was predicted.</summary>
    public virtual void Subtract(
        ReadOnlySpan<double> start, ReadOnlySpan<double> predicted, ReadOnlySpan<double> reached, Span<double> error)
    {
        for (int i = 0; i < error.Length; i++)
        {
            error[i] = reached[i] - predicted[i];
        }
    }

    /// <summary><c>1 + a + … + aⁿ⁻¹</c>, continued to any n.</summary>
    private static double GeometricSum(double a, double n) =>
        n == 1 || Math.Abs(a - 1) < 1e-9 ? n : (1 - Math.Pow(a, n)) / (1 - a);
}
