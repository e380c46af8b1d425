namespace RiskCbf.Stage.Robots.Generic;

/// <summary>What the models <c>pendulum</c>, <c>linear</c> and <c>expression</c> have in common.</summary>
internal static class PlantParameters
{
    public static readonly Parameter<string[]> Policy = new(
        "backup.policy",
        "For each input, a formula of the states that brings the plant to rest. It is clipped to the input limits.")
    {
        Optional = true,
        Live = true,
    };

    public static readonly Parameter<double> Horizon =
        new("backup.horizon", "The seconds for which backup.policy is followed. It needs this.")
        {
            Range = NumberRange.Positive,
            Optional = true,
            Live = true,
        };

    public static readonly Parameter<string[]> Measured = new(
        "state.measured",
        "For each value that the state's message holds, a formula of the states. A Kalman filter then estimates them.")
    {
        Optional = true,
    };

    public static readonly Parameter<double[]> MeasurementStdDev =
        new("state.measurement_stddev", "The standard deviation of the noise in each of those. They need this.")
        {
            Range = NumberRange.NonNegative,
            Optional = true,
            Live = true,
        };

    public static readonly Parameter<double[]> Initial =
        new("state.initial", "The Kalman filter's guess of the state before the first measurement. Zero if unset.")
        {
            Optional = true,
        };

    public static readonly Parameter<double[]> InitialStdDev = new(
        "state.initial_stddev",
        "The standard deviation of that guess. If unset, the fallback is sent until every state has been revealed.")
    {
        Range = NumberRange.NonNegative,
        Optional = true,
    };

    public static BackupPolicy? ReadBackup(ParameterReader reader) =>
        BothOrNeither(reader, Policy, Horizon) ? new BackupPolicy(reader.Get(Policy), reader.Get(Horizon)) : null;

    public static Measurement? ReadMeasurement(RobotRequest request, Model model)
    {
        ParameterReader reader = request.Reader;
        if (request.IsCalibrating && reader.TryGet(Measured, out string[]? formulas))
        {
            return Describe(formulas, reader.Get(MeasurementStdDev, new double[formulas.Length]));
        }

        if (!BothOrNeither(reader, Measured, MeasurementStdDev))
        {
            return null;
        }

        return Describe(reader.Get(Measured), reader.Get(MeasurementStdDev));

        Measurement Describe(string[] measured, double[] stddev) => new(measured, stddev)
        {
            InitialState = request.OptionalVector(Initial, model.StateCount, "state"),
            InitialStdDev = request.OptionalVector(InitialStdDev, model.StateCount, "state"),
        };
    }

    private static bool BothOrNeither<TFirst, TSecond>(
        ParameterReader reader, Parameter<TFirst> first, Parameter<TSecond> second)
        where TFirst : notnull
        where TSecond : notnull
    {
        bool hasFirst = reader.TryGet(first, out _);
        bool hasSecond = reader.TryGet(second, out _);
        if (hasFirst && !hasSecond)
        {
            throw reader.Error(second, $"is required with {first.Name}");
        }

        if (hasSecond && !hasFirst)
        {
            throw reader.Error(first, $"is required with {second.Name}");
        }

        return hasFirst;
    }
}
