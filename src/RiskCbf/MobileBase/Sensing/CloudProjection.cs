using System.Numerics;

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
    private const float MinRange = 1e-3f;
    private const float MaxRange = 1e4f;

    private readonly float[] _ranges = new float[Beams];
    private readonly float[] _heights = new float[Beams];
    private readonly int[] _counts = new int[Beams];
    private readonly DepthImage _depth = new();

    // What Transform finds for each point of a batch.
    private readonly float[] _forward = new float[BatchSize];
    private readonly float[] _left = new float[BatchSize];
    private readonly float[] _up = new float[BatchSize];
    private readonly float[] _obstacleRanges = new float[BatchSize];
    private readonly float[] _sensorRanges = new float[BatchSize];
    private readonly int[] _beams = new int[BatchSize];
    private readonly int[] _pixels = new int[BatchSize];

    private SensorSet _set = null!;
    private Matrix4x4 _mount;
    private float _minHeight;
    private float _maxHeight;

    /// <summary>
    /// Whether the cloud had a point that is finite, and not the origin that some drivers send for none.
    /// </summary>
    public bool HasPoints => Array.Exists(_ranges, range => !float.IsNaN(range));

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
        Array.Fill(_ranges, float.NaN);
    }

    /// <summary>Adds the first points of three arrays of <see cref="BatchSize"/>, in the cloud's frame.</summary>
    public void Add(float[] x, float[] y, float[] z, int count)
    {
        for (int i = 0; i < count; i += Vector<float>.Count)
        {
            Transform(i, new(x, i), new(y, i), new(z, i));
        }

        float[] depths = _depth.Ranges;
        for (int i = 0; i < count; i++)
        {
            float sensorRange = _sensorRanges[i];
            if (!(sensorRange > 0 && sensorRange < MaxRange))
            {
                continue;
            }

            ref float depth = ref depths[_pixels[i]];
            depth = float.MinNative(depth, sensorRange);

            // A beam without a point yet is NaN, and so fails this test.
            bool changesNothing = _obstacleRanges[i] >= _ranges[_beams[i]] + SupportDepth;
            if (!changesNothing)
            {
                AddToBeam(i);
            }
        }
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

    private void Transform(int index, Vector<float> x, Vector<float> y, Vector<float> z)
    {
        Vector<float> forward = x * _mount.M11 + y * _mount.M21 + z * _mount.M31 + new Vector<float>(_mount.M41);
        Vector<float> left = x * _mount.M12 + y * _mount.M22 + z * _mount.M32 + new Vector<float>(_mount.M42);
        Vector<float> up = x * _mount.M13 + y * _mount.M23 + z * _mount.M33 + new Vector<float>(_mount.M43);
        Vector<int> inBand =
            Vector.GreaterThanOrEqual(up, new(_minHeight)) & Vector.LessThanOrEqual(up, new(_maxHeight));
        Vector<float> range = Vector.MaxNative(Vector.SquareRoot(forward * forward + left * left), new(MinRange));

        // Adding a whole turn makes the number positive, so that the conversion rounds to the nearest beam.
        Vector<float> beam = Bearings.Of(forward, left) * (Beams / MathF.Tau) + new Vector<float>(Beams + 0.5f);

        forward.CopyTo(_forward, index);
        left.CopyTo(_left, index);
        up.CopyTo(_up, index);
        Vector.ConditionalSelect(inBand, range, new(float.PositiveInfinity)).CopyTo(_obstacleRanges, index);
        Vector.SquareRoot(x * x + y * y + z * z).CopyTo(_sensorRanges, index);
        (Vector.ConvertToInt32Native(beam) & new Vector<int>(Beams - 1)).CopyTo(_beams, index);
        DepthImage.PixelsOf(x, y, z).CopyTo(_pixels, index);
    }

    private void AddToBeam(int point)
    {
        int beam = _beams[point];
        float range = _obstacleRanges[point];
        if (_set.Ignores(_forward[point], _left[point]))
        {
            range = float.PositiveInfinity;
        }

        bool isSameObject = Math.Abs(range - _ranges[beam]) <= SupportDepth;
        bool isNearest = !(_ranges[beam] <= range);
        if (isSameObject)
        {
            _counts[beam]++;
        }
        else if (isNearest)
        {
            _counts[beam] = 1;
        }

        if (isNearest)
        {
            _ranges[beam] = range;
            _heights[beam] = _up[point];
        }
    }
}
