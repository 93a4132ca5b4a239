using CtSlam.Geometry;
using CtSlam.Simulation.Worlds;

namespace CtSlam.Simulation.Scenery;

/// <summary>People who walk straight past a drive's lidar. They avoid it, but neither each other nor the scenery.</summary>
internal static class Crowd
{
    private const double BerthMetres = 1.4, FurthestMetres = 7, CheckSeconds = 0.05;

    /// <summary>Each comes within a few metres of the lidar at some time of the drive.</summary>
    public static IReadOnlyList<Mover> Around(SimulatedDrive drive, int walkers)
    {
        Noise noise = new(drive.Seed, 11);
        Vec3[] track = [.. Enumerable.Range(0, (int)(drive.Seconds / CheckSeconds) + 2)
            .Select(step => drive.Path(step * CheckSeconds).Translation with { Z = 0 })];
        Vec3 Level(double length) => Rotation.Exp(new(0, 0, noise.Between(0, Math.Tau))) * (length * Vec3.UnitX);

        List<Mover> movers = [];
        while (movers.Count < walkers)
        {
            int meeting = (int)noise.Between(0, track.Length);
            Vec3 velocity = Level(noise.Between(0.5, 1.6));
            Vec3 start = track[meeting] + Level(noise.Between(BerthMetres, FurthestMetres)) - meeting * CheckSeconds * velocity;
            if (track.Index().All(at => (start + at.Index * CheckSeconds * velocity - at.Item).Length > BerthMetres))
                movers.Add(new(Props.Pole(start, noise.Between(1.55, 1.95), 0.25), velocity) { Hills = drive.World.Hills });
        }
        return movers;
    }
}
