using CtSlam.Geometry;

namespace CtSlam.Simulation.Worlds;

/// <summary>A solid that keeps one velocity, in m/s, from where it is when the drive starts.</summary>
internal readonly record struct Mover(Solid AtStart, Vec3 Velocity)
{
    /// <summary>The ground whose height it follows, staying upright; null for level ground.</summary>
    public Hills? Hills { get; init; }

    public Solid At(double seconds)
    {
        Solid moved = AtStart.Transformed(new(Rotation.Identity, seconds * Velocity));
        return Hills?.Lift(moved) ?? moved;
    }
}
