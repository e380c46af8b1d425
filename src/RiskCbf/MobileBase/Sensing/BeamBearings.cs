namespace RiskCbf.MobileBase;

/// <summary>The cosine and sine of each beam's bearing. They are kept until a scan has other angles.</summary>
internal sealed class BeamBearings(int maxBeams)
{
    private readonly (double Cos, double Sin)[] _bearings = new (double, double)[maxBeams];
    private (double AngleMin, double AngleIncrement, int Count) _angles;

    public (double Cos, double Sin) this[int beam] => _bearings[beam];

    public void Update(in Scan scan)
    {
        var angles = (scan.AngleMin, scan.AngleIncrement, Count: scan.Ranges.Length);
        if (angles == _angles)
        {
            return;
        }

        // Each beam's bearing is the one before, turned by the increment.
        _angles = angles;
        var increment = PlanarFrame.Of(new(0, 0, scan.AngleIncrement));
        var (sin, cos) = Math.SinCos(scan.AngleMin);
        for (int beam = 0; beam < angles.Count; beam++)
        {
            _bearings[beam] = (cos, sin);
            (cos, sin) = increment.Place(cos, sin);
        }
    }
}
