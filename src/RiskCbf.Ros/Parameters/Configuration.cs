using System.Collections;

namespace RiskCbf.Ros.Parameters;

/// <summary>What a node built from its parameters, with the values in force. A change makes a new one.</summary>
internal sealed class Configuration<T>
{
    private readonly ParameterOverrides _overrides;
    private readonly Func<ParameterReader, T> _build;
    private readonly Dictionary<string, ParameterSetting> _settings;
    private readonly bool _frozen;

    /// <exception cref="InputException">A value is bad or missing, or a key is unknown.</exception>
    public Configuration(ParameterOverrides overrides, Func<ParameterReader, T> build)
    {
        (_overrides, _build) = (overrides, build);
        var reader = new ParameterReader(overrides);
        Value = build(reader);
        Warnings = reader.Finish();
        UseSimTime = reader.Get(StandardParameters.UseSimTime);
        _frozen = reader.Get(StandardParameters.ReadOnly);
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

    public bool IsReadOnly(Parameter parameter) => _frozen || !parameter.Live;

    /// <summary>The same parameters built again, for when something else that the build reads has changed.</summary>
    public Configuration<T> Rebuilt() => new(_overrides, _build);

    /// <summary>The configuration after the changes, or this same one if they change nothing.</summary>
    /// <param name="changes">Names with their new values. A null value unsets its parameter.</param>
    /// <exception cref="InputException">The changes are refused, all of them.</exception>
    public Configuration<T> With(IEnumerable<(string Name, object? Value)> changes)
    {
        // Giving a read-only parameter the value that it has is no error, so that a dump can be loaded again.
        var real = changes.Reverse().DistinctBy(change => change.Name).Where(IsReal).ToList();
        if (real.Count == 0)
        {
            return this;
        }

        // Before the build, whose complaint about the consequences would hide the plain reason.
        real.ForEach(change => RefuseIfReadOnly(DeclarationOf(change.Name)));
        var next = new Configuration<T>(_overrides.With(real), _build);
        foreach (var (name, _) in real.Where(change => DeclarationOf(change.Name) is null))
        {
            RefuseIfReadOnly(next.DeclarationOf(name)
                ?? throw new InputException($"unknown parameter {InputException.Quote(name)}"));
        }

        return next;
    }

    private bool IsReal((string Name, object? Value) change)
    {
        if (change.Name.Length > ParameterFile.MaxNameLength || change.Name.Any(char.IsControl))
        {
            throw new InputException($"unknown parameter {InputException.Quote(change.Name)}");
        }

        if (DeclarationOf(change.Name) is not { } parameter)
        {
            return true;
        }

        return change.Value is null
            ? _overrides.Find(change.Name) is not null
            : !Holds(change.Name, ParameterConversion.Convert(
                parameter, new ParameterOverride(change.Name, WrittenValue.Of(change.Value), new("", 0, 0))));
    }

    private void RefuseIfReadOnly(Parameter? parameter)
    {
        if (_frozen)
        {
            throw new InputException($"the node was started with '{StandardParameters.ReadOnly.Name}'");
        }

        if (parameter is { Live: false })
        {
            throw new InputException($"'{parameter.Name}' is read-only; restart the node to change it");
        }
    }
}
