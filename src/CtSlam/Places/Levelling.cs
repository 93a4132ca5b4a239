using CtSlam.Geometry;

namespace CtSlam.Places;

/// <summary>Finds which way is up from the ground, for a drive with no IMU.</summary>
internal static class Levelling
{
    /// <summary>
    /// A corridor has more wall than floor, so another axis than the lidar's own z must be this much better supported.
    /// </summary>
    private const double UprightPreference = 2;

    /// <summary>Fewer than these may face one way by chance, and the lidar's own axis is then the better guess.</summary>
    private const double FewestNormals = 10;

    private static readonly double[] ConeDegrees = [45, 30, 15, 8, 8];
    private static readonly Vec3[] Axes = [Vec3.UnitZ, -Vec3.UnitZ, Vec3.UnitX, -Vec3.UnitX, Vec3.UnitY, -Vec3.UnitY];

    /// <summary>Which of the lidar's axes is mounted nearest to up, from clouds in its frame that sample a drive.</summary>
    /// <param name="clouds">Their flat surfels.</param>
    /// <param name="worldFromLidar">
    /// Its rotations along the drive. The vertical keeps its direction through the corners, which rules out the walls' axes
    /// where a lidar sees far more wall than ground.
    /// </param>
    public static Vec3 UpwardAxis(IEnumerable<Surfel[]> clouds, params IReadOnlyList<Rotation> worldFromLidar)
    {
        const double Swaying = 0.1;
        double Steadiness(Vec3 axis) => worldFromLidar.Aggregate(Vec3.Zero, (sum, rotation) => sum + rotation * axis).Length
            / Math.Max(1, worldFromLidar.Count);
        double steadiest = Axes.Max(Steadiness);
        List<Vec3>[] normals = [.. clouds.Select(Normals)];
        double Support(Vec3 axis) => normals.Sum(cloud => NearestMode(cloud, axis).Support);
        // A very coarse lidar draws only lines on the ground, and a few pieces of wall must not take its place.
        double least = FewestNormals * normals.Length;
        return Axes.Where(axis => Steadiness(axis) >= steadiest - Swaying)
            .MaxBy(axis => axis == Vec3.UnitZ ? UprightPreference * Math.Max(least, Support(axis)) : Support(axis));
    }

    /// <summary>The direction near that axis which most surfaces face.</summary>
    public static Vec3 Up(Surfel[] cloud, Vec3 upwardAxis) => NearestMode(Normals(cloud), upwardAxis).Direction;

    /// <summary>Each turned towards the lidar.</summary>
    private static List<Vec3> Normals(Surfel[] cloud)
    {
        List<Vec3> normals = [];
        foreach (Surfel surfel in cloud)
        {
            if (surfel.Normal() is Vec3 normal)
                normals.Add(normal.Dot(surfel.Centroid) < 0 ? normal : -normal);
        }
        return normals;
    }

    private static (Vec3 Direction, double Support) NearestMode(List<Vec3> normals, Vec3 axis)
    {
        (Vec3 direction, Vec3 sum) = (axis, Vec3.Zero);
        foreach (double degrees in ConeDegrees)
        {
            double least = Math.Cos(double.DegreesToRadians(degrees));
            sum = Vec3.Zero;
            foreach (Vec3 normal in normals)
                sum += normal.Dot(direction) > least ? normal : Vec3.Zero;
            direction = sum == Vec3.Zero ? direction : sum.Normalized();
        }
        return sum.Length < FewestNormals ? (axis, 0) : (direction, sum.Length);
    }
}
