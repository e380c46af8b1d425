using System.Numerics;
using System.Runtime.CompilerServices;

namespace RiskCbf.MobileBase;

/// <summary>
/// Reduces a point cloud of any size to a scan around the base's origin, and to a depth image. The scan has the nearest
/// point within a band of heights for each bearing.
/// </summary>
internal sealed class CloudProjection
{
    public const int Beams = 1024;

    /// <summary>The most points in one call of <see cref="Add"/>. It is a multiple of every SIMD width.</summary>
    public const int BatchSize = 512;

    // In metres. Points this close to the nearest one of their beam count as further returns of the same object.
    private const float SupportDepth = 0.05f;

    // Points outside the band only tell that their beams are free, so one vector of them in this many is enough. It is
    // a prime, so that the rows of an image do not all leave the same columns out.
    private const int SamplePeriod = 7;

    private const float MinRange = 1e-3f;
    private const float MaxRange = 1e4f;

    private readonly float[] _ranges = new float[Beams];
    private readonly float[] _heights = new float[Beams];
    private readonly int[] _counts = new int[Beams];
    private readonly DepthImage _depth = new();

    // For each point of a batch, its pixel and its range from the sensor.
    private readonly int[] _pixels = new int[BatchSize];
    private readonly float[] _sensorRanges = new float[BatchSize];

    // For those points of a batch that are kept for the scan. A range is infinite outside the band, and NaN if invalid.
    private readonly float[] _forward = new float[BatchSize];
    private readonly float[] _left = new float[BatchSize];
    private readonly float[] _up = new float[BatchSize];
    private readonly float[] _obstacleRanges = new float[BatchSize];
    private readonly int[] _beams = new int[BatchSize];
    private int _keptCount;

    private SensorSet _set = null!;
    private Matrix4x4 _mount;
    private float _minHeight;
    private float _maxHeight;
    private int _untilSample;

    /// <summary>
    /// Whether the cloud had a point that is finite, and not the origin that some drivers send for none.
    /// </summary>
    public bool HasPoints => _depth.Ranges.AsSpan().ContainsAnyExcept(float.PositiveInfinity);

    /// <summary>Starts a cloud.</summary>
    /// <param name="mount">The cloud's frame within the base's.</param>
    /// <param name="set">What to ignore.</param>
    /// <param name="minHeight">In the base's frame.</param>
    /// <param name="maxHeight">In the base's frame.</param>
    public void Reset(RigidTransform mount, SensorSet set, double minHeight, double maxHeight)
    {
        _set = set;
        _minHeight = (float)minHeight;
        _maxHeight = (float)maxHeight;
        _mount =
            Matrix4x4.CreateFromQuaternion(new((float)mount.Qx, (float)mount.Qy, (float)mount.Qz, (float)mount.Qw));
        _mount.Translation = new((float)mount.X, (float)mount.Y, (float)mount.Z);
        _depth.Reset(mount);
        _untilSample = 0;
        Array.Fill(_ranges, float.NaN);
    }

    /// <summary>Adds the first points of three arrays of <see cref="BatchSize"/>, in the cloud's frame.</summary>
    public void Add(float[] x, float[] y, float[] z, int count)
    {
        // The last vector is filled up with points that are none.
        x.AsSpan(count).Fill(float.NaN);
        _keptCount = 0;
        for (int i = 0; i < count; i += Vector<float>.Count)
        {
            AddVector(i, new(x, i), new(y, i), new(z, i));
        }

        _depth.Add(_pixels.AsSpan(0, count), _sensorRanges);
        AddKeptPointsToBeams();
    }

    /// <summary>A beam is free if it has only points outside the band, and unknown if it has none.</summary>
    public Scan ToScan(double stamp) => new()
    {
        Timing = ScanTiming.At(stamp),
        Mount = RigidTransform.Identity,
        AngleMin = 0,
        AngleIncrement = Math.Tau / Beams,
        RangeMin = 0,
        RangeMax = MaxRange,
        Ranges = _ranges,
        Heights = _heights,
        Counts = _counts,
        Depth = _depth,
    };

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void AddVector(int index, Vector<float> x, Vector<float> y, Vector<float> z)
    {
        Vector<float> range = Vector.SquareRoot(x * x + y * y + z * z);
        Vector<int> isValid = Vector.GreaterThan(range, Vector<float>.Zero) & Vector.LessThan(range, new(MaxRange));
        Vector.ConditionalSelect(isValid, range, new(float.PositiveInfinity)).CopyTo(_sensorRanges, index);
        DepthImage.PixelsOf(x, y, z).CopyTo(_pixels, index);

        Vector<float> up = x * _mount.M13 + y * _mount.M23 + z * _mount.M33 + new Vector<float>(_mount.M43);
        Vector<int> isObstacle =
            isValid & Vector.GreaterThanOrEqual(up, new(_minHeight)) & Vector.LessThanOrEqual(up, new(_maxHeight));
        bool isSampled = _untilSample == 0;
        _untilSample = isSampled ? SamplePeriod - 1 : _untilSample - 1;
        if (isObstacle == Vector<int>.Zero && !isSampled)
        {
            return;
        }

        Vector<float> forward = x * _mount.M11 + y * _mount.M21 + z * _mount.M31 + new Vector<float>(_mount.M41);
        Vector<float> left = x * _mount.M12 + y * _mount.M22 + z * _mount.M32 + new Vector<float>(_mount.M42);
        Vector<float> planar = Vector.MaxNative(Vector.SquareRoot(forward * forward + left * left), new(MinRange));
        Vector<float> otherwise =
            Vector.ConditionalSelect(isValid, new Vector<float>(float.PositiveInfinity), new(float.NaN));

        // Adding a whole turn makes the number positive, so that the conversion rounds to the nearest beam.
        Vector<float> beam = Bearings.Of(forward, left) * (Beams / MathF.Tau) + new Vector<float>(Beams + 0.5f);

        forward.CopyTo(_forward, _keptCount);
        left.CopyTo(_left, _keptCount);
        up.CopyTo(_up, _keptCount);
        Vector.ConditionalSelect(isObstacle, planar, otherwise).CopyTo(_obstacleRanges, _keptCount);
        (Vector.ConvertToInt32Native(beam) & new Vector<int>(Beams - 1)).CopyTo(_beams, _keptCount);
        _keptCount += Vector<float>.Count;
    }

    private void AddKeptPointsToBeams()
    {
        ReadOnlySpan<float> ranges = _obstacleRanges.AsSpan(0, _keptCount);
        bool ignoresSome = _set.Ignore.Length > 0;
        for (int i = 0; i < ranges.Length; i++)
        {
            if (!float.IsNaN(ranges[i]))
            {
                bool isIgnored = ignoresSome && _set.Ignores(_forward[i], _left[i]);
                AddToBeam(_beams[i], isIgnored ? float.PositiveInfinity : ranges[i], _up[i]);
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void AddToBeam(int beam, float range, float height)
    {
        // A beam without a point yet is NaN, and so fails both comparisons.
        float nearest = _ranges[beam];
        bool isSameObject = Math.Abs(range - nearest) <= SupportDepth;
        if (nearest <= range)
        {
            _counts[beam] += isSameObject ? 1 : 0;
            return;
        }

        _counts[beam] = isSameObject ? _counts[beam] + 1 : 1;
        _ranges[beam] = range;
        _heights[beam] = height;
    }
}
