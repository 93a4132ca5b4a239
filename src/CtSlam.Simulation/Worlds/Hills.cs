using CtSlam.Geometry;

namespace CtSlam.Simulation.Worlds;

/// <summary>Rolling ground about z = 0: a sum of plane waves whose lengths share no period.</summary>
internal sealed class Hills
{
    private static readonly (double LengthMetres, double Share)[] Spectrum = [(97, 0.7), (43, 0.25), (17, 0.05)];
    private readonly (Vec3 RadiansPerMetre, double Phase, double Metres)[] waves;

    /// <param name="seed">Picks the waves' directions and phases.</param>
    /// <param name="heightMetres">Of the highest possible top. Each metre of it gives slopes of up to 10 %.</param>
    public Hills(int seed, double heightMetres = 2.5)
    {
        Noise noise = new(seed, 8);
        double heading = noise.Between(0, Math.Tau);
        HeightMetres = heightMetres;
        waves = Array.ConvertAll(Spectrum, wave =>
        {
            // Waves that ran the same way would leave the ground level along their crests.
            (double sin, double cos) = Math.SinCos(heading += noise.Between(0.8, 1.3));
            return (Math.Tau / wave.LengthMetres * new Vec3(cos, sin, 0), noise.Between(0, Math.Tau), wave.Share * heightMetres);
        });
    }

    public double HeightMetres { get; }

    /// <summary>The ground's z above or below a point.</summary>
    public double HeightAt(Vec3 pointInWorld) => Profile(pointInWorld, Vec3.Zero).Height;

    /// <summary>Moves what stood on level ground up or down onto the hills.</summary>
    public Solid Lift(in Solid solid) =>
        solid.Transformed(new(Rotation.Identity, HeightAt(solid.WorldFromSolid.Translation) * Vec3.UnitZ));

    /// <summary>Puts a pose above level ground onto the hills, with the pitch and roll of the slope below it.</summary>
    public Pose Carry(in Pose levelFromBody)
    {
        Vec3 foot = levelFromBody.Translation with { Z = 0 };
        Rotation tilt = Rotation.Between(Vec3.UnitZ, NormalAt(foot));
        Vec3 position = foot with { Z = HeightAt(foot) } + tilt * (levelFromBody.Translation - foot);
        return new(tilt * levelFromBody.Rotation, position);
    }

    /// <summary>To the tangent plane below the point, which is exact only near the ground.</summary>
    public double DistanceTo(Vec3 pointInWorld) => Math.Abs(pointInWorld.Z - HeightAt(pointInWorld)) * NormalAt(pointInWorld).Z;

    /// <summary>How far a ray from above the ground runs until it meets it; infinite if that is beyond the limit.</summary>
    public double RangeAlong(Vec3 origin, Vec3 direction, double limitMetres)
    {
        const double ToleranceMetres = 1e-7, LeastBend = 1e-6;
        double bend = LeastBend;
        foreach ((Vec3 radiansPerMetre, _, double metres) in waves)
            bend += metres * radiansPerMetre.Dot(direction) * radiansPerMetre.Dot(direction);

        // Each step ends where ground of the greatest possible curvature would be met, so that none passes a crest.
        for (double range = 0; range <= limitMetres;)
        {
            Vec3 point = origin + range * direction;
            if (point.Z > HeightMetres && direction.Z >= 0)
                break;
            (double height, double slope) = Profile(point, direction);
            double gap = point.Z - height, opening = direction.Z - slope;
            if (gap < ToleranceMetres)
                return range;
            range += (opening + Math.Sqrt(opening * opening + 2 * bend * gap)) / bend;
        }
        return double.PositiveInfinity;
    }

    private Vec3 NormalAt(Vec3 point) =>
        new Vec3(-Profile(point, Vec3.UnitX).Slope, -Profile(point, Vec3.UnitY).Slope, 1).Normalized();

    private (double Height, double Slope) Profile(Vec3 point, Vec3 direction)
    {
        double height = 0, slope = 0;
        foreach ((Vec3 radiansPerMetre, double phase, double metres) in waves)
        {
            (double sin, double cos) = Math.SinCos(radiansPerMetre.Dot(point) + phase);
            height += metres * sin;
            slope += metres * cos * radiansPerMetre.Dot(direction);
        }
        return (height, slope);
    }
}
