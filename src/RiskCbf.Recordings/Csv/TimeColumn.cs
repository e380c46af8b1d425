using System.Globalization;
using System.Text.RegularExpressions;
using RiskCbf.Ros;

namespace RiskCbf.Recordings.Csv;

/// <summary>Where a CSV file has its times, and how they become seconds.</summary>
internal sealed partial class TimeColumn
{
    // Unix times from 2001 to 2096, in seconds.
    private const double EarliestUnixTime = 1e9;
    private const double LatestUnixTime = 4e9;

    private static readonly double[] UnixUnitsPerSecond = [1e3, 1e6, 1e9];

    private double? _unitsPerSecond;

    private TimeColumn(string[] cells, TimeHeading heading)
    {
        Position = Array.IndexOf(cells, heading.Text);
        _unitsPerSecond = heading.UnitsPerSecond;
        if (ColumnMatching.AreAlike(heading.Text, "t"))
        {
            _unitsPerSecond ??= 1;
        }

        Match seconds = SecondsOfAStamp().Match(heading.Text);
        string stamp = Regex.Escape(heading.Text[..seconds.Index]);
        NanosecondsPosition = seconds.Success
            ? Array.FindIndex(cells, cell => Regex.IsMatch(cell, $@"^{stamp}n(ano)?secs?\z", RegexOptions.IgnoreCase))
            : -1;
    }

    public int Position { get; }

    /// <summary>The other half of a ROS stamp that is written as <c>sec</c> and <c>nanosec</c>, or -1.</summary>
    public int NanosecondsPosition { get; }

    /// <summary>Null if the file has no times.</summary>
    /// <param name="path">The file.</param>
    /// <param name="header">Its header.</param>
    /// <param name="chosen">The column that the user has named, or null to look for a usual heading.</param>
    /// <exception cref="InputException">The chosen column is missing.</exception>
    public static TimeColumn? Find(string path, CsvHeader header, TimeHeading? chosen)
    {
        if (chosen is not null)
        {
            int position = ColumnMatching.Locate(header.Cells, [new CsvColumn(chosen.Text)])[0];
            return position >= 0
                ? new TimeColumn(header.Cells, chosen with { Text = header.Cells[position] })
                : throw new InputException($"{path}:{header.Line}: {header.DescribeMissing($"'{chosen.Text}'")}");
        }

        // A state or an input may itself be called t.
        TimeHeading? found = header.UnclaimedCells
            .Select(TimeHeading.Parse)
            .OfType<TimeHeading>()
            .OrderBy(heading => !ColumnMatching.AreAlike(heading.Text, "t"))
            .ThenBy(heading => !ColumnMatching.AreAlike(heading.Text, "time"))
            .ThenBy(heading => heading.Text.Contains("nanosec") || heading.Text.Contains("nsec"))
            .FirstOrDefault();
        return found is null ? null : new TimeColumn(header.Cells, found);
    }

    /// <summary>
    /// Reads a time of day such as <c>14:03:07.25</c>. An ISO date before it counts. Any other date is passed over,
    /// since only the intervals matter and its day and month could be either way round.
    /// </summary>
    public static bool TryParseClock(string cell, out double seconds)
    {
        Match match = Clock().Match(cell);
        if (!match.Success || !CsvNumbers.TryParse(match.Groups["seconds"].Value, out seconds))
        {
            seconds = double.NaN;
            return false;
        }

        seconds += 3600 * int.Parse(match.Groups["hours"].Value, CultureInfo.InvariantCulture);
        seconds += 60 * int.Parse(match.Groups["minutes"].Value, CultureInfo.InvariantCulture);
        if (DateOnly.TryParseExact(match.Groups["date"].Value, "yyyy-MM-dd", out DateOnly date))
        {
            seconds += (date.ToDateTime(TimeOnly.MinValue) - DateTime.UnixEpoch).TotalSeconds;
        }

        return true;
    }

    /// <summary>Where the heading names no unit, the first number settles it: seconds, or a finer Unix time.</summary>
    public double ToSeconds(double number)
    {
        if (!double.IsFinite(number))
        {
            return number;
        }

        _unitsPerSecond ??= UnixUnitsPerSecond.FirstOrDefault(
            units => number / units is >= EarliestUnixTime and < LatestUnixTime, defaultValue: 1);
        return number / _unitsPerSecond.Value;
    }

    [GeneratedRegex(@"(?<![a-z])secs?\z", RegexOptions.IgnoreCase)]
    private static partial Regex SecondsOfAStamp();

    [GeneratedRegex(@"(^|(?<date>[-./0-9]+)[T ])"
        + "(?<hours>[0-9]{1,2}):(?<minutes>[0-9]{2}):(?<seconds>[0-9]{2}([.,][0-9]+)?)")]
    private static partial Regex Clock();
}
