using CtSlam.Geometry;

namespace CtSlam.Simulation.Worlds;

internal enum Shape
{
    Box,

    /// <summary>A cylinder about its own z axis, open at both ends and seen from both sides: a pole or a tunnel.</summary>
    Tube,

    Ball,

    /// <summary>A ball of leaves, in which a ray ends at a random depth or not at all.</summary>
    Foliage,
}

/// <summary>One analytic piece of a scene, centred on its own frame.</summary>
/// <param name="Shape">What it is.</param>
/// <param name="WorldFromSolid">Where it is.</param>
/// <param name="HalfSize">Half its extent along its own axes, in metres; x is the radius of a round one.</param>
internal readonly record struct Solid(Shape Shape, Pose WorldFromSolid, Vec3 HalfSize)
{
    /// <summary>How far a ray gets into foliage, on average.</summary>
    public double FreePathMetres { get; private init; }

    /// <summary>A box that stands on a point.</summary>
    public static Solid Box(Vec3 foot, Vec3 size, double yawRadians = 0) =>
        new(Shape.Box, new(Rotation.Exp(new(0, 0, yawRadians)), foot + size.Z / 2 * Vec3.UnitZ), size / 2);

    /// <summary>A box between its lowest and its highest corner.</summary>
    public static Solid Between(Vec3 low, Vec3 high) =>
        new(Shape.Box, new(Rotation.Identity, (low + high) / 2), (high - low) / 2);

    public static Solid Tube(Vec3 from, Vec3 to, double radius) => new(
        Shape.Tube, new(Rotation.Between(Vec3.UnitZ, to - from), (from + to) / 2), new(radius, radius, (to - from).Length / 2));

    public static Solid Ball(Vec3 centre, double radius) =>
        new(Shape.Ball, new(Rotation.Identity, centre), new(radius, radius, radius));

    public static Solid Foliage(Vec3 centre, double radius, double freePathMetres) =>
        Ball(centre, radius) with { Shape = Shape.Foliage, FreePathMetres = freePathMetres };

    public Solid Transformed(in Pose newWorldFromWorld) => this with { WorldFromSolid = newWorldFromWorld * WorldFromSolid };

    public Bounds Bounds()
    {
        Mat3 axes = WorldFromSolid.Rotation.ToMatrix();
        Vec3 reach = new(Reach(axes.Row0), Reach(axes.Row1), Reach(axes.Row2));
        return new(WorldFromSolid.Translation, reach);
    }

    /// <summary>How far a point is from the surface, inside or out. Foliage is surface throughout.</summary>
    public double DistanceTo(Vec3 pointInWorld)
    {
        Vec3 point = WorldFromSolid.Inverse() * pointInWorld;
        return Shape switch
        {
            Shape.Box => Math.Abs(new Bounds(Vec3.Zero, HalfSize).SignedDistanceTo(point)),
            Shape.Tube => double.Hypot(double.Hypot(point.X, point.Y) - HalfSize.X, Math.Max(0, Math.Abs(point.Z) - HalfSize.Z)),
            Shape.Foliage => Math.Max(0, point.Length - HalfSize.X),
            _ => Math.Abs(point.Length - HalfSize.X),
        };
    }

    private double Reach(Vec3 direction) => new Bounds(Vec3.Zero, HalfSize).ReachAlong(direction);
}
