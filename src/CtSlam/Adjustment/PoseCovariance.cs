using CtSlam.Geometry;
using CtSlam.Solving;

namespace CtSlam.Adjustment;

/// <summary>
/// How well the adjustment knows the body's pose, drift included: against the fixes if there are any, else against the first
/// pose. With an IMU, tilt counts against gravity.
/// </summary>
public sealed class PoseCovariance
{
    /// <summary>Takes at least one, in order of time.</summary>
    internal PoseCovariance(IReadOnlyList<StampedCovariance> poses) => Poses = poses;

    internal IReadOnlyList<StampedCovariance> Poses { get; }

    /// <summary>The largest standard deviation of a position in any level direction.</summary>
    internal double HorizontalSigmaMetres => Math.Sqrt(Poses.Select(pose => pose.Matrix)
        .Max(matrix => (matrix[21] + matrix[28]) / 2 + double.Hypot((matrix[21] - matrix[28]) / 2, matrix[22])));

    internal double VerticalSigmaMetres => Math.Sqrt(Poses.Max(pose => pose.Matrix[35]));

    /// <summary>The square of a position error's Mahalanobis length.</summary>
    internal static double SquaredSigmas(double[] matrix, Vec3 error) =>
        error.Dot(new Sym3(matrix[21], matrix[22], matrix[23], matrix[28], matrix[29], matrix[35]).ToMatrix().Inverse() * error);

    /// <summary>
    /// The 6 x 6 covariance, row by row, of a turn in radians and then a shift in metres, both along the world's axes as
    /// <see cref="Pose.Minus"/> gives them. It is linear between the times for which it was found, and level beyond them.
    /// </summary>
    public double[] At(Timestamp time)
    {
        int next = Bisection.First(Poses.Count, index => Poses[index].Time > time);
        if (next == 0 || next == Poses.Count)
            return [.. Poses[Math.Max(0, next - 1)].Matrix];
        (StampedCovariance before, StampedCovariance after) = (Poses[next - 1], Poses[next]);
        double share = (time - before.Time) / (after.Time - before.Time);
        return [.. before.Matrix.Zip(after.Matrix, (from, to) => double.Lerp(from, to, share))];
    }
}

/// <summary>A pose's covariance, row by row.</summary>
internal sealed record StampedCovariance(Timestamp Time, double[] Matrix);
