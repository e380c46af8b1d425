namespace RiskCbf.Arm.Kinematics;

/// <summary>A straight line in joint space, divided evenly. Each point is worked out when first needed.</summary>
internal sealed class JointSegment(int commanded, KinematicTree? tree)
{
    /// <summary>The index of the last point. It is a power of two, so that the line can be halved.</summary>
    public const int Divisions = 128;

    // That of the points between the ends.
    private const int Slot = 2;

    private readonly JointConfiguration[] _points =
        [.. Enumerable.Range(0, Divisions + 1).Select(_ => new JointConfiguration(commanded, tree) { Slot = Slot })];

    private readonly bool[] _isKnown = new bool[Divisions + 1];

    public JointConfiguration From => _points[0];

    public JointConfiguration To => _points[Divisions];

    public JointConfiguration this[int point]
    {
        get
        {
            if (!_isKnown[point])
            {
                Span<double> variables = _points[point].Edit();
                double share = (double)point / Divisions;
                for (int i = 0; i < variables.Length; i++)
                {
                    variables[i] = From.Variables[i] + share * (To.Variables[i] - From.Variables[i]);
                }

                _isKnown[point] = true;
            }

            return _points[point];
        }
    }

    public void Join(JointConfiguration from, JointConfiguration to)
    {
        _points[0] = from;
        _points[Divisions] = to;
        Array.Clear(_isKnown);
        _isKnown[0] = true;
        _isKnown[Divisions] = true;
    }
}
