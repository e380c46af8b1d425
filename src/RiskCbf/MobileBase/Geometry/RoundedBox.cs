using System.Numerics;
using System.Runtime.CompilerServices;

namespace RiskCbf.MobileBase;

/// <summary>
/// All points within a radius of a rectangle that is aligned with the axes. Distances to it are cheap.
/// </summary>
internal readonly record struct RoundedBox(
    double CentreX, double CentreY, double HalfLength, double HalfWidth, double Radius)
{
    public static RoundedBox Between(double minX, double minY, double maxX, double maxY, double radius) =>
        new((minX + maxX) / 2, (minY + maxY) / 2, (maxX - minX) / 2, (maxY - minY) / 2, radius);

    /// <summary>The signed distances of several points, negative inside.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Vector<double> Distance(Vector<double> x, Vector<double> y)
    {
        Vector<double> beyondEnd = Vector.Abs(x - new Vector<double>(CentreX)) - new Vector<double>(HalfLength);
        Vector<double> beyondSide = Vector.Abs(y - new Vector<double>(CentreY)) - new Vector<double>(HalfWidth);
        Vector<double> dx = Vector.MaxNative(beyondEnd, Vector<double>.Zero);
        Vector<double> dy = Vector.MaxNative(beyondSide, Vector<double>.Zero);
        Vector<double> depth = Vector.MinNative(Vector.MaxNative(beyondEnd, beyondSide), Vector<double>.Zero);
        return Vector.SquareRoot(dx * dx + dy * dy) + depth - new Vector<double>(Radius);
    }

    /// <summary>The gradients of <see cref="Distance"/>.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Normal(Vector<double> x, Vector<double> y, out Vector<double> normalX, out Vector<double> normalY)
    {
        x -= new Vector<double>(CentreX);
        y -= new Vector<double>(CentreY);
        Vector<double> beyondEnd = Vector.Abs(x) - new Vector<double>(HalfLength);
        Vector<double> beyondSide = Vector.Abs(y) - new Vector<double>(HalfWidth);

        // Within the rectangle, the normal is that of the nearest side.
        Vector<long> isWithin = Vector.LessThanOrEqual(Vector.MaxNative(beyondEnd, beyondSide), Vector<double>.Zero);
        Vector<double> endIsNearest =
            Vector.ConditionalSelect(
                Vector.GreaterThan(beyondEnd, beyondSide), Vector<double>.One, Vector<double>.Zero);
        Vector<double> dx =
            Vector.ConditionalSelect(isWithin, endIsNearest, Vector.MaxNative(beyondEnd, Vector<double>.Zero));
        Vector<double> dy = Vector.ConditionalSelect(
            isWithin, Vector<double>.One - endIsNearest, Vector.MaxNative(beyondSide, Vector<double>.Zero));
        Vector<double> inverseLength = Vector<double>.One / Vector.SquareRoot(dx * dx + dy * dy);
        normalX = Vector.CopySign(dx * inverseLength, x);
        normalY = Vector.CopySign(dy * inverseLength, y);
    }
}
