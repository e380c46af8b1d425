namespace RiskCbf.Stage.Robots;

internal enum FindingLevel
{
    Note,
    Warning,

    /// <summary>The parameters are proved to be wrong, and <c>check</c> exits with 2.</summary>
    Error,
}

/// <summary>What a finding rests on.</summary>
internal enum Basis
{
    /// <summary>A linear program, a formula, or an example that shows it.</summary>
    Exact,

    /// <summary>States that were tried. What held for all of them may fail for another.</summary>
    Sampled,
}

/// <summary>One thing that <c>risk-cbf check</c> has to say.</summary>
/// <param name="Kind">A fixed word for programs, such as <c>redundant_face</c>.</param>
/// <param name="Severity">How bad it is.</param>
/// <param name="Basis">What it rests on.</param>
/// <param name="Message">A sentence for people.</param>
/// <param name="State">A state that shows it, if there is one.</param>
internal sealed record Finding(
    string Kind, FindingLevel Severity, Basis Basis, string Message, double[]? State = null);
