namespace RiskCbf.Stage.Sets;

/// <summary>One value of a set's <c>type</c>.</summary>
/// <param name="Name">What the user writes.</param>
/// <param name="Parameters">The class that declares its parameters, from which the docs list them.</param>
/// <param name="Read">Reads those parameters.</param>
internal sealed record SetType(string Name, Type Parameters, Func<SetRequest, SafeSet> Read);
