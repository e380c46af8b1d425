using System.Diagnostics.CodeAnalysis;
using System.Reflection;

namespace RiskCbf.Ros.Parameters;

/// <summary>The one declaration of a parameter, from which its checks, its descriptor and its docs follow.</summary>
internal abstract record Parameter(string Name, string Description)
{
    private static readonly Dictionary<Type, ParameterType> Types = new()
    {
        [typeof(bool)] = ParameterType.Bool,
        [typeof(long)] = ParameterType.Integer,
        [typeof(double)] = ParameterType.Double,
        [typeof(string)] = ParameterType.String,
        [typeof(double[])] = ParameterType.DoubleArray,
        [typeof(string[])] = ParameterType.StringArray,
    };

    public abstract ParameterType Type { get; }

    /// <summary>The default, or null if there is none.</summary>
    public object? DefaultValue { get; protected init; }

    /// <summary>It may be left out although it has no default. Read it with <c>TryGet</c> or a fallback.</summary>
    public bool Optional { get; init; }

    /// <summary>It may change while the node runs.</summary>
    public bool Live { get; init; }

    /// <summary>What a number, or each number of a list, may be.</summary>
    public NumberRange Range { get; init; } = NumberRange.Finite;

    /// <summary>What a string, or each string of a list, may be. Empty allows any.</summary>
    public IReadOnlyList<string> Choices { get; init; } = [];

    public bool Required => DefaultValue is null && !Optional;

    /// <summary>The range or the choices in words, or empty if any ordinary value will do.</summary>
    public string Constraint
    {
        get
        {
            if (Choices.Count > 0)
            {
                return $"one of {string.Join(", ", Choices)}";
            }

            return Range == NumberRange.Finite ? "" : Range.ToString();
        }
    }

    public static ParameterType TypeOf(Type type) => Types.TryGetValue(type, out ParameterType found)
        ? found
        : throw new NotSupportedException($"A parameter cannot be a {type.Name}.");

    /// <summary>The declarations in a type's static fields, in the order written.</summary>
    public static IEnumerable<Parameter> DeclaredIn(
        [DynamicallyAccessedMembers(
            DynamicallyAccessedMemberTypes.PublicFields | DynamicallyAccessedMemberTypes.NonPublicFields)]
        Type type) =>
        type.GetFields(BindingFlags.Static | BindingFlags.Public | BindingFlags.NonPublic)
            .Select(field => field.GetValue(null))
            .OfType<Parameter>();
}

/// <summary>
/// A parameter of type bool, long, double, string, double[] or string[]. It is required unless it has a
/// <see cref="Default"/> or is <see cref="Parameter.Optional"/>, and read-only unless it is
/// <see cref="Parameter.Live"/>.
/// </summary>
/// <example>
/// <code>
/// static readonly Parameter&lt;double&gt; Alpha = new("alpha", "How fast h may fall.")
/// {
///     Range = NumberRange.Closed(0, 1),
///     Live = true,
/// };
/// </code>
/// </example>
internal sealed record Parameter<T>(string Name, string Description) : Parameter(Name, Description)
    where T : notnull
{
    public override ParameterType Type { get; } = TypeOf(typeof(T));

    public T? Default
    {
        get => DefaultValue is T value ? value : default;
        init => DefaultValue = value;
    }

    /// <summary>The same parameter in a group that the user names: <c>normals</c> as <c>wedge.normals</c>.</summary>
    public Parameter<T> Under(string group) => this with { Name = $"{group}.{Name}" };
}
