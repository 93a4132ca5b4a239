using CtSlam.Geometry;
using CtSlam.Simulation.Motions;
using CtSlam.Simulation.Worlds;

namespace CtSlam.Simulation.Scenery;

/// <summary>Leaning trunks under porous crowns, and bushes between them. Nothing in it is flat.</summary>
internal static class Forest
{
    private const double PlotMetres = 5, DepthMetres = 45, ClearingMetres = 1;

    /// <summary>A wood on both sides of a trail, which is kept clear.</summary>
    public static World Along(Route trail, Hills hills, int seed)
    {
        Noise noise = new(seed, 10);
        Vec3[] steps =
            [.. Enumerable.Range(0, (int)trail.LengthMetres + 2).Select(metres => trail.At(metres).Translation with { Z = 0 })];
        List<Solid> solids = [];
        for (double x = steps.Min(step => step.X) - DepthMetres; x < steps.Max(step => step.X) + DepthMetres; x += PlotMetres)
        {
            for (double y = steps.Min(step => step.Y) - DepthMetres; y < steps.Max(step => step.Y) + DepthMetres; y += PlotMetres)
            {
                Vec3 spot = new(x + noise.Between(0, PlotMetres), y + noise.Between(0, PlotMetres), 0);
                double roomMetres = steps.Min(step => (step - spot).Length) - ClearingMetres;
                if (roomMetres is < 0.6 or > DepthMetres)
                    continue;
                Vec3 foot = spot with { Z = hills.HeightAt(spot) };
                solids.AddRange(noise.Chance(0.65) ? Tree(foot, noise) : [Bush(foot, roomMetres, noise)]);
            }
        }
        return new(solids, hills);
    }

    private static Solid[] Tree(Vec3 foot, Noise noise)
    {
        const double RootMetres = 0.5, Lean = 0.08;
        Vec3 rise = new(Lean * noise.Normal(), Lean * noise.Normal(), 1), top = foot + noise.Between(6, 11) * rise;
        return
        [
            Solid.Tube(foot - RootMetres * rise, top, noise.Between(0.1, 0.35)),
            Solid.Foliage(top, noise.Between(1.8, 3.2), freePathMetres: 2),
        ];
    }

    private static Solid Bush(Vec3 foot, double roomMetres, Noise noise)
    {
        double radius = Math.Min(roomMetres, noise.Between(0.5, 1.4));
        return Solid.Foliage(foot + radius / 2 * Vec3.UnitZ, radius, freePathMetres: 0.6);
    }
}
