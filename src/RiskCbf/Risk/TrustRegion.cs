namespace RiskCbf.Risk;

/// <summary>
/// Minimises <c>m'Λm + 2b'm</c> over <c>‖m‖ ≤ radius</c>, for a diagonal Λ ⪰ 0: the trust-region subproblem, by
/// Newton's method on the secular equation (Moré and Sorensen). The minimiser is
/// <c>m = −(Λ + ν)⁻¹ b</c>, with the smallest ν ≥ 0 that brings it inside the ball.
/// </summary>
internal static class TrustRegion
{
    private const int MaxIterations = 100;
    private const double RadiusTolerance = 1e-15;

    /// <summary>Writes the minimiser and ν, and returns the minimum.</summary>
    public static double Minimise(
        ReadOnlySpan<double> lambda, ReadOnlySpan<double> b, double radius, Span<double> m, out double nu)
    {
        // 1/‖m(ν)‖ is concave and rises, so Newton's steps from a lower bound on ν rise to the root and never past it.
        double inverseRadius = 1 / radius;
        nu = LowerBound(lambda, b, inverseRadius);

        for (int iteration = 0; ; iteration++)
        {
            double lengthSquared = 0;
            double slope = 0;
            double value = 0;
            for (int i = 0; i < b.Length; i++)
            {
                double inverse = b[i] == 0 ? 0 : 1 / (lambda[i] + nu);
                m[i] = -b[i] * inverse;
                lengthSquared += m[i] * m[i];
                slope += m[i] * m[i] * inverse;
                value += b[i] * m[i];
            }

            double excess = Math.Sqrt(lengthSquared) * inverseRadius - 1;
            if (!(excess > RadiusTolerance) || iteration == MaxIterations)
            {
                // This is the dual value, a lower bound for every ν: any error left in ν overstates the risk.
                return nu == 0 ? value : value - nu * radius * radius;
            }

            nu += excess * (lengthSquared / slope);
        }
    }

    /// <summary>
    /// Each element of m must fit in the ball. And by Jensen's inequality <c>‖m‖ ≥ ‖b‖ / (λ̄ + ν)</c>, where λ̄ is the
    /// mean of Λ weighted by b². That is nearly exact when the noise is small beside the set, as it usually is.
    /// </summary>
    private static double LowerBound(ReadOnlySpan<double> lambda, ReadOnlySpan<double> b, double inverseRadius)
    {
        double elementwiseBound = 0;
        double squares = 0;
        double weightedSquares = 0;
        for (int i = 0; i < b.Length; i++)
        {
            elementwiseBound = double.MaxNative(elementwiseBound, Math.Abs(b[i]) * inverseRadius - lambda[i]);
            squares += b[i] * b[i];
            weightedSquares += b[i] * b[i] * lambda[i];
        }

        // Squares that overflowed or underflowed give no bound.
        double jensenBound = Math.Sqrt(squares) * inverseRadius - weightedSquares / squares;
        return jensenBound > elementwiseBound && double.IsNormal(squares) ? jensenBound : elementwiseBound;
    }
}
