using CtSlam.Execution;
using CtSlam.Inertial;
using CtSlam.Sensors;
using CtSlam.Trajectories;

namespace CtSlam.Odometry;

/// <summary>
/// Looks for an IMU that turned bad after its calibration. A pass that used it can raise the suspicion but not settle it, so
/// the lidar then tracks the whole drive alone. The IMU is blamed only where the lidar is sure, and either fits better without
/// it, or fits about as well and would not follow it.
/// </summary>
internal static class ImuReview
{
    /// <summary>Of the aided pass's share of fitting features. Half an IMU still improves that by some hundredths.</summary>
    private const double AboutAsWell = 0.9;

    /// <summary>What to do to the samples before tracking again; null if the pass stands.</summary>
    public static ImuRepair? After(
        Pass aided, PreparedImu imu, IRecording recording, OdometrySettings settings, RunContext context)
    {
        Trajectory suspect = aided.Trajectory();
        List<ImuSpan> notFollowed = ImuAudit.Along(suspect, imu, (_, _) => true);
        if (notFollowed.Count == 0 && ClockTracking.Along(suspect, imu).Count == 0)
            return null;

        Pass alone = RigCalibration.TrackAlone(recording, aided.Window.Rig.BodyFromLidar, settings, context);
        Trajectory trajectory = alone.Trajectory();
        ImuRepair repair = ImuRepair.None with { Clock = ClockTracking.Along(trajectory, imu) };
        // The first calibration took the clock as even, so its extrinsics and biases are off too.
        if (repair.Clock.Count > 0 && new ImuCalibrator(recording.ReadImu()!, repair).Conclude(trajectory, new()) is { } anew)
            imu = anew;
        else
            repair = ImuRepair.None;

        List<WeakSpan> weak = [.. alone.Log.Spans()];
        bool IsToBlame(ImuSpan span) => notFollowed.Exists(other => other.From < span.To && span.From < other.To)
            ? ShareIn(alone, span) > AboutAsWell * ShareIn(aided, span)
            : ShareIn(alone, span) > ShareIn(aided, span) + RigCalibration.EqualShares;
        double toOwnClock = -imu.Calibration.TimeOffsetSeconds;
        repair = repair with
        {
            LeftOut = [.. ImuAudit.Along(trajectory, imu, (from, to) => !weak.Exists(span => span.Start < to && from < span.End))
                .Where(IsToBlame).Select(span => span with { From = span.From + toOwnClock, To = span.To + toOwnClock })],
        };
        return repair.ChangesNothing() || context.Cancellation.IsCancellationRequested ? null : repair;
    }

    private static double ShareIn(Pass pass, ImuSpan span) => pass.Log.Fits
        .Where(fit => span.From <= fit.Time && fit.Time <= span.To).Select(fit => fit.MatchedShare).DefaultIfEmpty().Average();
}
