using RiskCbf.Arm.Geometry;

namespace RiskCbf.Tests.Arm.Geometry;

/// <summary>Distances between shapes, against formulas and against brute force over their triangles.</summary>
public class DistanceTests
{
    private static Vector3D Draw(Random random, double size) =>
        size * new Vector3D(2 * random.NextDouble() - 1, 2 * random.NextDouble() - 1, 2 * random.NextDouble() - 1);

    private static Pose3D DrawPose(Random random, double size) =>
        Pose3D.FromRollPitchYaw(Draw(random, size), Draw(random, Math.PI));

    private static HullTree Tree(params ConvexHull[] pieces) => HullTree.Of(pieces);

    private static double Distance(HullTree a, HullTree b, Pose3D pose) =>
        new DistanceSearch().Nearest(new ShapePair(0, a, b), pose).Distance;

    /// <summary>A ring with a tube of five sides. It is concave, and slanted against every axis.</summary>
    private static Triangle[] Ring(double radius, double tube)
    {
        Pose3D slant = Pose3D.FromRollPitchYaw(default, new Vector3D(0.3, 0.5, 0));
        Vector3D At(int i, int j)
        {
            var (sin, cos) = Math.SinCos(Math.Tau * j / 5);
            var onTube = new Vector3D(radius + tube * cos, 0, tube * sin);
            return slant.Apply(Pose3D.Rotation(Vector3D.UnitZ, Math.Tau * i / 9).Apply(onTube));
        }

        return
        [
            .. from i in Enumerable.Range(0, 9)
               from j in Enumerable.Range(0, 5)
               from other in new[] { true, false }
               select other
                   ? new Triangle(At(i, j), At(i + 1, j), At(i + 1, j + 1))
                   : new Triangle(At(i, j), At(i + 1, j + 1), At(i, j + 1)),
        ];
    }

    /// <summary>
    /// Zero if an edge of one mesh goes through the other. Otherwise a vertex or two edges are nearest.
    /// </summary>
    private static double BruteForce(Triangle[] first, Triangle[] second) =>
        first.Min(a => second.Min(b => Math.Min(EdgesTo(a, b), EdgesTo(b, a))));

    private static double EdgesTo(Triangle from, Triangle to)
    {
        double least = double.PositiveInfinity;
        foreach (var (p, q) in new[] { (from.A, from.B), (from.B, from.C), (from.C, from.A) })
        {
            if (to.Crossing(p, q - p) != 0 && to.Crossing(q, p - q) != 0)
            {
                return 0;
            }

            least = Math.Min(least, (to.NearestTo(p) - p).Length);
            foreach (var (r, s) in new[] { (to.A, to.B), (to.B, to.C), (to.C, to.A) })
            {
                // The differences of two segments form a parallelogram.
                least = Math.Min(least, new Triangle(p - r, q - r, q - s).NearestTo(default).Length);
                least = Math.Min(least, new Triangle(p - r, p - s, q - s).NearestTo(default).Length);
            }
        }

        return least;
    }

    [Fact]
    public void The_nearest_point_of_a_triangle_is_no_further_than_any_other()
    {
        var random = new Random(1);
        for (int round = 0; round < 2000; round++)
        {
            Vector3D a = Draw(random, 1);
            Vector3D b = round % 7 == 0 ? a : Draw(random, 1);
            Vector3D c = round % 5 == 0 ? a + 3 * (b - a) : Draw(random, 1);
            Vector3D point = Draw(random, 1);
            Vector3D nearest = new Triangle(a, b, c).NearestTo(point);
            Assert.All([a, b, c], corner => Assert.True((corner - nearest).Dot(point - nearest) <= 1e-9));
        }
    }

    [Fact]
    public void A_sphere_is_as_far_from_a_box_and_a_cylinder_as_their_formulas_say()
    {
        var random = new Random(2);
        HullTree sphere = Tree(Primitives.Sphere(0.01));
        HullTree box = Tree(Primitives.Box(new Vector3D(0.2, 0.4, 0.1)));
        HullTree cylinder = Tree(Primitives.Cylinder(0.1, 0.3));
        var bounds = new Bounds(new Vector3D(-0.1, -0.2, -0.05), new Vector3D(0.1, 0.2, 0.05));
        for (int round = 0; round < 200; round++)
        {
            Pose3D pose = DrawPose(random, 0.4);
            var (x, y, z) = pose.Origin;
            double toBox = Math.Sqrt(bounds.DistanceSquared(pose.Origin));
            double toCylinder = double.Hypot(Math.Max(double.Hypot(x, y) - 0.1, 0), Math.Max(Math.Abs(z) - 0.15, 0));
            Assert.InRange(Distance(box, sphere, pose) + 0.01, toBox > 0 ? toBox - 1e-6 : -0.05, toBox + 1e-6);
            Assert.InRange(
                Distance(cylinder, sphere, pose) + 0.01, toCylinder > 0 ? toCylinder - 2e-4 : -0.11, toCylinder + 1e-6);
        }
    }

    [Fact]
    public void The_hulls_around_many_pieces_are_at_most_two_per_cent_further_apart_than_they_are_said_to_be()
    {
        var random = new Random(4);
        HullTree ring = Tree(ConvexDecomposition.Of(Ring(0.1, 0.02))!);
        HullTree hull = Tree(ring.Hull);
        var pair = new ShapePair(0, ring, ring);
        var search = new DistanceSearch();
        for (int round = 0; round < 200; round++)
        {
            Pose3D pose = DrawPose(random, 0.1) * Pose3D.Translation(new Vector3D(0.5, 0, 0));
            double exact = Distance(hull, hull, pose);
            Assert.InRange(search.BetweenHulls(pair, pose).Distance, 0.98 * exact - 5e-5, exact + 1e-6);
        }
    }

    [Fact]
    public void A_box_in_a_table_is_told_the_shortest_way_out()
    {
        var pair = new ShapePair(
            0, Tree(Primitives.Box(new Vector3D(2, 2, 0.2))), Tree(Primitives.Box(new Vector3D(0.1, 0.1, 0.1))));
        Pose3D pose = Pose3D.FromRollPitchYaw(new Vector3D(0.3, 0.2, 0.15), new Vector3D(Math.PI / 4, 0, 1));
        Separation found = new DistanceSearch().Nearest(pair, pose);
        Assert.Equal(0.05 - 0.05 * Math.Sqrt(2), found.Distance, 1e-6);
        Assert.Equal(1, found.Normal.Z, 1e-6);
    }

    [Fact]
    public void Concave_meshes_are_never_further_apart_than_in_truth_and_at_most_three_millimetres_nearer()
    {
        Triangle[] large = Ring(0.05, 0.012);
        Triangle[] small = Ring(0.02, 0.006);
        var pair = new ShapePair(0, Tree(ConvexDecomposition.Of(large)!), Tree(ConvexDecomposition.Of(small)!));
        var search = new DistanceSearch();
        var random = new Random(3);
        int inTheHole = 0;
        for (int round = 0; round < 40; round++)
        {
            Pose3D pose = DrawPose(random, round % 2 == 0 ? 0.012 : 0.07);
            double truth = BruteForce(large, Array.ConvertAll(small, each => each.Map(point => pose.Apply(point))));
            double found = search.Nearest(pair, pose).Distance;
            Assert.InRange(found, truth > 0.003 ? truth - 2 * ConvexDecomposition.Tolerance : -0.03, truth + 1e-6);
            inTheHole += found > 0 && search.BetweenHulls(pair, pose).Distance < 0 ? 1 : 0;
        }

        Assert.InRange(inTheHole, 10, 40);
    }

    [Fact]
    public void Pieces_cover_the_inside_of_a_closed_mesh_and_every_triangle_of_a_broken_one()
    {
        HullTree point = Tree(Primitives.Sphere(0));
        HullTree closed = Tree(ConvexDecomposition.Of(Ring(0.05, 0.02))!);
        Assert.All(
            Ring(0.05, 0.008),
            inner => Assert.InRange(Distance(closed, point, Pose3D.Translation(inner.Center)), -1, 1e-6));

        var random = new Random(4);
        Triangle[] soup = [.. Enumerable.Range(0, 12).Select(
            _ => new Triangle(Draw(random, 0.02), Draw(random, 0.02), Draw(random, 0.02)))];
        soup[0] = soup[0] with { B = soup[0].A };
        HullTree broken = Tree(ConvexDecomposition.Of([.. soup])!);
        Assert.All(
            soup.SelectMany(each => new[] { each.A, each.Center, 0.5 * (each.B + each.C) }),
            on => Assert.InRange(Distance(broken, point, Pose3D.Translation(on)), -1, 1e-6));
    }

    [Fact]
    public void A_floor_and_two_walls_do_not_enclose_the_space_between_them()
    {
        var room = new Bounds(default, new Vector3D(1, 1, 1));
        int[][] faces = [[0, 1, 3, 2], [0, 2, 6, 4], [1, 5, 7, 3]];
        Triangle[] sheets = [.. faces.SelectMany(face => Enumerable.Range(1, 2).Select(
            i => new Triangle(room.Corner(face[0]), room.Corner(face[i]), room.Corner(face[i + 1]))))];
        HullTree open = Tree(ConvexDecomposition.Of(sheets)!);
        Assert.InRange(Distance(open, Tree(Primitives.Sphere(0)), Pose3D.Translation(room.Center)), 0.498, 0.5 + 1e-6);
    }

    [Fact]
    public void A_search_that_runs_out_of_time_still_gives_a_lower_bound()
    {
        HullTree ring = Tree(ConvexDecomposition.Of(Ring(0.05, 0.012))!);
        var pair = new ShapePair(0, ring, Tree(Primitives.Sphere(0.01)));
        double hurried = new DistanceSearch { TestsLeft = 3 }.Nearest(pair, Pose3D.Identity).Distance;
        Assert.InRange(Distance(pair.A, pair.B, Pose3D.Identity) - hurried, 0.005, 1);
    }
}
