using RiskCbf.Arm.Kinematics;
using RiskCbf.Arm.Motion;
using RiskCbf.Barriers;

namespace RiskCbf.Arm.Conditions;

/// <summary>A joint's limit, or any other barrier that is given as a function of the joints.</summary>
internal sealed class JointSpaceBarrier(BarrierDefinition definition, SetContext context, JointUncertainty uncertainty)
    : ArmBarrier(definition.Name, context, uncertainty)
{
    // A constraint asks for this much more than is needed, so that the solver's rounding passes the check.
    private const double Rounding = 1e-9;

    // A curved barrier is sampled at every eighth point of the way to the stop.
    private const int SampleSpacing = 8;

    private readonly BarrierFunction _function = definition.Function;
    private readonly bool _isAffine = definition.Function.Curvature.Length == 0;
    private readonly double _epsilon = context.Epsilon;
    private readonly double[] _gradient = new double[context.Model.StateCount];
    private double _curvatureMargin;
    private double _estimateMargin;
    private double _atStart;
    private double _atEarliestStop;
    private double _required;

    public override double Value => _atStart;

    public override void Gradient(ArmPath path, Span<double> gradient) =>
        _function.Evaluate(path.Start.Commanded, gradient);

    public override bool TryFindWayOut(ArmPath path, Span<double> gradient)
    {
        _function.Evaluate(path.EarliestStop.Commanded, gradient);
        return true;
    }

    public override bool Begin(ArmPath path)
    {
        double value = _function.Evaluate(path.EarliestStop.Commanded, _gradient);
        if (!_isAffine || Noise == default || Uncertainty.Varies)
        {
            Noise = Uncertainty.Along(_gradient);
            _curvatureMargin = Uncertainty.CurvatureMargin(_function.Curvature, _epsilon);
        }

        _estimateMargin = Kappa * Noise.EstimateStdDev;
        _atEarliestStop = value - _estimateMargin;
        _atStart = path.EarliestStop == path.Start ? _atEarliestStop : Evaluate(path.Start);
        _required = RequiredAtStop(_atEarliestStop, Noise, path);
        NeedsRetreat = _required > _atEarliestStop;
        return double.IsFinite(_required) && double.IsFinite(_atStart);
    }

    public override bool Check(ArmPath path, InsideMargin rule, PathConstraints constraints)
    {
        double required = RequiredUnder(rule, _required, _atEarliestStop, Rounding);
        double atStop = Evaluate(path.Stop);
        NextValue = atStop;
        Violation = Math.Max(required - atStop, 0);
        if (!(atStop >= required))
        {
            // A tangent plane falls short of a curved barrier, so it asks for a little more.
            constraints.Add(Waypoint.Stop, _gradient, path.Stop, (_isAffine ? 1 : 1.001) * Violation + Rounding);
            return false;
        }

        if (!path.HasBrakingSegment)
        {
            return true;
        }

        NextValue = Evaluate(path.Next);
        return _isAffine || StaysClearWhileBraking(path);
    }

    protected override double MarginAfter(in BarrierNoise noise, double steps) =>
        base.MarginAfter(noise, steps) + Uncertainty.Weight(steps) * _curvatureMargin;

    private bool StaysClearWhileBraking(ArmPath path)
    {
        double floor = Math.Min(Margin, _atStart) - Rounding;
        for (int point = 0; point < JointSegment.Divisions; point += SampleSpacing)
        {
            double shortfall = floor - Evaluate(path.BrakingSegment[point]);
            if (!(shortfall <= 0))
            {
                Violation = shortfall;
                return false;
            }
        }

        return true;
    }

    private double Evaluate(JointConfiguration at) => _function.Evaluate(at.Commanded, _gradient) - _estimateMargin;
}
