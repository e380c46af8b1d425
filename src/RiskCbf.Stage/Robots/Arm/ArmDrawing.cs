using RiskCbf.Arm.Collision;
using RiskCbf.Arm.Geometry;
using RiskCbf.Arm.Kinematics;

namespace RiskCbf.Stage.Robots.Arm;

/// <summary>
/// An arm and its surroundings as lines in the root link's frame: the two ends of one after the other.
/// </summary>
internal sealed class ArmDrawing
{
    private readonly (int Frame, Vector3D[] Lines)[] _links;
    private readonly JointConfiguration _configuration;

    public ArmDrawing(ArmGeometry arm, FilterOptions options)
    {
        _links = [.. arm.Links.Select(link => (link.Frame, Wireframe.Of(link.Shape)))];
        _configuration = new JointConfiguration(arm.Tree.CommandedCount, arm.Tree);
        Links = new Vector3D[_links.Sum(link => link.Lines.Length)];
        Reach = arm.Reach;
        Obstacles = [.. options.SafeSets.OfType<ObstacleSet>().Select(set => set.Obstacle).SelectMany(
            body => Wireframe.Of(body.Shape).Select(point => body.FixedPose!.Value.Apply(point)))];
        Workspace = [.. options.SafeSets.OfType<WorkspaceSet>().SelectMany(set => Walls(set.Box))];
    }

    public double Reach { get; }

    /// <summary>The links, where <see cref="Move"/> has last put them.</summary>
    public Vector3D[] Links { get; }

    public Vector3D[] Obstacles { get; }

    public Vector3D[] Workspace { get; }

    /// <param name="variables">The positions of the commanded joints, and then any of the passive ones.</param>
    public void Move(ReadOnlySpan<double> variables)
    {
        variables.CopyTo(_configuration.Edit());
        int next = 0;
        foreach (var (frame, lines) in _links)
        {
            foreach (Vector3D point in lines)
            {
                Links[next++] = _configuration.Poses[frame].Apply(point);
            }
        }
    }

    /// <summary>The outline of each wall, as far as the arm can reach.</summary>
    private IEnumerable<Vector3D> Walls(Bounds box)
    {
        Vector3D reach = Reach * new Vector3D(1, 1, 1);
        var drawn = new Bounds(Vector3D.Max(box.Min, -reach), Vector3D.Min(box.Max, reach));
        for (int corner = 0; corner < 8; corner++)
        {
            for (int axis = 0; axis < 3; axis++)
            {
                Vector3D end = box.Corner(corner);
                bool isOnWall = double.IsFinite(end[(axis + 1) % 3]) || double.IsFinite(end[(axis + 2) % 3]);
                if ((corner & (1 << axis)) == 0 && isOnWall)
                {
                    yield return drawn.Corner(corner);
                    yield return drawn.Corner(corner | (1 << axis));
                }
            }
        }
    }
}
