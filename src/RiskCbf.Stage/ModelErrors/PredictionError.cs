namespace RiskCbf.Stage.ModelErrors;

/// <summary>
/// Defines a robot's prediction error: how the model predicts over part of a step, and how that is compared with the
/// state that was reached. Here it is the plain difference of states. An instance may remember, so it serves one
/// <see cref="OneStepErrors"/>.
/// </summary>
internal class PredictionError(Model model)
{
    // The share of each state's error that is still there a step later. Where it varies, it is taken to be all.
    private readonly double[] _persistence = [.. Enumerable.Range(0, model.StateCount)
        .Select(i => model.Structure.A[i * model.StateCount + i])
        .Select(a => double.IsNaN(a) ? 1 : Math.Max(a, 0))];

    public Model Model => model;

    /// <summary>The indices of the states that wrap at 2π. Their errors are taken the short way round.</summary>
    public int[] Angles { get; init; } = [];

    /// <summary>The seconds of <c>model.delay</c>, or null if the model has no such parameter.</summary>
    public virtual double? Delay { get; init; }

    /// <summary>The inputs whose acceleration and braking <c>calibrate</c> is to measure.</summary>
    public virtual IReadOnlyList<VelocityAxis> VelocityAxes => [];

    /// <summary>Null unless the disturbance is configured to grow with the velocities of those axes.</summary>
    public virtual NoiseSpeed? NoiseSpeed => null;

    /// <summary>Whether an error simply adds to the next state, so that a simulation can use a log's errors.</summary>
    public virtual bool IsAdditive => true;

    /// <summary>What these errors can never show, for the user to know. Null if there is nothing special.</summary>
    public virtual string? Caveat => null;

    /// <summary>What each element of an error is called.</summary>
    public virtual IReadOnlyList<string> Names => model.StateNames;

    /// <summary>How many times its size at one speed and turn rate an element of the error has at another.</summary>
    public virtual double NoiseScale(int element, NoiseSpeed statedAt, double speed, double turnRate) => 1;

    /// <summary>An error for each second, in words.</summary>
    public virtual string DescribeRate(int state, double rate) => $"{rate:G2} a second";

    /// <summary>How many times one step's mean a state's error gathers in some steps.</summary>
    public double MeanWeight(int state, double steps) => GeometricSum(_persistence[state], steps);

    /// <summary>The same for its variance, if steps are independent. Coupling between states is left out.</summary>
    public double VarianceWeight(int state, double steps) =>
        GeometricSum(_persistence[state] * _persistence[state], steps);

    /// <summary>Moves a state on by about one step.</summary>
    /// <param name="state">The state, which is overwritten.</param>
    /// <param name="input">The command.</param>
    /// <param name="steps">The time, in steps.</param>
    /// <param name="allowance">Grows by the error that the filter allows for in this move without any margin.</param>
    public virtual void Predict(Span<double> state, ReadOnlySpan<double> input, double steps, Span<double> allowance)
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

        foreach (int angle in Angles)
        {
            error[angle] = Math.IEEERemainder(error[angle], Math.Tau);
        }
    }

    /// <summary><c>1 + a + … + aⁿ⁻¹</c>, continued to any n.</summary>
    private static double GeometricSum(double a, double n) =>
        n == 1 || Math.Abs(a - 1) < 1e-9 ? n : (1 - Math.Pow(a, n)) / (1 - a);
}
