using CtSlam.Geometry;
using CtSlam.Simulation.Worlds;

namespace CtSlam.Simulation.Scenery;

/// <summary>Changes to a finished scene.</summary>
internal static class Landscaping
{
    /// <summary>
    /// Puts a drive on level ground onto hills, with its scenery and its movers. Each solid is lifted whole, so this suits a
    /// town, but not a house, a tunnel or guard rails.
    /// </summary>
    public static SimulatedDrive OnHills(this SimulatedDrive drive, Hills hills) => drive with
    {
        World = new(drive.World.Solids.Where(solid => solid != Props.Ground).Select(solid => hills.Lift(Rooted(solid))), hills),
        Path = seconds => hills.Carry(drive.Path(seconds)),
        Movers = [.. drive.Movers.Select(mover => mover with { Hills = hills })],
    };

    /// <summary>Makes foliage of every ball, which is what the trees of the towns and roads have for a crown.</summary>
    public static SimulatedDrive WithFoliage(this SimulatedDrive drive, double freePathMetres = 1)
    {
        Solid Leafy(Solid solid) =>
            solid.Shape == Shape.Ball ? Solid.Foliage(solid.WorldFromSolid.Translation, solid.HalfSize.X, freePathMetres) : solid;
        return drive with { World = new(drive.World.Solids.Select(Leafy), drive.World.Hills) };
    }

    /// <summary>Extends what stands on the ground downwards, so that no gap opens on its downhill side.</summary>
    private static Solid Rooted(Solid solid)
    {
        const double DepthMetres = 3;
        Vec3 half = DepthMetres / 2 * Vec3.UnitZ;
        return solid.Shape is Shape.Box or Shape.Tube && Math.Abs(solid.WorldFromSolid.Translation.Z - solid.HalfSize.Z) < 1e-6
            ? solid.Transformed(new(Rotation.Identity, -half)) with { HalfSize = solid.HalfSize + half }
            : solid;
    }
}
