using CtSlam.Execution;
using CtSlam.Geometry;
using static System.FormattableString;

namespace CtSlam.Inertial;

/// <summary>What a user should know about an IMU that is used all the same.</summary>
internal static class ImuWarnings
{
    private const int MostGapsNamed = 5;

    public static void About(string name, ImuCalibration units, ImuReadings readings, RunContext context)
    {
        if (units.AccelScale != 1)
            context.Warn($"The IMU {name} gives accelerations in g; they are scaled to m/s².");
        if (units.GyroScale != 1)
            context.Warn($"The IMU {name} gives rates in degrees a second; they are scaled to rad/s.");

        ReadOnlySpan<ImuReading> all = readings.All;
        (int gyro, int accel) = (0, 0);
        List<string> gaps = [];
        for (int i = 0; i < all.Length; i++)
        {
            gyro += double.IsFinite(all[i].GyroVariance) ? 0 : 1;
            accel += double.IsFinite(all[i].AccelVariance) ? 0 : 1;
            if (i > 0 && readings.IsGapBefore(i))
                gaps.Add(Invariant($"{all[i].Time - all[i - 1].Time:F2} s from {all[i - 1].Time.Seconds:F2} s"));
        }
        if (gyro + accel > 0)
            context.Warn($"The IMU {name} is clipped: {gyro} gyroscope and {accel} accelerometer readings are left out.");
        if (gaps.Count > 0)
        {
            string more = gaps.Count > MostGapsNamed ? $" and {gaps.Count - MostGapsNamed} more" : "";
            context.Warn(
                $"The IMU {name} has gaps, which the lidar bridges: {string.Join(", ", gaps.Take(MostGapsNamed))}{more}.");
        }
    }

    /// <summary>Says where the lidar's span reaches well past the IMU's.</summary>
    public static void Span(string name, ImuReadings readings, Timestamp start, Timestamp end, RunContext context)
    {
        (double late, double early) = (readings.All[0].Time - start, end - readings.All[^1].Time);
        if (late > 0.5)
            context.Warn(Invariant($"The IMU {name} starts {late:F1} s after the lidar, which carries that span alone."));
        if (early > 0.5)
            context.Warn(Invariant($"The IMU {name} stops {early:F1} s before the lidar, which carries that span alone."));
    }

    public static void Extrinsics(string name, Pose givenBodyFromImu, Pose fittedBodyFromImu, bool inverted, RunContext context)
    {
        Twist difference = fittedBodyFromImu.Minus(givenBodyFromImu);
        Pose imuFromLidar = fittedBodyFromImu.Inverse();
        Mat3 rotation = imuFromLidar.Rotation.ToMatrix();
        IEnumerable<string> rows = Enumerable.Range(0, 3).Select(
            i => Invariant($"{rotation[i].X:F4} {rotation[i].Y:F4} {rotation[i].Z:F4} {imuFromLidar.Translation[i]:F3}"));
        double degrees = double.RadiansToDegrees(difference.Angular.Length);
        context.Warn(
            Invariant($"The given mounting of the IMU {name} disagrees with the motion by {degrees:F1} degrees ")
            + Invariant($"and {difference.Linear.Length:F2} m{(inverted ? ": it is inverted" : "")}. ")
            + $"This imu_from_lidar fits and is used: [{string.Join("; ", rows)}].");
    }
}
