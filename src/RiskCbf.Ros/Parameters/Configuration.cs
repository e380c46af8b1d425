using System.Collections;

namespace RiskCbf.Ros.Parameters;

/// <summary>What a node built from its parameters, with the values in force. A change makes a new one.</summary>
internal sealed class Configuration<T>
{
    private readonly ParameterOverrides _overrides;
    private readonly Func<ParameterReader, T> _build;
    private readonly Dictionary<string, ParameterSetting> _settings;
    private readonly bool _allAreReadOnly;

    /// <exception cref="InputException">A value is bad or missing, or a key is unknown.</exception>
    public Configuration(ParameterOverrides overrides, Func<ParameterReader, T> build)
    {
        _overrides = overrides;
        _build = build;
        var reader = new ParameterReader(overrides);
        Value = build(reader);
        Warnings = reader.Finish();
        UseSimTime = reader.Get(StandardParameters.UseSimTime);
        _allAreReadOnly = reader.Get(StandardParameters.ReadOnly);
        _settings = reader.Settings.ToDictionary(setting => setting.Declaration.Name);
    }

    public T Value { get; }

    /// <summary>The keys that were ignored as another node's.</summary>
    public IReadOnlyList<string> Warnings { get; }

    public bool UseSimTime { get; }

    /// <summary>
    /// The names that have a value in force, sorted. The others are left out, because <c>ros2 param dump</c> would
    /// write them as <c>null</c>, which rcl reads as a string.
    /// </summary>
    public IEnumerable<string> Names =>
        _settings.Keys.Where(name => ValueOf(name) is not null).Order(StringComparer.Ordinal);

    public Parameter? DeclarationOf(string name) => _settings.GetValueOrDefault(name)?.Declaration;

    public object? ValueOf(string name) => _settings.GetValueOrDefault(name)?.Value;

    /// <summary>Whether the parameter has this value in force. Arrays are compared by their elements.</summary>
    public bool Holds(string name, object? value) =>
        StructuralComparisons.StructuralEqualityComparer.Equals(ValueOf(name), value);

    public bool IsReadOnly(Parameter parameter) => _allAreReadOnly || !parameter.Live;

    /// <summary>The same parameters built again, for when something else that the build reads has changed.</summary>
    public Configuration<T> Rebuilt() => new(_overrides, _build);

    /// <summary>The configuration after the changes, or this same one if they change nothing.</summary>
    /// <param name="changes">Names with their new values. A null value unsets its parameter.</param>
    /// <exception cref="InputException">The changes are refused, all of them.</exception>
    public Configuration<T> With(IEnumerable<(string Name, object? Value)> changes)
    {
        // Giving a read-only parameter the value that it has is no error, so that a dump can be loaded again.
        var lastForEachName = changes.Reverse().DistinctBy(change => change.Name);
        var effective = lastForEachName.Where(change => WouldChange(change.Name, change.Value)).ToList();
        if (effective.Count == 0)
        {
            return this;
        }

        // Before the build, whose complaint about the consequences would hide the plain reason.
        effective.ForEach(change => RefuseIfReadOnly(DeclarationOf(change.Name)));
        var next = new Configuration<T>(_overrides.With(effective), _build);
        var newNames = effective.Select(change => change.Name).Where(name => DeclarationOf(name) is null);
        foreach (string name in newNames)
        {
            RefuseIfReadOnly(next.DeclarationOf(name) ?? throw Unknown(name));
        }

        return next;
    }

    private static InputException Unknown(string name) => new($"unknown parameter {InputException.Quote(name)}");

    private bool WouldChange(string name, object? value)
    {
        if (!ParameterFile.IsPrintableName(name))
        {
            throw Unknown(name);
        }

        Parameter? parameter = DeclarationOf(name);
        if (parameter is null)
        {
            return true;
        }

        if (value is null)
        {
            return _overrides.Find(name) is not null;
        }

        var request = new ParameterOverride(name, WrittenValue.Of(value), new ParameterOrigin("", Line: 0, Layer: 0));
        return !Holds(name, ParameterConversion.Convert(parameter, request));
    }

    private void RefuseIfReadOnly(Parameter? parameter)
    {
        if (_allAreReadOnly)
        {
            throw new InputException($"the node was started with '{StandardParameters.ReadOnly.Name}'");
        }

        if (parameter is { Live: false })
        {
            throw new InputException($"'{parameter.Name}' is read-only; restart the node to change it");
        }
    }
}
