using CtSlam.Execution;
using CtSlam.Geometry;
using CtSlam.Inertial;
using CtSlam.Sensors;
using CtSlam.Trajectories;
using static System.FormattableString;

namespace CtSlam.Odometry;

/// <summary>
/// Preliminary passes, as far as it takes to calibrate the IMU and the further lidars' extrinsics. The first uses the lidars
/// alone. If that finds fault with the IMU, the fault may be its own, so a second one tries the IMU as it was given.
/// </summary>
internal static class RigCalibration
{
    private const double FirstCheckSeconds = 3, ExtrinsicsMetres = 15, LongestExtrinsicsSeconds = 20;
    private const int MostFeatures = 600;

    /// <summary>Passes whose shares of fitting features differ by less than this fit the sweeps equally well.</summary>
    public const double EqualShares = 0.02;

    /// <summary>The sensors, and a start to go with them.</summary>
    /// <exception cref="InputException">The recording has no usable sweep.</exception>
    public static (Start Start, Rig Rig) Run(
        IRecording recording, ImuRepair repair, OdometrySettings settings, RunContext context)
    {
        Remarks aloneSaid = new();
        Start start = StartOf(recording, null, settings, aloneSaid.Hearing(context));
        Pose[] given = [.. recording.Lidars.Select(lidar => lidar.BodyFromLidar)];
        ImuCalibrator? calibrator = settings.UseImu && recording.ReadImu() is ImuLog log ? new(log, repair) : null;
        if (calibrator is null && given.Length == 1)
        {
            aloneSaid.Tell(context);
            return (start, Rig.Of(given));
        }

        // Calibrating takes accelerations, which not every model has; and all models are then given the same calibration.
        OdometrySettings plain = new() { Features = Math.Min(settings.Features, MostFeatures), Detector = settings.Detector };
        Pass alone = Track(recording, start, Rig.Refining(given), plain, context, trajectory =>
            (given.Length == 1 || HasSeenOverlap(trajectory)) && (calibrator?.HasSeenEnough(trajectory) ?? true));
        IReadOnlyList<Pose> extrinsics = alone.Window.Rig.BodyFromLidar;
        ReportExtrinsics(recording.Lidars, extrinsics, context);
        PreparedImu? imu = calibrator?.Conclude(alone.Trajectory(), aloneSaid.Hearing(context));

        bool confirmed = imu is not null && calibrator!.IsAsGiven(imu) && alone.Log.Spans().All(span => span.Trusted);
        PreparedImu? asGiven =
            !confirmed || settings.TrustImu ? calibrator?.AsGiven(imu, start.Time, settings.TrustImu, context) : null;
        for (int attempt = 0; asGiven is not null; attempt++)
        {
            Remarks aidedSaid = new();
            Start aidedStart = StartOf(recording, asGiven, settings, aidedSaid.Hearing(context));
            asGiven = asGiven.StartingAt(aidedStart.Time, aidedStart.Guess(aidedStart.Time).Pose);
            PreparedImu? better = asGiven;
            if (!settings.TrustImu)
            {
                Pass aided = Track(
                    recording, aidedStart, Rig.Of(extrinsics, asGiven), plain, context,
                    tracked => tracked.End >= alone.Window.End);
                better = calibrator!.Conclude(aided.Trajectory(), aidedSaid.Hearing(context));
                // Only this pass showed the axes, so it was made with wrong ones.
                if (attempt == 0 && better is not null && better.Calibration.Repair != asGiven.Calibration.Repair)
                {
                    asGiven = calibrator.AsGiven(better, start.Time, trusted: false, context);
                    continue;
                }
                double gain = aided.Log.MeanShare - alone.Log.MeanShare;
                if (better is null || gain <= (calibrator.IsAsGiven(better) ? -EqualShares : EqualShares))
                    break;
            }
            aidedSaid.Tell(context);
            return (aidedStart, Rig.Of(extrinsics, better));
        }
        aloneSaid.Tell(context);
        return (start, Rig.Of(extrinsics, imu));
    }

    /// <summary>A pass over the whole recording with the lidars alone.</summary>
    public static Pass TrackAlone(
        IRecording recording, IReadOnlyList<Pose> bodyFromLidar, OdometrySettings settings, RunContext context)
    {
        context = new Remarks().Hearing(context);
        Start start = StartOf(recording, null, settings, context);
        return Track(
            recording, start, Rig.Of(bodyFromLidar), settings, context, _ => context.Cancellation.IsCancellationRequested);
    }

    private static Start StartOf(IRecording recording, PreparedImu? imu, OdometrySettings settings, RunContext context)
    {
        using SweepQueue sweeps = new(SweepFeed.Read(recording, settings.Features, context));
        return StartUp.Solve(sweeps, imu, settings, context)
            ?? throw new InputException(recording.Name, null, "it has no usable sweep", "Check it with ctslam info.");
    }

    private static Pass Track(
        IRecording recording, Start start, Rig rig, OdometrySettings settings, RunContext context,
        Func<Trajectory, bool> suffices)
    {
        using SweepQueue sweeps = new(SweepFeed.Read(recording, settings.Features, context));
        Pass pass = new(sweeps, start, rig, settings, context);
        for (double checkAt = FirstCheckSeconds; pass.Advance();)
        {
            if (pass.Window.End - start.Time < checkAt)
                continue;
            if (suffices(pass.Trajectory()))
                break;
            checkAt += Math.Max(1, checkAt / 8);
        }
        pass.Finish();
        return pass;
    }

    private static void ReportExtrinsics(IReadOnlyList<Lidar> given, IReadOnlyList<Pose> bodyFromLidar, RunContext context)
    {
        for (int lidar = 1; lidar < given.Count; lidar++)
        {
            Twist moved = bodyFromLidar[lidar].Minus(given[lidar].BodyFromLidar);
            double degrees = double.RadiansToDegrees(moved.Angular.Length);
            (degrees > 1 || moved.Linear.Length > 0.1 ? context.Warn : context.Note)(
                $"The extrinsics of {given[lidar].Name} were refined "
                + Invariant($"by {degrees:F2} degrees and {moved.Linear.Length:F3} m."));
        }
    }

    /// <summary>Lidars that look different ways overlap only once the vehicle has moved.</summary>
    private static bool HasSeenOverlap(Trajectory trajectory) =>
        trajectory.End - trajectory.Start > LongestExtrinsicsSeconds
        || trajectory.PoseAt(trajectory.End).Minus(trajectory.PoseAt(trajectory.Start)).Linear.Length > ExtrinsicsMetres;
}
