using RiskCbf.Expressions;
using RiskCbf.Models;

namespace RiskCbf;

/// <summary>
/// The inverted pendulum of Kishida's paper: <c>θ⁺ = θ + ω dt</c> and <c>ω⁺ = ω + (sin θ + u) dt</c>, with θ
/// measured from upright.
/// </summary>
public sealed class PendulumModel : Model
{
    private readonly double _dt;

    /// <summary>Describes the pendulum.</summary>
    /// <param name="dt">The length of a step, in seconds.</param>
    public PendulumModel(double dt)
        : base(["theta", "omega"], ["torque"])
    {
        _dt = Require.Positive(dt, "dt");
        Structure = new ModelStructure(A: [1, dt, double.NaN, double.NaN], B: [0, dt], C: [0, 0]);
    }

    internal override ModelStructure Structure { get; }

    internal override double? StepLength => _dt;

    internal override void Evaluate(ReadOnlySpan<double> x, Span<double> drift, Span<double> gain)
    {
        drift[0] = x[0] + x[1] * _dt;
        drift[1] = x[1] + Math.Sin(x[0]) * _dt;
        Structure.B.CopyTo(gain);
    }

    private protected override Term[] Formulas()
    {
        Term theta = Term.Variable(0);
        Term omega = Term.Variable(1);
        Term torque = Term.Variable(2);
        return [theta + omega * _dt, omega + Term.Of(Operation.Sin, theta) * _dt + _dt * torque];
    }
}
