using System.Xml.Linq;
using RiskCbf.Arm.Geometry;
using RiskCbf.Stage.Robots.Arm.Meshes;

namespace RiskCbf.Stage.Robots.Arm.Urdf;

/// <summary>Reads the numbers in a URDF's attributes.</summary>
internal static class UrdfValues
{
    /// <summary>The greatest length, offset or factor. Beyond it, rounding would show in a distance.</summary>
    public const double MaxValue = 1000;

    /// <summary>The attribute as a number, or null if it is missing.</summary>
    public static double? Number(this XElement? element, string attribute) => element.Numbers(attribute, 1)?[0];

    /// <summary>The attribute as three numbers, or null if it is missing.</summary>
    public static Vector3D? Vector(this XElement? element, string attribute) =>
        element.Numbers(attribute, 3) is [var x, var y, var z] ? new Vector3D(x, y, z) : null;

    /// <summary>The pose in an element's <c>origin</c>.</summary>
    public static Pose3D Origin(this XElement element)
    {
        XElement? origin = element.Child("origin");
        if (origin.Get("quat_xyzw") is not null)
        {
            throw origin!.Error("has an origin with 'quat_xyzw', which is not read; give 'rpy'");
        }

        return Pose3D.FromRollPitchYaw(origin.Vector("xyz") ?? default, origin.Vector("rpy") ?? default);
    }

    private static double[]? Numbers(this XElement? element, string attribute, int count)
    {
        if (element.Get(attribute) is not { } text)
        {
            return null;
        }

        string[] words = text.Split(DescriptionFile.Spaces, StringSplitOptions.RemoveEmptyEntries);
        var numbers = new double[count];
        bool isGood = words.Length == count;
        for (int i = 0; isGood && i < count; i++)
        {
            isGood = DescriptionFile.TryParseNumber(words[i], out numbers[i]) && Math.Abs(numbers[i]) <= MaxValue;
        }

        if (!isGood)
        {
            string needed = count == 1 ? "a number" : $"{count} numbers";
            string advice = text.Contains('$') ? "; a xacro file must be expanded first" : $" up to {MaxValue}";
            throw element!.Error($"has {InputException.Quote(text)} as '{attribute}', which is not {needed}{advice}");
        }

        return numbers;
    }
}
