using RiskCbf.Arm.Geometry;

namespace RiskCbf.Stage.Robots.Arm.Meshes;

/// <summary>Reads a text word by word.</summary>
internal ref struct Words(ReadOnlySpan<char> text)
{
    private ReadOnlySpan<char> _rest = text;

    /// <summary>The next word, or nothing at the end.</summary>
    public ReadOnlySpan<char> Next()
    {
        _rest = _rest.TrimStart();
        int length = 0;
        while (length < _rest.Length && !char.IsWhiteSpace(_rest[length]))
        {
            length++;
        }

        ReadOnlySpan<char> word = _rest[..length];
        _rest = _rest[length..];
        return word;
    }

    public bool TryReadPoint(out Vector3D point)
    {
        bool hasX = DescriptionFile.TryParseNumber(Next(), out double x);
        bool hasY = DescriptionFile.TryParseNumber(Next(), out double y);
        bool hasZ = DescriptionFile.TryParseNumber(Next(), out double z);
        point = new Vector3D(x, y, z);
        return hasX && hasY && hasZ;
    }
}
