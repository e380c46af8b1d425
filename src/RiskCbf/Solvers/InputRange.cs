namespace RiskCbf.Solvers;

/// <summary>The least and the greatest value of each input. An infinite limit is no limit.</summary>
internal sealed class InputRange(double[] min, double[] max)
{
    public double[] Min { get; } = min;

    public double[] Max { get; } = max;

    public double Clamp(int input, double value) => Math.Clamp(value, Min[input], Max[input]);

    public void Clamp(ReadOnlySpan<double> input, Span<double> clamped)
    {
        for (int j = 0; j < input.Length; j++)
        {
            clamped[j] = Clamp(j, input[j]);
        }
    }

    /// <summary>Whether every value is finite and within its limits.</summary>
    public bool Contains(ReadOnlySpan<double> input)
    {
        for (int j = 0; j < input.Length; j++)
        {
            if (!double.IsFinite(input[j]) || input[j] < Min[j] || input[j] > Max[j])
            {
                return false;
            }
        }

        return true;
    }
}
