namespace RiskCbf.Barriers;

/// <summary>One barrier of a set.</summary>
/// <param name="Name">The set's name, with the face if it has several.</param>
/// <param name="Function">h</param>
/// <param name="Condition">Its condition, if that is not the usual one for such a function.</param>
/// <param name="SlopeAtBoundary">The least ‖∇h‖ on the boundary, if known, for use where ∇h vanishes.</param>
internal sealed record BarrierDefinition(
    string Name, BarrierFunction Function, Condition? Condition = null, double SlopeAtBoundary = 0);
