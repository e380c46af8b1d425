using RiskCbf.Numerics;

namespace RiskCbf.Estimation;

/// <summary>
/// Where a Kalman filter's covariances end up with one measurement in each step, by iterating the Riccati equation.
/// A model that is not linear is linearised at one state, with no input.
/// </summary>
/// <param name="Covariance">Of the estimate's error, after a measurement.</param>
/// <param name="Correction">KSK'</param>
/// <param name="Hidden">The states whose variance no measurement lowers.</param>
internal sealed record SteadyState(double[] Covariance, double[] Correction, int[] Hidden)
{
    private const int MaxIterations = 20_000;
    private const double Converged = 1e-10;

    // A state is hidden if its variance is still this fraction of a diffuse prior's.
    private const double DiffuseVariance = 1e4;
    private const double HiddenFraction = 0.01;

    // Rounding leaves a singular KSK' slightly indefinite. This much of its diagonal is added.
    private const double Regularisation = 1e-6;

    public static SteadyState Of(KalmanEquations equations, double[] noise, double[] state, int inputs)
    {
        int n = state.Length;
        double[] covariance = Dense.Identity(n, DiffuseVariance * Math.Max(1, noise.Max()));
        double hidden = HiddenFraction * covariance[0];
        var correction = new double[n * n];
        var input = new double[inputs];
        int[] diagonal = [.. Enumerable.Range(0, n).Select(i => i * n + i)];
        for (int iteration = 0; iteration < MaxIterations / n; iteration++)
        {
            double[] before = [.. covariance];
            equations.Predict([.. state], covariance, input, fraction: 1);
            covariance.CopyTo(correction, 0);
            equations.ComputeGain(state, covariance, noise);
            equations.CorrectCovariance(covariance, noise);
            if (diagonal.All(k => Math.Abs(covariance[k] - before[k]) <= Converged * before[k]))
            {
                break;
            }
        }

        Dense.AddScaled(correction, -1, covariance);
        if (Dense.IsFinite(correction))
        {
            correction = Symmetric.Map(correction, n, value => Math.Max(value, 0));
        }

        foreach (int k in diagonal)
        {
            correction[k] *= 1 + Regularisation;
        }

        return new(covariance, correction, [.. Enumerable.Range(0, n).Where(i => !(covariance[i * n + i] < hidden))]);
    }
}
