using System.Buffers.Binary;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.X86;
using RiskCbf.MobileBase;

namespace RiskCbf.Stage.Robots.MobileBase;

/// <summary>
/// Reads x, y and z out of a cloud of any layout: any order, type and byte order, with or without padding.
/// </summary>
internal sealed class PointCloudDecoder
{
    public const int MaxPoints = 1 << 22;

    private static readonly string TooManyPoints = $"has more than {MaxPoints} points";

    private readonly float[] _x = new float[CloudProjection.BatchSize];
    private readonly float[] _y = new float[CloudProjection.BatchSize];
    private readonly float[] _z = new float[CloudProjection.BatchSize];

    /// <summary>
    /// Adds every point to a projection. Returns why it could not, in words that follow "it", or null.
    /// </summary>
    public string? Decode(PointCloud2 cloud, CloudProjection projection)
    {
        long points = (long)cloud.Width * Math.Min(cloud.Height, MaxPoints + 1);
        if (points > MaxPoints)
        {
            return TooManyPoints;
        }

        if (points == 0)
        {
            return null;
        }

        if (Find(cloud, "x") is not { } x || Find(cloud, "y") is not { } y || Find(cloud, "z") is not { } z)
        {
            return "lacks a field x, y or z that is a number within its point_step";
        }

        // Some drivers leave row_step at zero, and it has no meaning for a single row.
        long rowLength = (long)cloud.Width * cloud.PointStep;
        long rowStep = Math.Max(cloud.RowStep, rowLength);
        ReadOnlySpan<byte> data = cloud.Data.Span;
        if (rowLength > data.Length || (cloud.Height - 1) * rowStep + rowLength > data.Length)
        {
            return "has less data than its width, height and steps need";
        }

        // Rows without padding between them are one long row.
        int rows = rowStep == rowLength ? 1 : (int)cloud.Height;
        int width = (int)(points / rows);
        int step = (int)cloud.PointStep;
        bool isUsualLayout = cloud.IsBigendian != BitConverter.IsLittleEndian && AreAdjacentFloats(x, y, z);
        for (int row = 0; row < rows; row++)
        {
            for (int first = 0; first < width; first += CloudProjection.BatchSize)
            {
                int count = Math.Min(width - first, CloudProjection.BatchSize);
                ReadOnlySpan<byte> batch = data.Slice((int)(row * rowStep) + first * step, count * step);
                if (isUsualLayout)
                {
                    ReadAdjacentFloats(batch[(int)x.Offset..], step, count);
                }
                else
                {
                    Read(batch, step, x, cloud.IsBigendian, _x.AsSpan(0, count));
                    Read(batch, step, y, cloud.IsBigendian, _y.AsSpan(0, count));
                    Read(batch, step, z, cloud.IsBigendian, _z.AsSpan(0, count));
                }

                projection.Add(_x, _y, _z, count);
            }
        }

        return null;
    }

    private static bool AreAdjacentFloats(PointField x, PointField y, PointField z) =>
        x.Datatype == PointField.FLOAT32 && y.Datatype == PointField.FLOAT32 && z.Datatype == PointField.FLOAT32
        && y.Offset == x.Offset + sizeof(float) && z.Offset == y.Offset + sizeof(float);

    private void ReadAdjacentFloats(ReadOnlySpan<byte> points, int step, int count)
    {
        Span<float> x = _x.AsSpan(0, count);
        Span<float> y = _y.AsSpan(0, count);
        Span<float> z = _z.AsSpan(0, count);
        int done = Sse.IsSupported ? TransposeByFours(points, step, count) : 0;
        for (int i = done; i < count; i++)
        {
            var point = MemoryMarshal.Read<System.Numerics.Vector3>(points[(i * step)..]);
            x[i] = point.X;
            y[i] = point.Y;
            z[i] = point.Z;
        }
    }

    /// <summary>Reads four points at a time, as a 4 × 4 matrix that it transposes. Returns how many it read.</summary>
    private int TransposeByFours(ReadOnlySpan<byte> points, int step, int count)
    {
        Span<Vector128<float>> x = MemoryMarshal.Cast<float, Vector128<float>>(_x.AsSpan());
        Span<Vector128<float>> y = MemoryMarshal.Cast<float, Vector128<float>>(_y.AsSpan());
        Span<Vector128<float>> z = MemoryMarshal.Cast<float, Vector128<float>>(_z.AsSpan());

        // A load takes four bytes more than x, y and z, and the last point may not have them.
        int groups = (count - 1) / 4;
        for (int group = 0; group < groups; group++)
        {
            ReadOnlySpan<byte> four = points[(4 * group * step)..];
            var a = MemoryMarshal.Read<Vector128<float>>(four);
            var b = MemoryMarshal.Read<Vector128<float>>(four[step..]);
            var c = MemoryMarshal.Read<Vector128<float>>(four[(2 * step)..]);
            var d = MemoryMarshal.Read<Vector128<float>>(four[(3 * step)..]);
            Vector128<float> xyOfAB = Sse.UnpackLow(a, b);
            Vector128<float> xyOfCD = Sse.UnpackLow(c, d);
            x[group] = Sse.MoveLowToHigh(xyOfAB, xyOfCD);
            y[group] = Sse.MoveHighToLow(xyOfCD, xyOfAB);
            z[group] = Sse.MoveLowToHigh(Sse.UnpackHigh(a, b), Sse.UnpackHigh(c, d));
        }

        return 4 * groups;
    }

    private static PointField? Find(PointCloud2 cloud, string name)
    {
        foreach (PointField field in cloud.Fields.Span)
        {
            int size = SizeOf(field.Datatype);
            if (field.Name == name && size > 0 && (long)field.Offset + size <= cloud.PointStep)
            {
                return field;
            }
        }

        return null;
    }

    private static int SizeOf(byte datatype) => datatype switch
    {
        PointField.INT8 or PointField.UINT8 => 1,
        PointField.INT16 or PointField.UINT16 => 2,
        PointField.INT32 or PointField.UINT32 or PointField.FLOAT32 => 4,
        PointField.FLOAT64 => 8,
        _ => 0,
    };

    private static void Read(
        ReadOnlySpan<byte> points, int step, PointField field, bool isBigEndian, Span<float> values)
    {
        int offset = (int)field.Offset;
        if (field.Datatype == PointField.FLOAT32 && !isBigEndian)
        {
            for (int i = 0; i < values.Length; i++)
            {
                values[i] = BinaryPrimitives.ReadSingleLittleEndian(points.Slice(offset + i * step, sizeof(float)));
            }

            return;
        }

        Span<byte> bytes = stackalloc byte[SizeOf(field.Datatype)];
        for (int i = 0; i < values.Length; i++)
        {
            points.Slice(offset + i * step, bytes.Length).CopyTo(bytes);
            if (isBigEndian == BitConverter.IsLittleEndian)
            {
                bytes.Reverse();
            }

            values[i] = ValueOf(bytes, field.Datatype);
        }
    }

    private static float ValueOf(ReadOnlySpan<byte> bytes, byte datatype) => datatype switch
    {
        PointField.INT8 => (sbyte)bytes[0],
        PointField.UINT8 => bytes[0],
        PointField.INT16 => MemoryMarshal.Read<short>(bytes),
        PointField.UINT16 => MemoryMarshal.Read<ushort>(bytes),
        PointField.INT32 => MemoryMarshal.Read<int>(bytes),
        PointField.UINT32 => MemoryMarshal.Read<uint>(bytes),
        PointField.FLOAT32 => MemoryMarshal.Read<float>(bytes),
        _ => (float)MemoryMarshal.Read<double>(bytes),
    };
}
