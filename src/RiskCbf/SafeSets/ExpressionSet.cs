using RiskCbf.Barriers;
using RiskCbf.Expressions;
using RiskCbf.Numerics;

namespace RiskCbf;

/// <summary>Where an <see cref="ExpressionSet"/> expands h to bound the risk. Both are sound.</summary>
public enum ExpansionPoint
{
    /// <summary>At the mean of the next state.</summary>
    Mean,

    /// <summary>At the worst-case CVaR of each component of the next state, as in Kishida's paper.</summary>
    Cvar,
}

/// <summary>The states with <c>h(x) ≥ 0</c>, for an h written as a formula.</summary>
public sealed class ExpressionSet : SafeSet
{
    // A stated curvature may fall short of the true one by this fraction, so that nine digits of it are enough.
    private const double CurvatureRounding = 1e-9;

    private readonly string _h;
    private readonly double? _curvature;

    /// <summary>Describes the set.</summary>
    /// <param name="name">The set's name.</param>
    /// <param name="h">A formula in the model's states and constants, and the time <c>t</c>.</param>
    /// <param name="curvature">A σ ≥ 0 with <c>∇²h ⪰ −σI</c> everywhere. The guarantee rests on it.</param>
    public ExpressionSet(string name, string h, double curvature)
        : this(name, h, (double?)curvature)
    {
    }

    /// <summary>Describes a set for a filter with a backup policy, which needs no bound on the curvature.</summary>
    /// <param name="name">The set's name.</param>
    /// <param name="h">A formula in the model's states and constants, and the time <c>t</c>.</param>
    public ExpressionSet(string name, string h)
        : this(name, h, curvature: null)
    {
    }

    internal ExpressionSet(string name, string h, double? curvature)
        : base(name)
    {
        ArgumentNullException.ThrowIfNull(h);
        _h = h;
        _curvature = curvature is { } given ? Require.NotNegative(given, Setting("curvature")) : null;
    }

    /// <summary>Where h is expanded.</summary>
    public ExpansionPoint ExpandAt { get; init; }

    internal override IEnumerable<BarrierDefinition> Define(SetContext context)
    {
        Model model = context.Model;
        Term term = model.ParserOfStatesAndTime(context.Dt).Parse(_h, Setting("h"));
        Require.That(Calculus.Degree(term, 0, model.StateCount) > 0, Setting("h"), "does not depend on any state");
        Require.That(
            !term.Uses(Operation.Sign),
            Setting("h"),
            "uses sign, whose jump no curvature can bound. h must be continuous");
        Require.That(_curvature is not null || context.HasBackup, Setting("curvature"), "is required");
        var function = new ExpressionFunction(term, model.StateCount, _curvature ?? 0, Setting("h"));

        // Only a quadratic's curvature can be checked here once and for all.
        if (!context.HasBackup && function.AsQuadric() is { } quadric)
        {
            double needed = Symmetric.LargestEigenvalue(quadric.Curvature, model.StateCount);
            Require.That(_curvature >= needed * (1 - CurvatureRounding), Setting("curvature"),
                $"is {_curvature}, but the Hessian of {Setting("h")} has the eigenvalue {-needed:G9}, so it "
                + $"needs {needed:G9}");
        }

        double[]? shift = ExpandAt == ExpansionPoint.Cvar ? context.Disturbance.ComponentRisks(context.Epsilon) : null;
        var condition = new CurvedCondition(
            function, function.Curvature, Convexity.Nonconvex, context.Disturbance, context.Epsilon, shift);
        return [new BarrierDefinition(Name, function, condition)];
    }
}
