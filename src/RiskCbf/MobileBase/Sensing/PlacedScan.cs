using System.Runtime.CompilerServices;

namespace RiskCbf.MobileBase;

/// <summary>A scan's ranges, with where the base was for each beam. It is reused from one scan to the next.</summary>
internal sealed class PlacedScan(int maxBeams) : ISensorView
{
    // The range of a beam that ends on something to ignore. It hides whatever is behind it.
    private const float Ignored = float.NegativeInfinity;

    // The base's pose is interpolated within this many parts of a sweep.
    private const int SweepParts = 16;

    // The most beams on each side that are searched for a return at a place.
    private const int MaxSearch = 48;

    private readonly float[] _ranges = new float[maxBeams];
    private readonly PlanarFrame[] _baseFrames = new PlanarFrame[SweepParts + 1];
    private Layout _layout;

    public int Count => _layout.Count;

    /// <summary>For each beam, the range of its return. It is not finite if there is none.</summary>
    public ReadOnlySpan<float> Ranges => _ranges.AsSpan(0, Count);

    public ScanTiming Timing => _layout.Timing;

    /// <summary>The angle between two beams, without its sign.</summary>
    public double BeamSpacing => Math.Abs(_layout.AngleIncrement);

    public double RangeMin => _layout.RangeMin;

    /// <summary>A place further than this from the laser's plane is out of view.</summary>
    public double PlaneTolerance { get; set; } = double.PositiveInfinity;

    /// <summary>The base at the earliest time that a beam may have been measured.</summary>
    public PlanarFrame Earliest => _layout.Earliest;

    /// <summary>The base at the latest such time.</summary>
    public PlanarFrame Latest => _layout.Latest;

    /// <summary>The sensor in the base's frame.</summary>
    public (double X, double Y, double Z) Origin => _layout.Origin;

    public void Load(in Scan scan, OdometryTrack odometry)
    {
        scan.ReadAll(_ranges);
        ScanTiming timing = scan.Timing;
        _layout = new Layout
        {
            Count = scan.Ranges.Length,
            Timing = timing,
            AngleMin = scan.AngleMin,
            AngleIncrement = scan.AngleIncrement,
            BeamsPerRadian = 1 / scan.AngleIncrement,
            RangeMin = scan.RangeMin,
            RangeMax = scan.RangeMax,
            Origin = (scan.Mount.X, scan.Mount.Y, scan.Mount.Z),
            AxisX = scan.Mount.Rotate(1, 0, 0),
            AxisY = scan.Mount.Rotate(0, 1, 0),
            AxisZ = scan.Mount.Rotate(0, 0, 1),
            Earliest = PlanarFrame.Of(odometry.PoseAt(timing.First - timing.Doubt)),
            Latest = PlanarFrame.Of(odometry.PoseAt(timing.First + timing.Doubt)),
            PartsPerBeam = timing.First == timing.Last ? 0 : SweepParts / Math.Max(scan.Ranges.Length - 1.0, 1),
        };
        int lastPart = _layout.PartsPerBeam > 0 ? SweepParts : 0;
        for (int part = 0; part <= lastPart; part++)
        {
            double time = timing.First + (timing.Last - timing.First) * part / SweepParts;
            _baseFrames[part] = PlanarFrame.Of(odometry.PoseAt(time));
        }
    }

    public void CopyFrom(PlacedScan other)
    {
        other._ranges.AsSpan(0, other.Count).CopyTo(_ranges);
        other._baseFrames.CopyTo(_baseFrames, 0);
        _layout = other._layout;
    }

    /// <summary>The range of a beam with a return, or null.</summary>
    public double? RangeOf(int beam) => float.IsFinite(_ranges[beam]) ? _ranges[beam] : null;

    public double TimeOf(int beam) => Timing.First + (Timing.Last - Timing.First) * beam / Math.Max(Count - 1, 1);

    public void Ignore(int beam) => _ranges[beam] = Ignored;

    /// <summary>A beam's direction in the base's frame.</summary>
    public (double X, double Y, double Z) DirectionOf(int beam)
    {
        var (sin, cos) = Math.SinCos(_layout.AngleMin + beam * _layout.AngleIncrement);
        return DirectionAt(cos, sin);
    }

    /// <summary>The direction in the base's frame of a bearing in the sensor's.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public (double X, double Y, double Z) DirectionAt(double cos, double sin) => (
        cos * _layout.AxisX.X + sin * _layout.AxisY.X,
        cos * _layout.AxisX.Y + sin * _layout.AxisY.Y,
        cos * _layout.AxisX.Z + sin * _layout.AxisY.Z);

    /// <summary>The base when a beam was measured.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public PlanarFrame BaseAt(double beam)
    {
        if (_layout.PartsPerBeam == 0)
        {
            return _baseFrames[0];
        }

        double parts = Math.Clamp(beam * _layout.PartsPerBeam, 0, SweepParts);
        int part = Math.Min((int)parts, SweepParts - 1);
        return _baseFrames[part].Interpolate(_baseFrames[part + 1], parts - part);
    }

    /// <summary>Where a beam's return is, in odometry's frame, with its height.</summary>
    public (double X, double Y, double Z) PointOf(int beam)
    {
        var (dx, dy, dz) = DirectionOf(beam);
        double range = _ranges[beam];
        var (x, y) = BaseAt(beam).Place(Origin.X + range * dx, Origin.Y + range * dy);
        return (x, y, Origin.Z + range * dz);
    }

    public Sighting Look(in Place place, out int beam)
    {
        // The beam depends on where the base was, and that on the beam. One round of correction is enough.
        double position = Project(place, BaseAt(Count / 2.0), out double range);
        if (_layout.PartsPerBeam > 0)
        {
            position = Project(place, BaseAt(position), out range);
        }

        beam = Wrap(double.ConvertToIntegerNative<int>(Math.Round(position)));
        if (beam < 0 || !(range <= _layout.RangeMax + place.Tolerance))
        {
            return Sighting.OutOfView;
        }

        bool isThere = Math.Abs(_ranges[beam] - range) <= place.Tolerance;
        return isThere ? Sighting.Occupied : LookAround(place, position, range, ref beam);
    }

    /// <summary>Whether the beams on both sides of a place end well before it, or both well beyond it.</summary>
    public bool IsClearlyOffSurface(in Place place)
    {
        double position = Project(place, BaseAt(Count / 2.0), out _);
        position = Project(place, BaseAt(position), out double range);
        int before = Wrap((int)Math.Floor(position));
        int after = Wrap((int)Math.Floor(position) + 1);
        if (before < 0 || after < 0 || range > _layout.RangeMax)
        {
            return false;
        }

        // A NaN passes through Min and Max, and makes both comparisons false.
        return Math.Min(_ranges[before], _ranges[after]) > range + place.Tolerance
            || Math.Max(_ranges[before], _ranges[after]) < range - place.Tolerance;
    }

    /// <summary>The verdict on a place at which its own beam has no return, given the beams next to that.</summary>
    private Sighting LookAround(in Place place, double position, double range, ref int beam)
    {
        // Near range_min, a return may be the flank of something whose front can no longer be measured. A beam without
        // an echo may have hit that front, since many lasers report +inf for what is too near. What is only one
        // beam wide has no such front.
        bool isTooNear = range < RangeMin + place.Tolerance;
        double metresPerBeam = range * BeamSpacing;
        int reach = (int)Math.Clamp(Math.Ceiling(place.Tolerance / metresPerBeam), 1, MaxSearch);
        int centre = (int)Math.Round(position);
        float measured = _ranges[beam];
        for (int index = centre - reach; index <= centre + reach; index++)
        {
            int other = Wrap(index);
            if (other < 0)
            {
                continue;
            }

            bool mayHaveHit = index == centre || !place.IsNarrow;
            if (isTooNear && mayHaveHit && !float.IsFinite(_ranges[other]))
            {
                return Sighting.OutOfView;
            }

            bool isAlongside = Math.Abs(index - position) * metresPerBeam <= place.Tolerance;
            if (!isTooNear && isAlongside && Math.Abs(_ranges[other] - range) <= place.Tolerance)
            {
                beam = other;
                return Sighting.Occupied;
            }

            if (float.IsNaN(measured) && double.IsInfinity(place.Width))
            {
                measured = _ranges[other];
            }
        }

        return Judge(measured, range, place, offset: Math.Abs(centre - position) * metresPerBeam);
    }

    private Sighting Judge(float measured, double range, in Place place, double offset)
    {
        if (float.IsNaN(measured))
        {
            return Sighting.Unknown;
        }

        if (measured < range)
        {
            return Sighting.Hidden;
        }

        bool mayBeTooFar = float.IsPositiveInfinity(measured) && range > _layout.RangeMax - place.Tolerance;
        return mayBeTooFar || offset > place.Width ? Sighting.OutOfView : Sighting.Free;
    }

    /// <summary>The beam that points at a place, with its fraction. The range is NaN if it is off the plane.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private double Project(in Place place, in PlanarFrame baseFrame, out double range)
    {
        var (forward, left) = baseFrame.Locate(place.X, place.Y);
        double dx = forward - Origin.X;
        double dy = left - Origin.Y;
        double dz = place.Z - Origin.Z;
        double x = dx * _layout.AxisX.X + dy * _layout.AxisX.Y + dz * _layout.AxisX.Z;
        double y = dx * _layout.AxisY.X + dy * _layout.AxisY.Y + dz * _layout.AxisY.Z;
        double z = dx * _layout.AxisZ.X + dy * _layout.AxisZ.Y + dz * _layout.AxisZ.Z;
        range = Math.Abs(z) <= PlaneTolerance ? Math.Sqrt(x * x + y * y) : double.NaN;

        double middle = (Count - 1) / 2.0;
        double fromMiddle = Bearings.Of(x, y) - (_layout.AngleMin + middle * _layout.AngleIncrement);
        fromMiddle -= Math.Tau * Math.Round(fromMiddle * (1 / Math.Tau));
        return Count > 1 ? middle + fromMiddle * _layout.BeamsPerRadian : -1;
    }

    /// <summary>The beam with this index, going round if the scan is a whole turn. −1 if there is none.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private int Wrap(int index)
    {
        if ((uint)index < (uint)Count)
        {
            return index;
        }

        bool isWholeTurn = (Count + 0.5) * BeamSpacing >= Math.Tau;
        return isWholeTurn ? (index % Count + Count) % Count : -1;
    }

    private struct Layout
    {
        public int Count;
        public ScanTiming Timing;
        public double AngleMin;
        public double AngleIncrement;
        public double BeamsPerRadian;
        public double RangeMin;
        public double RangeMax;
        public double PartsPerBeam;
        public PlanarFrame Earliest;
        public PlanarFrame Latest;

        // The sensor's frame within the base's.
        public (double X, double Y, double Z) Origin;
        public (double X, double Y, double Z) AxisX;
        public (double X, double Y, double Z) AxisY;
        public (double X, double Y, double Z) AxisZ;
    }
}
