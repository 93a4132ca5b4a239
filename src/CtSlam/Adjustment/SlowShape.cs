using CtSlam.Geometry;
using CtSlam.Sensors;
using CtSlam.Trajectories;

namespace CtSlam.Adjustment;

/// <summary>
/// Judges how the adjustment has bent a drive. The earlier stages saw the same returns, and also posts, trunks and plumb walls.
/// So unless the beams proved to be off, a large bend shows no better fit, but that planes alone hold the drive poorly.
/// </summary>
internal static class SlowShape
{
    private const double AgreedMetres = 0.02, MaterialRadians = 1e-3, MaterialRangeMetres = 0.015;

    /// <summary>Whether some lidar's beams are too far off, in elevation or range, for the earlier stages to be relied on.</summary>
    public static bool AreBeamsOff(IEnumerable<LidarCorrection> given, IEnumerable<LidarCorrection> found) =>
        given.Zip(found).Where(lidar => lidar.Second.Beams.Length > 0).Any(lidar => lidar.Second.Beams
            .Zip(lidar.First.Beams, (now, before) => now - before)
            .Average(change => change.X * change.X / (MaterialRadians * MaterialRadians)
                + change.Z * change.Z / (MaterialRangeMetres * MaterialRangeMetres)) > 1);

    /// <summary>Whether the elevations changed by under a degree, which is over four times their prior's deviation.</summary>
    public static bool AreCredible(IEnumerable<LidarCorrection> given, IEnumerable<LidarCorrection> found)
    {
        const double MostRadians = Math.PI / 180;
        static double Common(LidarCorrection correction) => correction.Common[LidarCorrection.ElevationAt];
        return given.Zip(found).All(lidar => Math.Abs(Common(lidar.Second) - Common(lidar.First)) < MostRadians
            && lidar.Second.Beams.Zip(lidar.First.Beams, (now, before) => Math.Pow(now.X - before.X, 2))
                .DefaultIfEmpty().Average() < MostRadians * MostRadians);
    }

    /// <summary>Whether two trajectories have the same shape to within an RMS distance, wherever they lie.</summary>
    public static bool Agree(
        Trajectory start, Trajectory adjusted, IReadOnlyList<Timestamp> times, double metres = AgreedMetres)
    {
        Vec3[] Centred(Trajectory trajectory)
        {
            Vec3[] places = [.. times.Select(time => trajectory.PoseAt(time).Translation)];
            Vec3 mean = places.Aggregate((sum, place) => sum + place) / places.Length;
            return Array.ConvertAll(places, place => place - mean);
        }
        (Vec3[] before, Vec3[] now) = (Centred(start), Centred(adjusted));
        Rotation turn = Procrustes.BestRotation(before.Zip(now, Mat3.Outer).Aggregate((sum, outer) => sum + outer));
        return before.Zip(now, (a, b) => (a - turn * b).LengthSquared).Average() < metres * metres;
    }

    /// <summary>Widens a covariance until the distance between the two trajectories is a usual error.</summary>
    public static PoseCovariance Widened(PoseCovariance covariance, Trajectory start, Trajectory adjusted)
    {
        double square = covariance.Poses.Skip(1).Select(pose => PoseCovariance.SquaredSigmas(
            pose.Matrix, start.PoseAt(pose.Time).Translation - adjusted.PoseAt(pose.Time).Translation)).Average();
        double scale = 1 + square / 3;
        return new([.. covariance.Poses.Select(pose => pose with { Matrix = [.. pose.Matrix.Select(value => scale * value)] })]);
    }
}
