using CtSlam.Execution;
using CtSlam.Geometry;
using CtSlam.Inertial;
using CtSlam.Registration;
using CtSlam.Sensors;
using CtSlam.Trajectories;

namespace CtSlam.Odometry;

/// <summary>Tracks sweeps from the last to the first, by the usual window on a clock that runs the other way.</summary>
internal static class Backwards
{
    /// <summary>The motion over all the sweeps, given a start among the last of them.</summary>
    public static Func<Timestamp, Knot> Track(
        IReadOnlyList<PatchedSweep> sweeps, Start later, PreparedImu? imu, OdometrySettings settings, RunContext context)
    {
        Timestamp Mirror(Timestamp time) => later.Time + (later.Time - time);
        Func<Timestamp, Knot> Mirrored(Func<Timestamp, Knot> motion) =>
            time => motion(Mirror(time)) is Knot knot ? knot with { Velocity = -1 * knot.Velocity } : default;

        PatchBinner binner = new();
        List<PatchedSweep> mirrored =
            [.. sweeps.Reverse().Select(sweep => binner.Bin(MirrorOf(sweep.Returns, Mirror(sweep.End))))];
        Start start = new(mirrored[0].Start, Mirrored(later.Guess), Mirror(later.Time), mirrored[..later.Seeds.Count]);
        imu = imu?.Mirrored(sweeps[0].Start, sweeps[^1].End, later.Time).StartingAt(start.Time, start.Guess(start.Time).Pose);
        Trajectory found = SlidingWindow.Track(mirrored, start, Rig.Of([Pose.Identity], imu), settings, context);
        mirrored.ForEach(sweep => sweep.Dispose());
        return Mirrored(Prediction.Following(found));
    }

    private static Sweep MirrorOf(Sweep sweep, Timestamp start)
    {
        Sweep mirror = new(sweep.Count, sweep.HasRings) { Start = start, DurationSeconds = sweep.DurationSeconds };
        sweep.CopyPointsTo(mirror);
        for (int i = 0; i < sweep.Count; i++)
            mirror.OffsetSeconds[i] = Math.Max(0, (float)sweep.DurationSeconds - sweep.OffsetSeconds[i]);
        return mirror;
    }
}
