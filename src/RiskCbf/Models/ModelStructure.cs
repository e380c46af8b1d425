using RiskCbf.Numerics;

namespace RiskCbf;

/// <summary>
/// The parts of a model that are linear, as in <c>x⁺ = Ax + Bu + c</c>. A row of A is NaN where f is not affine,
/// and an element of B is NaN where g depends on the state.
/// </summary>
internal sealed record ModelStructure(double[] A, double[] B, double[] C)
{
    /// <summary>Whether the input can change <c>direction · x⁺</c> at some state.</summary>
    public bool InputMoves(double[] direction)
    {
        int inputs = B.Length / C.Length;
        for (int j = 0; j < inputs; j++)
        {
            double sum = 0, size = 0;
            for (int i = 0; i < direction.Length; i++)
            {
                double term = direction[i] == 0 ? 0 : direction[i] * B[i * inputs + j];
                (sum, size) = (sum + term, size + Math.Abs(term));
            }

            // Terms that cancel to their last digits, as in 0.1·3 − 0.3, were meant to cancel.
            if (!(Math.Abs(sum) <= 1e-15 * size))
            {
                return true;
            }
        }

        return false;
    }

    /// <summary>The first state that one of the directions involves and whose f is not affine, or −1.</summary>
    public int FirstNonlinearState(IEnumerable<double[]> directions) =>
        Enumerable.Range(0, C.Length).FirstOrDefault(
            i => !Dense.IsFinite(A.AsSpan(i * C.Length, C.Length)) && directions.Any(direction => direction[i] != 0),
            -1);
}
