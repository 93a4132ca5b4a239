using CtSlam.Execution;
using CtSlam.Formats.Runs;
using CtSlam.Geometry;
using CtSlam.Inertial;
using CtSlam.Mapping.Deskewing;
using CtSlam.Sensors;

namespace CtSlam.Pipeline.Deskewing;

/// <summary>The first lidar's motion from the IMU alone.</summary>
internal static class ImuMotion
{
    /// <summary>Nearly two turns a second, which no rig keeps up.</summary>
    private const double FastestRadiansPerSecond = 12;

    /// <param name="recording">Holds the IMU.</param>
    /// <param name="calibrationRun">A run with the same rig, whose findings about the IMU are used.</param>
    /// <param name="velocity">The lidar's, along its own axes, if the user knows it.</param>
    /// <param name="context">Takes notes and warnings.</param>
    public static BodyMotion Read(IRecording recording, string? calibrationRun, Vec3? velocity, RunContext context)
    {
        if (recording.ReadImu() is not { Samples.Count: > 1 } log)
            throw new InputException(recording.Name, null, "it has no IMU samples", "Give them with --imu, or use --trajectory.");
        if (velocity is null)
        {
            context.Warn("an IMU cannot tell a speed, so only the turning is corrected; "
                + "for a vehicle give --velocity, or use --trajectory.");
        }
        ImuCalibration calibration = calibrationRun is null ? AsStated(log, context) : FoundBy(calibrationRun);
        if (FrozenSpans.Of(log.Samples) is [ImuSpan frozen, ..])
            context.Distrust($"the IMU {log.Name} corrects no sweep from {frozen.From} s to {frozen.To} s: {frozen.Cause}.");
        return BodyMotion.ByImu(log.Samples, calibration, velocity ?? Vec3.Zero);
    }

    private static ImuCalibration AsStated(ImuLog log, RunContext context)
    {
        if (log.ImuFromBody is null)
        {
            context.Warn($"the extrinsics of the IMU {log.Name} are not given, so its axes are taken as the lidar's; "
                + "give --imu-from-lidar or --calibration.");
        }
        bool inDegrees =
            log.Samples.Count(sample => sample.AngularVelocity.Length > FastestRadiansPerSecond) > log.Samples.Count / 100;
        if (inDegrees)
            context.Warn($"the rates of the IMU {log.Name} are too high for rad/s, and are taken as degrees a second.");
        return new()
        {
            TimeOffsetSeconds = 0,
            ImuFromBody = log.ImuFromBody ?? Pose.Identity,
            GyroScale = inDegrees ? Math.PI / 180 : 1,
        };
    }

    private static ImuCalibration FoundBy(string run)
    {
        ImuSummary imu = RunFolder.Open(run).ReadSummary().Imu
            ?? throw new InputException(run, null, "that run used no IMU", "Give one that did, or leave --calibration out.");
        return new()
        {
            TimeOffsetSeconds = imu.TimeOffsetS,
            ImuFromBody = imu.ImuFromLidar,
            GyroScale = imu.GyroScale,
            GyroBias = imu.GyroBias,
            // The spans and the clock's pieces are those of that run's recording.
            Repair = (imu.Repair ?? ImuRepair.None) with { Clock = [], LeftOut = [] },
        };
    }
}
