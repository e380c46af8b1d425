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
        var corners = room.Solids.Where(solid => solid.Corners.Length == 2).SelectMany(wall => wall.Corners).ToList();
        var bounds = new Window(
            corners.Min(corner => corner.X) - Border,
            corners.Max(corner => corner.X) + Border,
            corners.Min(corner => corner.Y) - Border,
            corners.Max(corner => corner.Y) + Border);
        return new FloorPlan(bounds, [.. room.Solids.Select(Outline)], footprint.Outline());
    }

    public static (double X, double Y)[] Outline(Solid solid)
    {
        if (solid.Radius == 0)
        {
            return solid.Corners;
        }

        var (x, y) = solid.Centre;
        return [.. Footprint.Round(solid.Radius).Outline().Select(point => (point.X + x, point.Y + y))];
    }
}
