using RiskCbf.Expressions;
using RiskCbf.Numerics;

namespace RiskCbf.Barriers;

/// <summary>A barrier that the user wrote as a formula, with the bound on its curvature that they state.</summary>
internal sealed class ExpressionFunction : BarrierFunction
{
    private readonly Term _h;
    private readonly int _states;
    private readonly CompiledFormulas _formulas;

    // h, its gradient and its Hessian, one after the other.
    private readonly double[] _results;

    // The states, and then the time.
    private readonly double[] _variables;

    public ExpressionFunction(Term h, int states, double curvature, string setting)
    {
        _h = h;
        _states = states;
        _variables = new double[states + 1];
        DependsOnTime = Calculus.Degree(h, states, 1) > 0;
        Term[] gradient = Calculus.Gradient(h, 0, states);
        Term[] hessian = [.. gradient.SelectMany(derivative => Calculus.Gradient(derivative, 0, states))];
        _formulas = new CompiledFormulas([h, .. gradient, .. hessian], setting);
        _results = new double[1 + gradient.Length + hessian.Length];
        Curvature = Dense.Identity(states, curvature);
    }

    public override double[] Curvature { get; }

    public bool DependsOnTime { get; }

    public override void SetTime(double seconds) => _variables[_states] = seconds;

    public override Term AsFormula() => _h;

    public override double Evaluate(ReadOnlySpan<double> x, Span<double> gradient)
    {
        x.CopyTo(_variables);
        _formulas.Evaluate(_variables, _results);
        _results.AsSpan(1, _states).CopyTo(gradient);
        return _results[0];
    }

    public override ReadOnlySpan<double> Hessian() => _results.AsSpan(1 + _states);

    /// <summary>The axis of each state that appears in the formula.</summary>
    public override IEnumerable<double[]> GradientSpan()
    {
        IEnumerable<double[]> axes = Dense.Identity(_states).Chunk(_states);
        return axes.Where((_, state) => Calculus.Degree(_h, state, 1) > 0);
    }

    public override Quadric? AsQuadric()
    {
        if (DependsOnTime || Calculus.Degree(_h, 0, _states) > 2)
        {
            return null;
        }

        var origin = new double[_states];
        var slope = new double[_states];
        double height = Evaluate(origin, slope);
        return Dense.IsFinite(_results) ? new Quadric(Hessian().ToArray(), slope, height, origin) : null;
    }
}
