using RiskCbf.Numerics;

namespace RiskCbf.Models;

/// <summary>
/// The parts of a model that are linear, as in <c>x⁺ = Ax + Bu + c</c>. A row of A is NaN where f is not affine,
/// and an element of B is NaN where g depends on the state.
/// </summary>
internal sealed record ModelStructure(double[] A, double[] B, double[] C)
{
    // Terms that cancel to their last digits, as in 0.1·3 − 0.3, were meant to cancel.
    private const double Rounding = 1e-15;

    /// <summary>Whether the input can change <c>direction · x⁺</c> at some state.</summary>
    public bool InputActsAlong(double[] direction)
    {
        int inputs = B.Length / C.Length;
        for (int j = 0; j < inputs; j++)
        {
            double sum = 0;
            double magnitude = 0;
            for (int i = 0; i < direction.Length; i++)
            {
                if (direction[i] != 0)
                {
                    double term = direction[i] * B[i * inputs + j];
                    sum += term;
                    magnitude += Math.Abs(term);
                }
            }

            bool dependsOnState = double.IsNaN(sum);
            if (dependsOnState || Math.Abs(sum) > Rounding * magnitude)
            {
                return true;
            }
        }

        return false;
    }

    /// <summary>The first state that one of the directions involves and whose f is not affine, if any.</summary>
    public int? FirstNonlinearState(IEnumerable<double[]> directions)
    {
        int states = C.Length;
        for (int state = 0; state < states; state++)
        {
            bool isAffine = Dense.IsFinite(A.AsSpan(state * states, states));
            if (!isAffine && directions.Any(direction => direction[state] != 0))
            {
                return state;
            }
        }

        return null;
    }
}
