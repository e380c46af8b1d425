using RiskCbf.Nodes.Monitoring.Errors;
using RiskCbf.Numerics;

namespace RiskCbf.Cli.Calibrate;

/// <summary>
/// The covariance of errors whose mean is known, and the figures that say whether it tells the whole story.
/// </summary>
internal sealed class Moments
{
    private readonly int states;
    private readonly int inputs;
    private readonly double[] products;
    private readonly double[] fourths;
    private readonly double[] lagged;
    private readonly double[] sizes;

    // Sums over the commands, each less the first, which keeps a constant command's variance at exactly zero.
    private readonly double[] inputSums;
    private readonly double[] inputSquares;
    private readonly double[] rateSums;
    private readonly double[] rateSquares;
    private readonly double[] inputByRate;
    private readonly long pairs;

    public Moments(Model model, double[] mean, IEnumerable<StepError> errors)
    {
        (states, inputs, Mean) = (model.StateCount, model.InputCount, mean);
        (products, fourths, lagged, sizes) =
            (new double[states * states], new double[states], new double[states], new double[states]);
        (inputSums, inputSquares, inputByRate) = (new double[inputs], new double[inputs], new double[inputs * states]);
        (rateSums, rateSquares) = (new double[states], new double[states]);
        double[] deviation = new double[states], last = new double[states];
        foreach (StepError error in errors)
        {
            error.Deviation(mean, deviation);
            Dense.AddOuter(products, 1, deviation);
            for (int i = 0; i < states; i++)
            {
                fourths[i] += deviation[i] * deviation[i] * deviation[i] * deviation[i];
                lagged[i] += error.Follows ? deviation[i] * last[i] : 0;
                sizes[i] = Math.Max(sizes[i], Math.Abs(error.Start[i]));
            }

            FirstInput = Count++ == 0 ? [.. error.Input] : FirstInput;
            AddInput(error);
            pairs += error.Follows ? 1 : 0;
            MeanSteps += (error.Steps - MeanSteps) / Count;
            StoodStill += error.StoodStill ? 1 : 0;
            (deviation, last) = (last, deviation);
        }
    }

    public long Count { get; }

    public double[] Mean { get; }

    /// <summary>The sample covariance, with n − 1, row by row.</summary>
    public double[] Covariance => [.. products.Select(sum => sum / (Count - 1))];

    /// <summary>How many steps an error spans, on average.</summary>
    public double MeanSteps { get; }

    /// <summary>In how many of the errors the state did not change at all.</summary>
    public long StoodStill { get; }

    public double[] FirstInput { get; } = [];

    public double StdDev(int state) => Math.Sqrt(products[state * states + state] / (Count - 1));

    /// <summary>Whether a size is more than the rounding of that state, whose pattern means nothing.</summary>
    public bool IsReal(int state, double size) => size > 1e-12 * sizes[state];

    /// <summary>It is 3 for a Gaussian law.</summary>
    public double Kurtosis(int state) => Count * fourths[state] / Math.Pow(products[state * states + state], 2);

    /// <summary>The correlation of each error with the next.</summary>
    public double Autocorrelation(int state) =>
        pairs == 0 ? 0 : Math.Clamp(lagged[state] / pairs / (products[state * states + state] / Count), -1, 1);

    public bool Varies(int input) => inputSquares[input] > 1e-20 * Count * FirstInput[input] * FirstInput[input];

    /// <summary>The least-squares slope of one step's error against a command, and their correlation.</summary>
    public (double Slope, double Correlation) Dependence(int state, int input)
    {
        double both = inputByRate[input * states + state] - inputSums[input] * rateSums[state] / Count;
        double ofInput = inputSquares[input] - inputSums[input] * inputSums[input] / Count;
        double ofRate = rateSquares[state] - rateSums[state] * rateSums[state] / Count;
        return Varies(input) && ofRate > 0 ? (both / ofInput, both / Math.Sqrt(ofInput * ofRate)) : (0, 0);
    }

    private void AddInput(StepError error)
    {
        Span<double> rate = stackalloc double[states];
        for (int i = 0; i < states; i++)
        {
            rate[i] = error.Total[i] / error.MeanWeight[i] - Mean[i];
            (rateSums[i], rateSquares[i]) = (rateSums[i] + rate[i], rateSquares[i] + rate[i] * rate[i]);
        }

        for (int j = 0; j < inputs; j++)
        {
            double input = error.Input[j] - FirstInput[j];
            (inputSums[j], inputSquares[j]) = (inputSums[j] + input, inputSquares[j] + input * input);
            Dense.AddScaled(inputByRate.AsSpan(j * states, states), input, rate);
        }
    }
}
