namespace RiskCbf.Cli.Calibrate.Response;

/// <summary>
/// Minimizes a function of one variable on an interval, by golden-section search. Unlike MathNet's, it never leaves
/// the interval, so the minimum may lie at an end. Where the function is flat, it moves towards the lower end.
/// </summary>
internal static class GoldenSection
{
    private static readonly double Ratio = (Math.Sqrt(5) - 1) / 2;

    public static double Minimize(Func<double, double> function, double low, double high, double tolerance)
    {
        double left = high - Ratio * (high - low);
        double right = low + Ratio * (high - low);
        double atLeft = function(left);
        double atRight = function(right);
        while (high - low > tolerance)
        {
            if (atLeft <= atRight)
            {
                high = right;
                right = left;
                atRight = atLeft;
                left = high - Ratio * (high - low);
                atLeft = function(left);
            }
            else
            {
                low = left;
                left = right;
                atLeft = atRight;
                right = low + Ratio * (high - low);
                atRight = function(right);
            }
        }

        return atLeft <= atRight ? left : right;
    }
}
