namespace RiskCbf.Ros.Parameters;

/// <summary>The numbers that a parameter, or each element of it, may be. No range holds NaN.</summary>
internal sealed record NumberRange(double Min, double Max, bool IncludesMin, bool IncludesMax)
{
    public static NumberRange Finite { get; } = Open(double.NegativeInfinity, double.PositiveInfinity);

    /// <summary>For bounds, where <c>.inf</c> means that there is none.</summary>
    public static NumberRange WithInfinities { get; } = Closed(double.NegativeInfinity, double.PositiveInfinity);

    public static NumberRange Positive { get; } = Open(0, double.PositiveInfinity);

    public static NumberRange NonNegative { get; } = AtLeast(0);

    public static NumberRange Closed(double min, double max) => new(min, max, true, true);

    public static NumberRange Open(double min, double max) => new(min, max, false, false);

    public static NumberRange AtLeast(double min) => new(min, double.PositiveInfinity, true, false);

    public bool Contains(double value)
    {
        bool meetsMin = IncludesMin ? value >= Min : value > Min;
        bool meetsMax = IncludesMax ? value <= Max : value < Max;
        return meetsMin && meetsMax;
    }

    /// <summary>In words that follow "must be", such as "at least 0 and below 1".</summary>
    public override string ToString()
    {
        List<string> conditions = [];
        if (double.IsFinite(Min))
        {
            conditions.Add(IncludesMin ? $"at least {Min}" : $"above {Min}");
        }

        if (double.IsFinite(Max))
        {
            conditions.Add(IncludesMax ? $"at most {Max}" : $"below {Max}");
        }

        bool excludesInfinity = (double.IsInfinity(Min) && !IncludesMin) || (double.IsInfinity(Max) && !IncludesMax);
        if (excludesInfinity)
        {
            conditions.Add("finite");
        }

        return conditions.Count > 0 ? string.Join(" and ", conditions) : "a number or ±.inf";
    }
}
