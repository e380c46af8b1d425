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
}
