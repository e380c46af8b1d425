using MathNet.Numerics.Random;

namespace RiskCbf.Simulation.MobileBase;

/// <summary>
/// Each source of chance draws from its own stream, so a seed's room and slip are the same under every filter.
/// </summary>
internal static class Seeds
{
    public const int Room = 0;
    public const int Slip = 1;
    public const int Laser = 2;
    public const int Driver = 3;
    public const int Camera = 1 << 30;

    // The framework's seeded generator gives related numbers for neighbouring seeds.
    public static Random For(int seed, int stream) => new Xoshiro256StarStar(unchecked(4 * seed + stream), false);

    public static double Between(this Random random, double low, double high) =>
        low + (high - low) * random.NextDouble();
}
