namespace RiskCbf.Arm.Collision;

/// <summary>Two links, in either order.</summary>
internal readonly record struct LinkPair
{
    public LinkPair(string first, string second)
    {
        bool isOrdered = string.CompareOrdinal(first, second) <= 0;
        First = isOrdered ? first : second;
        Second = isOrdered ? second : first;
    }

    public string First { get; }

    public string Second { get; }
}

/// <summary>The positions at which the arm's links are apart. Adjacent links are not checked.</summary>
internal sealed class SelfCollisionSet(string name) : CollisionSet(name)
{
    /// <summary>The pairs that the user excludes.</summary>
    public IReadOnlyCollection<LinkPair> Ignored { get; init; } = [];

    public override IEnumerable<string> NamedLinks => Ignored.SelectMany(pair => new[] { pair.First, pair.Second });

    public override IEnumerable<BodyPair> Pairs(ArmGeometry arm) =>
        from a in arm.Bodies
        from b in arm.Bodies
        where a.Frame < b.Frame && a.Name != b.Name
        let links = new LinkPair(a.Name, b.Name)
        where !Ignored.Contains(links) && !arm.DisabledPairs.Contains(links) && !arm.AreAdjacent(a.Name, b.Name)
        select new BodyPair(this, $"{Name}[{a.Name}|{b.Name}]", a, b);
}
