using System.Buffers.Binary;
using System.Runtime.InteropServices;
using RiskCbf.MobileBase;
using RiskCbf.Ros;

namespace RiskCbf.Stage.Tests.Robots.MobileBase;

public class OtherSensorTests
{
    private static readonly string[] Camera =
    [
        "safe_sets:=[laser, camera]", "camera.type:=point_cloud", "camera.min_height:=0.05", "camera.max_height:=0.6",
        "camera.range_stddev:=0.005", "camera.pose:=[0, 0, 0.3, 0, 0, 0]",
    ];

    [Theory]
    [InlineData(PointField.FLOAT32, false, 1, 0)]
    [InlineData(PointField.FLOAT32, true, 3, 5)]
    [InlineData(PointField.FLOAT64, false, 3, 0)]
    [InlineData(PointField.FLOAT64, true, 1, 7)]
    public void A_cloud_of_any_layout_gives_the_distance_of_its_nearest_point_within_the_heights(
        byte type, bool bigEndian, int rows, int rowPadding)
    {
        (double, double, double)[] points =
        [
            (0.5, 0, -0.3), (0.6, 0, 0.31), (double.NaN, 0, 0), (0, 0, 0), (0.9, -0.9, 0.2), (2, 0, 0),
        ];
        RecordedBase robot = Standing(Camera);
        robot.SendOthers = () => robot.Rig.Send("points", Cloud(robot, points, type, bigEndian, rows, rowPadding));
        FilterResult result = robot.RunUntil(0.2).Last.Result;
        Assert.Equal("camera", result.Barrier);
        Assert.Equal(0.9 * Math.Sqrt(2) - RecordedBase.Radius, result.H + result.Margin, 1e-6);
    }

    [Theory]
    [InlineData(12, 0)]
    [InlineData(16, 4)]
    [InlineData(33, 1)]
    public void The_nearest_point_is_found_wherever_it_lies_among_adjacent_floats(int step, int offset)
    {
        const int Count = CloudProjection.BatchSize + 8;
        foreach (int nearest in new[] { 0, 1, 2, 3, Count - 9, Count - 8, Count - 5, Count - 1 })
        {
            var cloud = new PointCloud2 { Height = 1, Width = Count, PointStep = (uint)step };
            foreach (var (index, name) in "xyz".Index())
            {
                uint place = (uint)(offset + index * sizeof(float));
                cloud.Fields.Add(new() { Name = $"{name}", Offset = place, Datatype = PointField.FLOAT32, Count = 1 });
            }

            Span<byte> data = cloud.Data.Resize(Count * step);
            for (int i = 0; i < Count; i++)
            {
                float[] point = i == nearest ? [0.6f, -0.8f, 0.2f] : [3, 2, 1];
                MemoryMarshal.AsBytes(point.AsSpan()).CopyTo(data[(i * step + offset)..]);
            }

            RecordedBase robot = Standing(Camera);
            robot.SendOthers = () =>
            {
                robot.Stamp(cloud.Header, "camera");
                robot.Rig.Send("points", cloud);
            };
            FilterResult result = robot.RunUntil(0.2).Last.Result;
            Assert.Equal(1 - RecordedBase.Radius, result.H + result.Margin, 1e-6);
        }
    }

    [Theory]
    [InlineData("blind")]
    [InlineData("less data")]
    [InlineData("lacks a field")]
    [InlineData("more than 4194304")]
    public void A_cloud_that_is_of_no_use_stops_the_base_and_says_why(string cause)
    {
        RecordedBase robot = Standing(Camera);
        robot.SendOthers = () =>
        {
            PointCloud2 cloud = Cloud(robot, [(cause == "blind" ? double.NaN : 1, 0, 0)]);
            cloud.Width = cause switch { "less data" => 2, "more than 4194304" => uint.MaxValue, _ => 1 };
            cloud.Fields[0].Offset = cause == "lacks a field" ? uint.MaxValue : cloud.Fields[0].Offset;
            robot.Rig.Send("points", cloud);
        };
        Assert.Contains(cause, robot.RunUntil(0.2).Last.Result.Reason);
    }

    [Fact]
    public void A_table_top_that_the_camera_has_lost_sight_of_is_not_cleared_by_the_laser_under_it()
    {
        var robot =
            new RecordedBase(Camera) { Course = time => new(time < 2 ? 0.5 : 0, 0, 0), Nominal = _ => new(0.5, 0, 0) };
        robot.SendOthers = () =>
        {
            // The camera sees 20° up, so the edge leaves its view at 0.55 m.
            double ahead = 1.3 - robot.Pose.X;
            var edge = Enumerable.Range(-20, ahead > 0.55 ? 41 : 0).Select(i => (ahead, i * 0.01, 0.2));
            robot.Rig.Send("points", Cloud(robot, [.. edge, .. Backdrop(robot, maxSlope: 0.36)]));
        };
        robot.RunUntil(6).AssertDroveFreely(until: 1);
        Assert.InRange(robot.Last.Command.X, 0, 0.1);
        Assert.Equal("camera", robot.Last.Result.Barrier);
    }

    [Theory]
    [InlineData(true, 0, 0.06)]
    [InlineData(false, 0.08, 1)]
    public void The_margin_of_a_ledge_behind_the_camera_stays_small_only_if_the_laser_sees_its_post(
        bool hasPost, double leastMargin, double mostMargin)
    {
        // The base drives past a ledge that sticks out 14 mm from its post, and reverses until it is beside it again.
        const double LedgeX = 0.96, LedgeY = 0.5;
        var robot = new RecordedBase(Camera)
        {
            World = _ => hasPost ? [new(1, 0.55, 0.05), RecordedBase.WallAt(9)] : [],
            Course = time => new(time switch { < 4 => 0.5, < 6 => -0.5, _ => 0 }, 0, 0),
        };
        robot.SendOthers = () =>
        {
            var ledge = Enumerable.Repeat((LedgeX - robot.Pose.X, LedgeY, 0.1), robot.Time < 0.9 ? 2 : 0);
            robot.Rig.Send("points", Cloud(robot, [.. ledge, .. Backdrop(robot, maxSlope: 0.1)]));
        };
        FilterResult result = robot.RunUntil(7).Last.Result;
        Assert.Equal("camera", result.Barrier);
        Assert.InRange(result.Margin, leastMargin, mostMargin);
        Assert.Equal(LedgeY - RecordedBase.Radius, result.H + result.Margin, 0.02);
    }

    [Theory]
    [InlineData(true, 1.8)]
    [InlineData(false, 3.3)]
    public void What_the_camera_sees_go_is_cleared_and_sooner_if_it_sees_behind_it(bool hasBackdrop, double freeFrom)
    {
        RecordedBase robot = Standing(Camera);
        robot.Nominal = _ => new(0.5, 0, 0);
        robot.SendOthers = () =>
        {
            var box = Enumerable.Range(-20, robot.Time < 1 ? 41 : 0).Select(i => (0.28, i * 0.004, 0.0));
            robot.Rig.Send("points", Cloud(robot, [.. box, .. hasBackdrop ? Backdrop(robot, 0.1) : [(1, 0, -0.3)]]));
        };
        Assert.InRange(robot.RunUntil(freeFrom - 0.5).Last.Command.X, 0, 0.1);
        robot.RunUntil(freeFrom + 0.2).AssertDroveFreely(from: freeFrom);
    }

    [Theory]
    [InlineData(0.8f, 0.05f, 4f, 0.8)]
    [InlineData(0.03f, 0.05f, 4f, 0.03)]
    [InlineData(float.NegativeInfinity, 0.3f, 0.3f, 0)]
    [InlineData(4f, 0.05f, 4f, double.PositiveInfinity)]
    [InlineData(float.PositiveInfinity, 0.3f, 0.3f, double.PositiveInfinity)]
    public void A_range_is_read_by_REP_117(float range, float min, float max, double gap)
    {
        FilterResult result = WithSonar(range, min, max, fieldOfView: 0).RunUntil(0.2).Last.Result;
        Assert.Equal(gap, result.H + result.Margin, 1e-4);
    }

    [Fact]
    public void The_whole_arc_of_a_cone_is_taken()
    {
        // The nearest point of the arc is at its edge, 0.5 rad off the axis.
        FilterResult result = WithSonar(0.3f, 0.05f, 4, fieldOfView: 1).RunUntil(0.2).Last.Result;
        double edge = double.Hypot(0.25 + 0.3 * Math.Cos(0.5), 0.3 * Math.Sin(0.5));
        Assert.Equal(edge - RecordedBase.Radius, result.H + result.Margin, 1e-6);
    }

    [Fact]
    public void A_range_sensor_without_a_reading_stops_the_base() =>
        Assert.Contains("blind", WithSonar(float.NaN, 0.05f, 4, 0.5f).RunUntil(0.2).Last.Result.Reason);

    [Fact]
    public void A_keep_out_mask_is_sent_once_placed_by_tf_and_kept()
    {
        var robot = new RecordedBase("safe_sets:=[laser, mask]", "mask.type:=occupancy_grid", "mask.threshold:=50");
        Assert.Contains("no grid has come on /map", robot.RunUntil(0.1).Last.Result.Reason);

        // In the map, the base starts at x = 10 and the zone at x = 12.5. The band at x = 11 is below the threshold.
        var grid = new OccupancyGrid { Info = { Width = 40, Height = 20, Resolution = 0.1f } };
        grid.Header.FrameId = "map";
        grid.Info.Origin.Position.X = 9;
        grid.Info.Origin.Position.Y = -1;
        grid.Data.Set([.. Enumerable.Range(0, 800).Select(i =>
            (sbyte)((i % 40) switch { >= 35 => 50, 20 => 49, 22 => -1, _ => 0 }))]);
        robot.Rig.Send("map", grid);
        Assert.Matches("'map'.*'odom'", robot.RunUntil(0.2).Last.Result.Reason);

        robot.SendOthers = () => robot.Link("map", "odom", 10, moves: true);
        robot.World = _ => [RecordedBase.WallAt(2.5)];
        robot.SpoilScans(scan => scan.Ranges.Span.Fill(float.PositiveInfinity));
        robot.RunUntil(2.7).AssertStoppedInTime();
        robot.AssertDroveFreely(from: 0.25);

        robot.Rig.Stage.Reset();
        Assert.Contains("in an occupied cell", robot.RunUntil(3.4).Last.Result.Reason);
    }

    [Theory]
    [InlineData("base_link", 0)]
    [InlineData("odom", 3)]
    public void A_footprint_from_a_topic_replaces_the_configured_one_and_a_bad_one_stops_the_base(string frame, float x)
    {
        RecordedBase robot = Standing("model.footprint_topic:=footprint", "model.footprint_padding:=0.01");
        robot.Pose = new(3, 0, 0);
        robot.World = _ => [new(3.6, 0, 0.01)];
        double GapWith(params float[] corners)
        {
            var message = new PolygonStamped();
            robot.Stamp(message.Header, frame);
            Array.ForEach([.. corners.Chunk(2)], corner =>
                message.Polygon.Points.Add(new() { X = x + corner[0], Y = corner[1] }));
            robot.Rig.Send("footprint", message);
            FilterResult result = robot.RunUntil(robot.Time + 0.2).Last.Result;
            return result.H + result.Margin;
        }

        robot.RunUntil(0.2);
        Assert.Equal(0.33, robot.Last.Result.H + robot.Last.Result.Margin, 1e-3);
        Assert.Equal(0.08, GapWith(0.5f, 0.2f, -0.2f, 0.2f, -0.2f, -0.2f, 0.5f, -0.2f), 1e-3);

        // Two forks, with the post between them.
        Assert.Equal(0.14, GapWith(1,
            0.2f, -0.2f, 0.2f, -0.2f, -0.2f, 1, -0.2f, 1, -0.16f, 0.2f, -0.16f, 0.2f, 0.16f, 1, 0.16f), 0.01);
        GapWith(1, 1, 2, 2);
        Assert.Contains("the footprint on /footprint needs 3", robot.Last.Result.Reason);
    }

    private static RecordedBase Standing(params string[] rules) => new(rules) { Course = _ => default };

    private static RecordedBase WithSonar(float range, float min, float max, float fieldOfView)
    {
        RecordedBase robot = Standing("safe_sets:=[laser, sonar]", "sonar.type:=range", "sonar.range_stddev:=0.01");
        robot.Link("base_link", "sonar", RecordedBase.Radius);
        var message = new RangeMessage { Range = range, MinRange = min, MaxRange = max, FieldOfView = fieldOfView };
        robot.SendOthers = () =>
        {
            robot.Stamp(message.Header, "sonar");
            robot.Rig.Send("range", message);
        };
        return robot;
    }

    /// <summary>A far wall that fills a camera's view.</summary>
    private static IEnumerable<(double, double, double)> Backdrop(RecordedBase robot, double maxSlope)
    {
        double distance = 9 - robot.Pose.X;
        return Enumerable.Range(-40, 81).SelectMany(column => Enumerable.Range(-5, 6 + (int)(maxSlope * 100))
            .Select(row => (distance, distance * column / 100, distance * row / 100)));
    }

    /// <summary>The fields are an intensity, z, x and y, in that order.</summary>
    private static PointCloud2 Cloud(
        RecordedBase robot,
        (double X, double Y, double Z)[] points,
        byte type = PointField.FLOAT32,
        bool bigEndian = false,
        int rows = 1,
        int rowPadding = 0)
    {
        int size = type == PointField.FLOAT32 ? 4 : 8;
        var cloud = new PointCloud2
        {
            Height = (uint)rows,
            Width = (uint)(points.Length / rows),
            PointStep = (uint)(1 + 3 * size),
            IsBigendian = bigEndian,
        };
        cloud.RowStep = cloud.Width * cloud.PointStep + (uint)rowPadding;
        robot.Stamp(cloud.Header, "camera");
        foreach (var (index, name) in "zxy".Index())
        {
            cloud.Fields.Add(new() { Name = $"{name}", Offset = (uint)(1 + index * size), Datatype = type, Count = 1 });
        }

        Span<byte> data = cloud.Data.Resize(rows * (int)cloud.RowStep);
        for (int i = 0; i < 3 * points.Length; i++)
        {
            var (row, column) = Math.DivRem(i / 3, (int)cloud.Width);
            Span<byte> bytes =
                data.Slice(row * (int)cloud.RowStep + column * (int)cloud.PointStep + 1 + i % 3 * size, size);
            double value = (i % 3) switch { 0 => points[i / 3].Z, 1 => points[i / 3].X, _ => points[i / 3].Y };
            if (size == 4)
            {
                BinaryPrimitives.WriteSingleLittleEndian(bytes, (float)value);
            }
            else
            {
                BinaryPrimitives.WriteDoubleLittleEndian(bytes, value);
            }

            bytes[..(bigEndian ? size : 0)].Reverse();
        }

        return cloud;
    }
}
