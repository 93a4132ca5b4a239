using CtSlam.Execution;
using CtSlam.Geometry;
using CtSlam.Inertial;
using CtSlam.Sensors;
using CtSlam.Trajectories;
using static System.FormattableString;

namespace CtSlam.Odometry;

/// <summary>Fits a continuous trajectory to a recording, in sliding windows.</summary>
public static class LidarOdometry
{
    /// <summary>Runs over the whole recording; if cancelled, it returns what it has by then.</summary>
    /// <exception cref="InputException">The recording has no usable sweep.</exception>
    public static OdometryResult Run(IRecording recording, OdometrySettings settings, RunContext context) =>
        Run(recording, settings, context, observer: null);

    /// <summary>
    /// The observer is given each sweep. If the vehicle must be masked or the IMU repaired, <c>startOver</c> is called and
    /// all come again.
    /// </summary>
    internal static OdometryResult Run(
        IRecording recording, OdometrySettings settings, RunContext context, Action<MarginalisedSweep>? observer,
        Action? startOver = null)
    {
        try
        {
            DeskewTrial.Settle(recording, context);
        }
        catch (OperationCanceledException) when (context.Cancellation.IsCancellationRequested)
        {
            // The run goes on to its first sweep, and returns that.
        }
        settings = RigidSweeps.Adapt(settings, recording, context);
        Remarks said = new();
        (Pass pass, PreparedImu? imu, List<PlumbWall> walls) =
            Track(recording, ImuRepair.None, settings, said.Hearing(context), observer);
        // The walls of a tunnel keep their range as a vehicle does, but they leave the way free, and a vehicle holds it.
        IReadOnlyList<WeakSpan> spans = pass.WeakSpans();
        bool failed = !spans.All(span => span.Trusted) || (imu is null && settings.UseImu && recording.ReadImu() is not null);
        if (failed && !context.Cancellation.IsCancellationRequested && !spans.Any(span => span.IsDegenerate)
            && SelfFiltered.Of(recording) is { } filtered)
        {
            context.Note(Invariant($"{100 * filtered.Share:F0} % of the view moves with the lidar; the tracking leaves it out."));
            startOver?.Invoke();
            (recording, said) = (filtered, new());
            (pass, imu, walls) = Track(recording, ImuRepair.None, settings, said.Hearing(context), observer);
        }
        if (imu is not null && !settings.TrustImu && !context.Cancellation.IsCancellationRequested
            && ImuReview.After(pass, imu, recording, settings, context) is ImuRepair repair)
        {
            startOver?.Invoke();
            (pass, imu, walls) = Track(recording, repair, settings, context, observer);
        }
        else
        {
            said.Tell(context);
        }
        return Result(pass, imu, walls, settings.Straighten) with { Interrupted = context.Cancellation.IsCancellationRequested };
    }

    private static (Pass Pass, PreparedImu? Imu, List<PlumbWall> Walls) Track(
        IRecording recording, ImuRepair repair, OdometrySettings settings, RunContext context,
        Action<MarginalisedSweep>? observer)
    {
        (Start start, Rig rig) = RigCalibration.Run(recording, repair, settings, context);
        settings = settings with { KnotSpacingSeconds = KnotSpacing.For(settings, rig.Imu) };
        if (settings.Model is not SweepPoses && start.Seeds[0].DurationSeconds > 0)
            rig = rig.WithAzimuthError();

        Timestamp? resumesAt = null;
        using SweepQueue sweeps = new(SweepFeed.Read(recording, settings.Features, context, silenced: time => resumesAt = time));
        Pass pass = new(sweeps, start, rig, settings, context) { Observer = observer };
        // Walls stand in for gravity, also where it is known to be missing for a span.
        WallCollector? walls = rig.Imu is null || rig.Imu.Calibration.Repair.LeftOut.Count > 0 ? new() : null;
        for (double done = 1, expected = recording.Lidars.Sum(lidar => lidar.ExpectedSweeps); pass.Advance(); done++)
        {
            walls?.Collect(pass.Window.Surfaces, pass.Window.WorldFromBody);
            context.Progress(Math.Min(1, done / expected));
            if (context.Cancellation.IsCancellationRequested && pass.Log.Fits.Count > 0)
                break;
        }
        pass.Finish();
        if (resumesAt is Timestamp later)
            pass.Log.Add(SweepFeed.Silence(pass.Window.End, later));
        if (rig.Imu is not null)
            ImuWarnings.Spans(recording.ReadImu()!.Name, rig.Imu, start.Time, pass.Window.End, context);
        return (pass, rig.Imu, walls?.Finish(pass.Window.Surfaces, pass.Window.WorldFromBody) ?? []);
    }

    private static OdometryResult Result(Pass pass, PreparedImu? imu, List<PlumbWall> walls, bool straighten)
    {
        (SlidingWindow window, TrackingLog tracking, Trajectory curved) = (pass.Window, pass.Log, pass.Trajectory());
        IReadOnlyList<WeakSpan> weakSpans = pass.WeakSpans();
        // Where the track was lost, the vertical leans for other reasons.
        Curvature? curvature = !straighten || weakSpans.Any(span => !span.Trusted) ? null
            : CurvatureFit.Of(
                walls, imu is null ? [] : GravityObservation.Along(curved, imu.Readings, window.Rig.Imu!.Value),
                curved.PoseAt(curved.Start).Translation);
        Trajectory trajectory = curvature?.TakenOutOf(curved) ?? curved;
        Pose worldFromWindow = trajectory.PoseAt(tracking.Fits[0].Time).Inverse();
        ImuCalibration? calibration = null;
        if (imu is not null && pass.Inertial is InertialState state)
        {
            // The window's gravity is a mean over the whole curved drive.
            Vec3 down = tracking.Fits.Aggregate(Vec3.Zero, (sum, fit) =>
                sum + trajectory.PoseAt(fit.Time).Rotation * (curved.PoseAt(fit.Time).Rotation.Inverse() * state.Gravity));
            state = state with { Gravity = state.Gravity.Length * down.Normalized() };
            Rotation level = Rotation.Between(worldFromWindow.Rotation * state.Gravity, -Vec3.UnitZ);
            worldFromWindow = new Pose(level, Vec3.Zero) * worldFromWindow;
            calibration = imu.Calibration.With(state with { Gravity = worldFromWindow.Rotation * state.Gravity });
            if (imu.MotionMatched)
                calibration = calibration.Observed([.. Enumerable.Range(0, InertialState.Size).Select(window.RigSigma)]);
        }
        return new()
        {
            Trajectory = trajectory.Transformed(worldFromWindow),
            SweepTimes = [.. tracking.Fits.Select(fit => fit.Time)],
            BodyFromLidar = window.Rig.BodyFromLidar,
            Imu = calibration,
            WeakSpans = weakSpans,
            CrossChecks = pass.Checker.Checks,
            StraightenedPerMetre = curvature?.BelievedPerMetre ?? 0,
            Fits = tracking.Fits,
        };
    }
}
