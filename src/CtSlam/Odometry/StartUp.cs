using CtSlam.Execution;
using CtSlam.Geometry;
using CtSlam.Inertial;
using CtSlam.Registration;
using CtSlam.Trajectories;

namespace CtSlam.Odometry;

/// <summary>
/// Where a pass over the recording begins: a first guess of the motion, and a map to match the first sweeps to.
/// </summary>
/// <param name="Time">When the first sweep begins.</param>
/// <param name="Guess">The motion from the first sweep on.</param>
/// <param name="GuessedUntil">How far the guess is better than a prediction.</param>
/// <param name="Seeds">The sweeps that make the first map.</param>
internal sealed record Start(
    Timestamp Time, Func<Timestamp, Knot> Guess, Timestamp GuessedUntil, IReadOnlyList<PatchedSweep> Seeds);

/// <summary>
/// Finds the motion of the first sweeps, at rest or at speed, with nothing known. If they leave it in doubt, it starts where the
/// next few seconds show it best, and works backwards from there.
/// </summary>
internal static class StartUp
{
    private const int SweepCount = 6, MostLaterStarts = 5, RunUpSweeps = 3 * SweepCount;

    /// <summary>Looks at the sweeps that come next, and leaves them there. Null if the first lidar has none.</summary>
    public static Start? Solve(SweepQueue upcoming, PreparedImu? imu, OdometrySettings settings, RunContext context)
    {
        List<PatchedSweep> sweeps = upcoming.Peek(SweepCount);
        if (sweeps.Count == 0)
            return null;
        FirstVelocity Find(List<PatchedSweep> some) => FirstVelocity.Of(
            some, imu?.Strapdown(imu.Calibration.State, some[0].Start, some[^1].End), settings.Detector, context);

        FirstVelocity first = Find(sweeps);
        (FirstVelocity best, int bestAt) = (first, 0);
        for (int at = SweepCount; !best.IsClear && at <= MostLaterStarts * SweepCount; at += SweepCount)
        {
            if ((sweeps = upcoming.Peek(at + SweepCount)).Count < at + SweepCount)
                break;
            if (Find(sweeps[at..]) is { IsClear: true } later)
                (best, bestAt) = (later, at);
        }
        Start start = Begin(upcoming, best, bestAt, imu, settings, context);
        if (best.IsClear && StartTrial.IsPlainlyRight(start, upcoming.Peek(SweepCount)))
            return start;

        // Traffic or rings may have outvoted the world. Seconds of sweeps show that, and what the speed was instead.
        sweeps = upcoming.Peek(StartTrial.Sweeps);
        StartTrial trial = StartTrial.Of(start, sweeps, imu, settings, context);
        if (trial.RivalVelocity() is not Vec3 velocity)
            return start;
        Extrapolation motion = first.Motion with { Velocity = first.Motion.Velocity with { Linear = velocity } };
        Start rival = Begin(upcoming, first with { Motion = motion, IsClear = true }, 0, imu, settings, context);
        return StartTrial.Of(rival, sweeps, imu, settings, context).Beats(trial) ? rival : start;
    }

    /// <summary>From the velocity at one of the coming sweeps.</summary>
    private static Start Begin(
        SweepQueue upcoming, FirstVelocity best, int bestAt, PreparedImu? imu, OdometrySettings settings, RunContext context)
    {
        Timestamp time = upcoming.PeekAll(SweepCount).Min(sweep => sweep.Start);
        // A thin sweep makes a poor map, and a doubtful velocity is mended on the way: both leave the first poses wrong.
        bool returns = bestAt > 0 || !best.IsClear || upcoming.Peek(bestAt + 1)[bestAt].IsThin;
        List<PatchedSweep> sweeps = upcoming.Peek(bestAt + (returns ? RunUpSweeps : SweepCount));
        Start start = Refine(sweeps[bestAt..], best.Motion, imu, settings, context);
        if (!returns || sweeps.Count <= SweepCount)
            return start with { Time = time };
        List<PatchedSweep> seeds = sweeps[..Math.Min(sweeps.Count, 2 * SweepCount)];
        Start last = start with { Time = sweeps[^SweepCount].Start, Seeds = sweeps[^SweepCount..] };
        return new(time, Backwards.Track(sweeps, last, imu, settings, context), seeds[^1].End, seeds);
    }

    /// <summary>
    /// The first sweep is deskewed by a guess. The later ones, once tracked, make a map that has less of its error.
    /// </summary>
    private static Start Refine(
        List<PatchedSweep> sweeps, Extrapolation motion, PreparedImu? imu, OdometrySettings settings, RunContext context)
    {
        Start start = new(sweeps[0].Start, motion.KnotAt, sweeps[Math.Min(1, sweeps.Count - 1)].End, [sweeps[0]]);
        if (sweeps.Count <= 2)
            return start;
        Rig rig = Rig.Of([Pose.Identity], imu?.StartingAt(sweeps[0].Middle, Pose.Identity));
        Trajectory found = SlidingWindow.Track(sweeps, start, rig, settings, context);
        return new(start.Time, Prediction.Following(found), found.End, sweeps[1..]);
    }
}
