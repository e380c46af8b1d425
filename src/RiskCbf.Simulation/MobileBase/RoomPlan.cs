using RiskCbf.MobileBase;
using RiskCbf.Simulation.Runs;
using RiskCbf.Stage.Regions;

namespace RiskCbf.Simulation.MobileBase;

/// <summary>A room as outlines to draw.</summary>
internal static class RoomPlan
{
    private const double Border = 0.2;

    public static FloorPlan Of(Room room, Footprint footprint)
    {
        double right = Room.Length / 2 + Border;
        double top = Room.Width / 2 + Border;
        return new FloorPlan(
            new Window(-right, right, -top, top), [.. room.Solids.Select(Outline)], [.. footprint.Outline()]);
    }

    private static (double X, double Y)[] Outline(Solid solid)
    {
        if (solid.Radius == 0)
        {
            return solid.Corners;
        }

        var (x, y) = solid.Centre;
        return [.. Footprint.Round(solid.Radius).Outline().Select(point => (point.X + x, point.Y + y))];
    }
}
