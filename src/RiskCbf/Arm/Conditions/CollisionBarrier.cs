using RiskCbf.Arm.Collision;
using RiskCbf.Arm.Geometry;
using RiskCbf.Arm.Kinematics;
using RiskCbf.Arm.Motion;
using RiskCbf.Barriers;
using RiskCbf.Numerics;

namespace RiskCbf.Arm.Conditions;

/// <summary>
/// The distance between two bodies, less their clearance. Most pairs are far apart, and meet the conditions with the
/// hulls around their whole shapes. Only the others are measured piece by piece.
/// </summary>
internal sealed class CollisionBarrier : ArmBarrier
{
    /// <summary>
    /// h is zero this far outside the clearance, in metres. A path may use that room between its waypoints: a link
    /// that slides along a surface dips a little, and the proof that it does no more needs some slack too.
    /// </summary>
    public const double PathAllowance = 0.2e-3;

    // A constraint asks for this much more than is needed, in metres, since the distance is not linear in the joints.
    private const double Overshoot = 1e-5;
    private const double LargestOvershoot = 5e-5;

    // In joint space: the longest way out that an arm takes by itself if it cannot meet the condition.
    private const double LongestRetreat = 0.1;

    private readonly KinematicChain _chain;
    private readonly PairDistance _distance;
    private readonly double[] _levers;
    private readonly double[] _gradientAtEarliestStop;
    private readonly double[] _gradient;
    private BarrierNoise _noiseBound;

    // What is taken off a distance, and the lower bounds on distances that this step has found so far.
    private double _offset;
    private Separation _hullsAtEarliestStop;
    private Separation _atEarliestStop;
    private Separation _atStart;
    private bool _isMeasuredAtEarliestStop;
    private bool _hasTangentAtEarliestStop;

    public CollisionBarrier(
        BodyPair bodies, KinematicChain chain, PairDistance distance, SetContext context, JointUncertainty uncertainty)
        : base(bodies.Name, context, uncertainty)
    {
        int joints = context.Model.StateCount;
        Bodies = bodies;
        _chain = chain;
        _distance = distance;
        _levers = chain.Levers(joints);
        _noiseBound = uncertainty.Bound(_levers);
        _gradientAtEarliestStop = new double[joints];
        _gradient = new double[joints];
    }

    public BodyPair Bodies { get; }

    public override double Value => ToBarrier(_atStart.Distance);

    /// <summary>The distance that <see cref="Value"/> comes from.</summary>
    public double Distance => _atStart.Distance;

    /// <summary>Whether <see cref="Value"/> comes from the nearest pieces, and so is close to the truth.</summary>
    public bool IsMeasuredAtStart { get; private set; }

    /// <summary>A bound on <see cref="ArmBarrier.Margin"/> at any position.</summary>
    public double LargestMargin => MarginAfter(_noiseBound, steps: 1);

    public void Reset() => _distance.Reset();

    /// <summary>Allows a new search for a command to use the tangent plane at the earliest stop again.</summary>
    public void ForgetConstraints() => _hasTangentAtEarliestStop = false;

    /// <summary>The nearest points at the measured position, if <see cref="IsMeasuredAtStart"/>.</summary>
    public (Vector3D OnA, Vector3D OnB) NearestPoints(ArmPath path) => _distance.NearestPoints(_atStart, path.Start);

    public override void Gradient(ArmPath path, Span<double> gradient)
    {
        MeasureAtStart(path, double.PositiveInfinity);
        _distance.Gradient(_atStart, path.Start, gradient);
    }

    /// <summary>
    /// An arm must not swing far to part links that touch by design, or to flee from where a link only may be.
    /// </summary>
    public override bool TryFindWayOut(ArmPath path, Span<double> gradient)
    {
        _gradientAtEarliestStop.CopyTo(gradient);
        double shortfall = Margin - ToBarrier(_atEarliestStop.Distance);
        bool isKnown = !Bodies.A.IsEnvelope && !Bodies.B.IsEnvelope && _chain.PassiveTravel(path.Errors) == 0;
        return isKnown && Math.Abs(shortfall) < LongestRetreat * Math.Sqrt(Dense.Dot(gradient, gradient));
    }

    public override bool Begin(ArmPath path)
    {
        _offset = Bodies.Set.Clearance + PathAllowance + _chain.PassiveTravel(path.Errors);
        _hullsAtEarliestStop = _distance.BetweenHulls(path.EarliestStop);
        _atStart = path.EarliestStop == path.Start ? _hullsAtEarliestStop : _distance.BetweenHulls(path.Start);
        _isMeasuredAtEarliestStop = false;
        IsMeasuredAtStart = false;
        NeedsRetreat = false;
        Violation = 0;
        if (Uncertainty.Varies)
        {
            _noiseBound = Uncertainty.Bound(_levers);
        }

        Noise = _noiseBound;
        return true;
    }

    /// <summary>Makes <see cref="Value"/> close to the truth, or else at least the cutoff.</summary>
    public void MeasureAtStart(ArmPath path, double cutoff)
    {
        if (IsMeasuredAtStart || Value >= cutoff)
        {
            return;
        }

        double distance = ToDistance(cutoff);
        _atStart = _distance.Nearest(path.Start, distance);
        IsMeasuredAtStart = _atStart.Distance < distance;
        if (IsMeasuredAtStart && path.EarliestStop == path.Start)
        {
            TakeEarliestStop(path, _atStart);
        }
    }

    public override bool Check(ArmPath path, InsideMargin rule, PathConstraints constraints)
    {
        if (!_isMeasuredAtEarliestStop && HullsMeetCondition(path, out double atStop))
        {
            return CheckWay(path, atStop, constraints);
        }

        if (!_isMeasuredAtEarliestStop)
        {
            TakeEarliestStop(path, _distance.Nearest(path.EarliestStop));
        }

        double h = ToBarrier(_atEarliestStop.Distance);
        double travel = _chain.Travel(path.EarliestStop, path.Stop);
        double required = RequiredUnder(rule, RequiredAtStop(h, Noise, path), h, NumericalSlack(travel));
        if (h - travel >= required)
        {
            return CheckWay(path, h - travel, constraints);
        }

        // Distances deep inside an obstacle are slow to find and mislead, so a command heading there is turned first.
        double predicted = PredictAtStop(path, h);
        if (!_hasTangentAtEarliestStop && predicted < Math.Min(required, 0))
        {
            AddTangentAtEarliestStop(path, h, required, constraints);
            return false;
        }

        if (!CheckWay(path, h - travel, constraints))
        {
            return false;
        }

        Separation nearest = _distance.Nearest(path.Stop, ToDistance(required));
        if (nearest.Distance < ToDistance(required))
        {
            // The tangent plane is the more exact, the nearer it is taken to where the corrected command will end.
            bool endsNearEarliestStop = required - predicted > Math.Abs(h - required);
            if (endsNearEarliestStop && !_hasTangentAtEarliestStop)
            {
                AddTangentAtEarliestStop(path, h, required, constraints);
            }
            else
            {
                AddTangent(nearest, path.Stop, Waypoint.Stop, required, constraints);
            }

            return false;
        }

        NextValue = path.HasBrakingSegment ? NextValue : Math.Max(NextValue, required);
        return true;
    }

    /// <summary>Whether the bodies keep their clearance all along a path, without regard to margins.</summary>
    public bool KeepsClearance(ArmPath path)
    {
        double distance = ToDistance(-PathAllowance);
        return _distance.FindFirstDip(path.StepSegment, distance) == DipSearch.NoDip
            && (!path.HasBrakingSegment || _distance.FindFirstDip(path.BrakingSegment, distance) == DipSearch.NoDip);
    }

    /// <summary>
    /// Turning about the normal keeps a distance the same, but for the search's last digits. A motion straight
    /// inwards gets no such slack, however slow it is.
    /// </summary>
    private static double NumericalSlack(double travel) => Math.Min(1e-3 * travel, 10 * Gjk.Precision);

    private double ToBarrier(double distance) => distance - _offset - Kappa * Noise.EstimateStdDev;

    private double ToDistance(double h) => h + _offset + Kappa * Noise.EstimateStdDev;

    private double PredictAtStop(ArmPath path, double h) =>
        h + Dense.Dot(_gradientAtEarliestStop, path.Stop.Commanded)
        - Dense.Dot(_gradientAtEarliestStop, path.EarliestStop.Commanded);

    private void TakeEarliestStop(ArmPath path, Separation nearest)
    {
        _atEarliestStop = nearest;
        _isMeasuredAtEarliestStop = true;
        _distance.Gradient(nearest, path.EarliestStop, _gradientAtEarliestStop);
        Noise = Uncertainty.Along(_gradientAtEarliestStop);
        double h = ToBarrier(nearest.Distance);
        NeedsRetreat = RequiredAtStop(h, Noise, path) > h;
        if (path.EarliestStop == path.Start)
        {
            _atStart = nearest;
            IsMeasuredAtStart = true;
        }
    }

    /// <summary>
    /// The first condition, for the hulls. It tries ever dearer bounds on their distance at the stop.
    /// </summary>
    private bool HullsMeetCondition(ArmPath path, out double atStop)
    {
        double h = ToBarrier(_hullsAtEarliestStop.Distance);
        atStop = h - _chain.Travel(path.EarliestStop, path.Stop);
        if (h <= 0)
        {
            return false;
        }

        double required = RequiredAtStop(h, Noise, path);
        if (atStop < required)
        {
            atStop = ToBarrier(_distance.BetweenHullsAlong(_hullsAtEarliestStop.Normal, path.Stop));
        }

        if (atStop < required)
        {
            atStop = ToBarrier(_distance.BetweenHulls(path.Stop).Distance);
        }

        return atStop >= required;
    }

    /// <summary>The second condition.</summary>
    /// <param name="path">The path.</param>
    /// <param name="atStop">A lower bound on h at its stop.</param>
    /// <param name="constraints">Receives a constraint if the path dips too low.</param>
    private bool CheckWay(ArmPath path, double atStop, PathConstraints constraints)
    {
        double stepTravel = _chain.Travel(path.Start, path.Next);
        double brakingTravel = path.HasBrakingSegment ? _chain.Travel(path.Next, path.Stop) : 0;
        NextValue = Math.Max(Value - stepTravel, atStop - brakingTravel);

        // h falls no faster than the bodies travel, from either end.
        double lowest = (Value + atStop - stepTravel - brakingTravel) / 2;
        if (stepTravel + brakingTravel == 0 || lowest >= MarginAfter(_noiseBound, path.Steps))
        {
            return true;
        }

        double margin = MarginAfter(Noise, path.Steps);
        MeasureAtStart(path, margin);
        double floor = Math.Min(margin, Value);
        bool stepIsShort = Value - stepTravel >= floor;
        if (!stepIsShort && !CheckSegment(path, path.StepSegment, Waypoint.Next, ref floor, constraints))
        {
            return false;
        }

        NextValue = Math.Max(NextValue, floor - PathAllowance);
        if (!path.HasBrakingSegment)
        {
            return true;
        }

        // The next step starts here. If it got the allowance too, the arm could creep inwards step by step.
        double requiredAtNext = Math.Min(Margin, Value - NumericalSlack(stepTravel));
        if (NextValue < requiredAtNext)
        {
            Separation nearest = _distance.Nearest(path.Next, ToDistance(requiredAtNext));
            if (nearest.Distance < ToDistance(requiredAtNext))
            {
                AddTangent(nearest, path.Next, Waypoint.Next, requiredAtNext, constraints);
                return false;
            }
        }

        NextValue = Math.Max(NextValue, requiredAtNext);
        return CheckSegment(path, path.BrakingSegment, Waypoint.Stop, ref floor, constraints);
    }

    private void AddTangentAtEarliestStop(ArmPath path, double h, double required, PathConstraints constraints)
    {
        _hasTangentAtEarliestStop = true;
        Violation = required - PredictAtStop(path, h);

        // If braking meets the condition, it must meet the constraint too.
        double aim = required > h ? required + Overshoot : Math.Min(required + Overshoot, h);
        constraints.Add(Waypoint.Stop, _gradientAtEarliestStop, path.EarliestStop, aim - h);
    }

    private void AddTangent(
        in Separation nearest, JointConfiguration at, Waypoint waypoint, double required, PathConstraints constraints)
    {
        Violation = ToDistance(required) - nearest.Distance;
        _distance.Gradient(nearest, at, _gradient);
        constraints.Add(waypoint, _gradient, at, Violation + Math.Clamp(Violation / 10, Overshoot, LargestOvershoot));
    }

    /// <summary>Where a segment first dips too low, its end is kept on this side of the tangent plane.</summary>
    private bool CheckSegment(
        ArmPath path, JointSegment segment, Waypoint end, ref double floor, PathConstraints constraints)
    {
        while (true)
        {
            int dip = _distance.FindFirstDip(segment, ToDistance(floor - PathAllowance));
            if (dip == DipSearch.NoDip)
            {
                return true;
            }

            Separation nearest = _distance.Nearest(segment[dip]);
            _distance.Gradient(nearest, segment[dip], _gradient);

            // The floor came from a bound on the noise, or from another place. The margin here is what counts.
            double marginHere = MarginAfter(Uncertainty.Along(_gradient), path.Steps);
            if (marginHere < floor - PathAllowance / 2)
            {
                floor = marginHere;
                continue;
            }

            Violation = Math.Max(ToDistance(floor) - nearest.Distance, Overshoot);
            constraints.Add(end, _gradient, segment[dip], ToDistance(floor) - nearest.Distance);
            return false;
        }
    }
}
