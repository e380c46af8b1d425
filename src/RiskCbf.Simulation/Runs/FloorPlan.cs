using RiskCbf.Stage.Regions;

namespace RiskCbf.Simulation.Runs;

/// <summary>A robot's surroundings from above, in metres.</summary>
/// <param name="Bounds">The part of the plane to show.</param>
/// <param name="Obstacles">Their outlines. One of two points is a thin wall.</param>
/// <param name="Robot">The robot's outline at its start.</param>
internal sealed record FloorPlan(
    Window Bounds, IReadOnlyList<(double X, double Y)[]> Obstacles, (double X, double Y)[] Robot);
