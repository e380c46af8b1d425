using System.Diagnostics.CodeAnalysis;

namespace RiskCbf.Ros.Parameters;

/// <summary>A parameter that a configuration has, and the value in force. That is null while it is unset.</summary>
internal sealed record ParameterSetting(Parameter Declaration, object? Value);

/// <summary>
/// Reads a node's configuration. Which parameters exist depends on the values of others, so a parameter exists by being
/// asked for, and <see cref="Finish"/> refuses whatever was given and never asked for.
/// </summary>
/// <remarks>Every method reports bad input as an <see cref="InputException"/> with the file and the line.</remarks>
internal sealed class ParameterReader
{
    private readonly ParameterOverrides _overrides;
    private readonly OrderedDictionary<string, ParameterSetting> _settings = [];

    public ParameterReader(ParameterOverrides overrides)
    {
        if (overrides.Missed.Count > 0)
        {
            throw new InputException(overrides.Missed[0].Message);
        }

        _overrides = overrides;
    }

    /// <summary>Every parameter asked for so far, in order.</summary>
    public IReadOnlyCollection<ParameterSetting> Settings => _settings.Values;

    /// <summary>The value given, or else the default. With neither, the parameter is reported as missing.</summary>
    public T Get<T>(Parameter<T> parameter)
        where T : notnull =>
        TryGet(parameter, out var value) ? value : throw Error(parameter, $"is required. {parameter.Description}");

    /// <summary>For an optional parameter whose default follows from other parameters.</summary>
    public T Get<T>(Parameter<T> parameter, T fallback)
        where T : notnull => TryGet(parameter, out var value) ? value : fallback;

    /// <summary>The value given, or else the default. False with neither.</summary>
    public bool TryGet<T>(Parameter<T> parameter, [MaybeNullWhen(false)] out T value)
        where T : notnull
    {
        object? found = _overrides.Find(parameter.Name) is { } written
            ? ParameterConversion.Convert(parameter, written)
            : parameter.DefaultValue;
        _settings[parameter.Name] = new ParameterSetting(parameter, found);
        if (found is null)
        {
            value = default;
            return false;
        }

        // The caller may change its array, which must change neither the default nor what the node reports.
        value = (T)(found is Array array ? array.Clone() : found);
        return true;
    }

    /// <summary>A list that must have <paramref name="length"/> numbers.</summary>
    /// <param name="parameter">The declaration.</param>
    /// <param name="length">The length needed.</param>
    /// <param name="each">What each number stands for, such as "state", for the message.</param>
    public double[] GetVector(Parameter<double[]> parameter, int length, string each)
    {
        double[] values = Get(parameter);
        if (values.Length != length)
        {
            throw Error(parameter, $"has {values.Length} values, but needs {length}: one for each {each}");
        }

        return values;
    }

    /// <summary>A matrix, flat and row by row, however it was written. Null allows any number of rows from 1.</summary>
    public double[] GetMatrix(Parameter<double[]> parameter, int? rows, int columns)
    {
        double[] values = Get(parameter);
        if (RowLength(parameter) is { } written && written != columns)
        {
            throw Error(parameter, $"has rows of {written} values, but needs rows of {columns}");
        }

        long rowCount = rows ?? Math.Max(1, values.Length / Math.Max(1, columns));
        if (values.Length != rowCount * columns)
        {
            string needed = rows is null
                ? $"one or more rows of {columns}"
                : $"{rowCount * columns}: a {rows} by {columns} matrix, row by row";
            throw Error(parameter, $"has {values.Length} values, but needs {needed}");
        }

        return values;
    }

    /// <summary>The length of a matrix's rows, if the user wrote it as a list of rows.</summary>
    public int? RowLength(Parameter<double[]> parameter) => _overrides.Find(parameter.Name) is { } written
        ? ParameterConversion.Unwrap(parameter, written).RowLength
        : null;

    /// <summary>Whether the user gave a value. Asking also makes the key a known one, even if it is not read.</summary>
    public bool IsSet(Parameter parameter)
    {
        _settings.TryAdd(parameter.Name, new ParameterSetting(parameter, null));
        return _overrides.Find(parameter.Name) is not null;
    }

    /// <summary>
    /// Of two ways to say one thing, the one that the later source sets, or null if neither is set. One source may not
    /// set both. The other stays known, but out of force and out of a dump.
    /// </summary>
    public Parameter<T>? Later<T>(Parameter<T> first, Parameter<T> second)
        where T : notnull
    {
        const int Unset = -1;
        int firstLayer = IsSet(first) ? OriginOf(first)!.Layer : Unset;
        int secondLayer = IsSet(second) ? OriginOf(second)!.Layer : Unset;
        if (firstLayer == Unset && secondLayer == Unset)
        {
            return null;
        }

        if (firstLayer == secondLayer)
        {
            throw Error(second, $"and '{first.Name}' are both set here; keep one of them");
        }

        return firstLayer > secondLayer ? first : second;
    }

    /// <summary>What follows a prefix such as <c>model.constants.</c> in the names given. Read each of them.</summary>
    public IReadOnlyList<string> NamesUnder(string prefix) =>
    [
        .. _overrides.Values
            .Where(value => value.Name.StartsWith(prefix, StringComparison.Ordinal))
            .Select(value => value.Name[prefix.Length..]),
    ];

    /// <summary>Where the value was written, or null if it was not.</summary>
    public ParameterOrigin? OriginOf(Parameter parameter) => _overrides.Find(parameter.Name)?.Origin;

    /// <summary>An error to throw, which reads "file:line: 'name' cause".</summary>
    public InputException Error(Parameter parameter, string cause) => Error(parameter.Name, cause);

    /// <summary>
    /// An error to throw about a parameter, or about a group such as a safe set. When it is about something missing and
    /// a misspelt key is the likely reason, it reports that key instead.
    /// </summary>
    public InputException Error(string name, string cause)
    {
        ParameterOverride? given = _overrides.Find(name);
        if (given is null && FindMisspelling() is { } misspelling)
        {
            return misspelling;
        }

        given ??= _overrides.Values.FirstOrDefault(key => key.Name.StartsWith(name + ".", StringComparison.Ordinal));
        ParameterOrigin origin = given?.Origin ?? new ParameterOrigin(_overrides.Files, Line: 0, Layer: 0);
        return origin.Error($"'{name}' {cause}");
    }

    /// <summary>Refuses unknown keys. Call it once everything has been read.</summary>
    /// <returns>A warning for each key that is ignored because it seems to be another node's.</returns>
    /// <remarks>
    /// A key under a wildcard may be another node's if its file also has sections for single nodes, or sets nothing of
    /// this node's. Even then it is refused if it resembles one of this node's names.
    /// </remarks>
    public IReadOnlyList<string> Finish()
    {
        Get(StandardParameters.UseSimTime);
        Get(StandardParameters.ReadOnly);
        var ownLayers = _overrides.Values
            .Where(value => _settings.ContainsKey(value.Name) && !StandardParameters.Include(value.Name))
            .Select(value => value.Origin.Layer)
            .ToHashSet();
        List<string> warnings = [];
        foreach (ParameterOverride key in Unclaimed())
        {
            bool mayBeAnothers = key.Audience == Audience.SeveralNodes
                || (key.Audience == Audience.AnyNode && !ownLayers.Contains(key.Origin.Layer));
            if (!mayBeAnothers || _settings.Keys.Any(name => UnknownKeys.Resembles(key.Name, name)))
            {
                throw UnknownKeys.Error(key, _settings.Keys);
            }

            warnings.Add(key.Origin.Locate($"ignoring {InputException.Quote(key.Name)}, taken to be another node's"));
        }

        return warnings;
    }

    private IEnumerable<ParameterOverride> Unclaimed() => _overrides.Values
        .Where(value => !_settings.ContainsKey(value.Name) && !StandardParameters.Include(value.Name));

    // Reading has not ended, so an unclaimed key may yet be real: wall_b.type is no slip for wall_a.type if a list of
    // names has both.
    private InputException? FindMisspelling()
    {
        HashSet<string> listedNames = [.. _settings.Values.SelectMany(setting => setting.Value as string[] ?? [])];
        var missingNames = _settings.Keys.Reverse().Where(name => _overrides.Find(name) is null);
        foreach (string name in missingNames)
        {
            foreach (ParameterOverride key in Unclaimed().Where(key => UnknownKeys.IsSlipFor(key.Name, name)))
            {
                string group = UnknownKeys.FirstPart(key.Name);
                bool isInAnotherRealGroup = group != UnknownKeys.FirstPart(name) && listedNames.Contains(group);
                if (!isInAnotherRealGroup)
                {
                    return UnknownKeys.Error(key, [name]);
                }
            }
        }

        return null;
    }
}
