using CtSlam.Geometry;
using CtSlam.Inertial;
using CtSlam.Pipeline.Report.Pages;
using CtSlam.Pipeline.Runs;

namespace CtSlam.Pipeline.Report;

/// <summary>What the run learnt about the IMU and the lidars' extrinsics.</summary>
internal static class RigSection
{
    private const double DegreesPerRadian = 180 / Math.PI;

    public static void AddTo(ReportPage page, RunState run, Timeline timeline)
    {
        if (run.Odometry.Imu is null && run.Summary.Lidars.Count < 2)
            return;
        page.BeginSection("Calibration",
            "Estimated from this drive. What its motion did not show stays near the value that was given or assumed.");
        if (run.Odometry.Imu is ImuCalibration imu)
        {
            page.AddTable("IMU, in its own frame", ["Quantity", "Value", "Observable"], Rows(imu));
            page.Add(
                Bias("Gyroscope bias", "°/s", bias => DegreesPerRadian * bias.Gyro),
                Bias("Accelerometer bias", "m/s²", bias => bias.Accel));
        }
        page.AddTable("Lidars, in the first one's frame", ["Lidar", "Position (x, y, z)", "Rotation vector"],
            run.Summary.Lidars.Skip(1).Select(lidar =>
                new[] { lidar.Name, Position(lidar.BodyFromLidar), Turn(lidar.BodyFromLidar) }));

        Chart Bias(string title, string unit, Func<ImuBias, Vec3> part) =>
            new(title, "Time into the run (s)", unit, [.. "xyz".Select((name, axis) => new Series($"{name}", Mark.Line,
                [.. run.Odometry.Fits.Select(fit => (timeline.SecondsAt(fit.Time), part(fit.ImuBias)[axis]))]))]);
    }

    private static IEnumerable<string[]> Rows(ImuCalibration imu)
    {
        double seconds = imu.TimeOffsetSeconds;
        string offset = Math.Abs(seconds) < 1 ? $"{1000 * seconds:F1} ms" : $"{seconds:F4} s";
        yield return ["Offset added to its stamps", offset, imu.TimeOffsetObservable ? "yes" : "no"];
        yield return ["Lidar's rotation vector", Turn(imu.ImuFromBody), imu.RotationObservable ? "yes" : "in part"];
        yield return ["Lidar's position", Position(imu.ImuFromBody), imu.LeverArmObservable ? "yes" : "in part"];
        yield return ["Last gyroscope bias", $"{Quantity.Triple(DegreesPerRadian * imu.GyroBias, "F4")} °/s", ""];
        yield return ["Last accelerometer bias", $"{Quantity.Triple(imu.AccelBias, "F3")} m/s²", ""];
        if (imu.GyroScale != 1)
            yield return ["Its rates were multiplied by", $"{imu.GyroScale:G5}", ""];
        if (imu.AccelScale != 1)
            yield return ["Its accelerations were multiplied by", $"{imu.AccelScale:G5}", ""];
    }

    private static string Position(Pose extrinsics) => $"{Quantity.Triple(extrinsics.Translation, "F3")} m";

    private static string Turn(Pose extrinsics) => $"{Quantity.Triple(DegreesPerRadian * extrinsics.Rotation.Log(), "F2")}°";
}
