namespace RiskCbf.Barriers;

/// <summary>What a set needs to know of its filter. ε is 1 under the expectation.</summary>
internal sealed record SetContext(Model Model, Disturbance Disturbance, double Alpha, double Epsilon);
