using Google.OrTools.LinearSolver;
using RiskCbf.Barriers;
using RiskCbf.Numerics;
using RiskCbf.Stage.Robots;

namespace RiskCbf.Cli.Check;

/// <summary>Finds the faces that the others imply, by minimising each over the rest.</summary>
internal static class RedundantFaceCheck
{
    // Each face takes one linear program.
    private const int MostFaces = 500;

    public static IEnumerable<Finding> Run(CheckedSets sets)
    {
        Limit[] limits = [.. sets.Limits.Where(limit => limit.Function is Face)];
        if (limits.Length > MostFaces)
        {
            yield return new("not_checked", FindingLevel.Note, Basis.Exact,
                $"Redundancy is not checked for more than {MostFaces} faces.");
            yield break;
        }

        using var program = new LinearProgram(sets.Setup.Model.StateCount);
        Face[] faces = [.. limits.Select(limit => (Face)limit.Function)];
        Constraint[] rows = [.. faces.Select(face => program.Add(face.Normal, face.Offset))];

        // From the last, so that of two equal faces the first is the one that stays.
        for (int i = faces.Length - 1; i >= 0; i--)
        {
            // Moved out and not removed, so that the program stays bounded.
            double bound = rows[i].Lb();
            rows[i].SetLb(bound - 1);
            bool isImplied = program.Lowest(faces[i].Normal) is { } lowest
                && faces[i].Value(lowest) >= -1e-9 * Dense.Norm(faces[i].Normal);
            rows[i].SetLb(isImplied ? double.NegativeInfinity : bound);
            if (isImplied)
            {
                yield return new("redundant_face", FindingLevel.Note, Basis.Exact,
                    $"The face {limits[i].Name} is redundant: the other faces imply it. Its condition may still "
                    + "act on commands.");
            }
        }
    }
}
