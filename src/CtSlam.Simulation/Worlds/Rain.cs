namespace CtSlam.Simulation.Worlds;

/// <summary>Drops or dust round the lidar, which give faint returns out of the air.</summary>
/// <param name="Share">Of all rays, how many end on a drop unless something else is nearer.</param>
/// <param name="ReachMetres">Drops further off are too faint to be seen.</param>
internal sealed record Rain(double Share = 0.05, double ReachMetres = 4)
{
    public const float Intensity = 3;
    private const double NearestMetres = 0.5;

    /// <summary>Where one ray meets a drop, more often near than far; infinite if it meets none.</summary>
    public double NextRange(Noise noise) => noise.Chance(Share)
        ? double.Lerp(NearestMetres, ReachMetres, Math.Min(noise.Between(0, 1), noise.Between(0, 1)))
        : double.PositiveInfinity;
}
