using RiskCbf.Expressions;

namespace RiskCbf;

/// <summary>
/// How the plant brakes. With one, the filter passes a command only if this policy keeps the plant in every set
/// afterwards. The model may then have any relative degree, and need not be affine in its inputs.
/// </summary>
public sealed class BackupPolicy
{
    /// <summary>The most steps in a horizon.</summary>
    internal const int MaxSteps = 10_000;

    internal const string PolicySetting = "backup.policy";
    internal const string HorizonSetting = "backup.horizon";

    /// <summary>Describes the policy.</summary>
    /// <param name="formulas">
    /// For each input, a formula of the states, the model's constants, <c>dt</c> and the time <c>t</c>. Its value is
    /// clipped to the input limits.
    /// </param>
    /// <param name="horizon">The seconds for which the policy is followed. The plant must be at rest by then.</param>
    public BackupPolicy(IReadOnlyList<string> formulas, double horizon)
    {
        ArgumentNullException.ThrowIfNull(formulas);
        Formulas = [.. formulas];
        Horizon = Require.Positive(horizon, HorizonSetting);
    }

    /// <summary>The formula for each input.</summary>
    public IReadOnlyList<string> Formulas { get; }

    /// <summary>The seconds for which the policy is followed.</summary>
    public double Horizon { get; }

    /// <summary>The horizon in whole steps, rounded up.</summary>
    internal int Steps(double dt)
    {
        double steps = Math.Max(Math.Ceiling(Horizon / dt - 1e-9), 1);
        Require.That(steps <= MaxSteps, HorizonSetting, $"is {steps} steps of dt, but may be at most {MaxSteps}");
        return (int)steps;
    }

    /// <summary>The formulas, in the states and then the time.</summary>
    internal Term[] Parse(Model model, double dt)
    {
        Require.That(Formulas.Count == model.InputCount, PolicySetting,
            $"has {Formulas.Count} formulas, but needs {model.InputCount}: {model.OneForEachInput}");
        Parser parser = model.ParserOfStatesAndTime(dt);
        return [.. Formulas.Select((text, j) => parser.Parse(text, PolicySetting, $"for '{model.InputNames[j]}' "))];
    }
}
