using CtSlam.Execution;
using CtSlam.Geometry;
using CtSlam.Sensors;
using CtSlam.Trajectories;

namespace CtSlam.Odometry;

/// <summary>
/// Tells whether scans without point times have the skew that their azimuths suggest, by fitting short excerpts of the
/// drive both ways until one shows it.
/// </summary>
internal static class DeskewTrial
{
    private const int ExcerptSweeps = TimingCheck.Sweeps, FewestSweeps = 2 * ExcerptSweeps / 3;

    /// <summary>
    /// Where in the drive the excerpts lie, in the order in which they are tried. Most drives start and end at rest.
    /// </summary>
    private static readonly double[] Places = [0.5, 0.25, 0.75, 0.125, 0.625, 0.375, 0.875, 1, 0];

    /// <summary>
    /// Holds the trial, if the recording's reader asks for one and has had none. It looks at the whole drive, so that every
    /// range of it gets the same answer.
    /// </summary>
    /// <param name="recording">Its later passes follow the verdict.</param>
    /// <param name="context">For threads and cancellation; the trial's runs say nothing.</param>
    /// <param name="poseOf">Another system's pose at a sweep, if there is one. It spares keyframes a search for each.</param>
    /// <exception cref="OperationCanceledException">It was cancelled, and nothing is settled.</exception>
    public static void Settle(IRecording recording, RunContext context, Func<Sweep, Pose?>? poseOf = null)
    {
        using Sweep? first = recording.ReadSweeps().FirstOrDefault();
        if (first?.AssumedSkew is IAssumedSkew scans)
            scans.Settle(() => Judge(scans.Sweeps, scans.Read, poseOf, context));
    }

    /// <summary>The sweeps as they are once that is settled. A recording with no such question is read only once.</summary>
    public static IEnumerable<Sweep> ReadSettled(IRecording recording, RunContext context)
    {
        using (IEnumerator<Sweep> sweeps = recording.ReadSweeps().GetEnumerator())
        {
            if (!sweeps.MoveNext())
                yield break;
            if (sweeps.Current.AssumedSkew is null)
            {
                do
                    yield return sweeps.Current;
                while (sweeps.MoveNext());
                yield break;
            }
            sweeps.Current.Dispose();
        }
        Settle(recording, context);
        foreach (Sweep sweep in recording.ReadSweeps())
            yield return sweep;
    }

    /// <summary>Null if the motion does not show it.</summary>
    private static Skew? Judge(
        int sweeps, Func<int, int, IEnumerable<Sweep>> read, Func<Sweep, Pose?>? poseOf, RunContext context)
    {
        RunContext silent = new() { Threads = context.Threads, Cancellation = context.Cancellation };
        List<int> tried = [];
        List<double[][]> evidence = [];
        foreach (int first in Places.Select(place => (int)(place * Math.Max(0, sweeps - ExcerptSweeps))))
        {
            if (sweeps < FewestSweeps || tried.Exists(other => Math.Abs(other - first) < ExcerptSweeps / 2))
                continue;
            tried.Add(first);
            evidence.AddRange(Measure(new(() => read(first, ExcerptSweeps)), poseOf, silent));
            if (Winner(evidence, TimingFault.None, TimingFault.NoSkew, TimingFault.Reversed) is TimingFault fault)
                return fault == TimingFault.NoSkew ? Skew.None : Skew.Reversed;
            if (Winner(evidence, TimingFault.NoSkew, TimingFault.None) is not null)
                return Skew.AsAssumed;
        }
        return null;
    }

    /// <summary>The rival that fits clearly better than the incumbent, if any does.</summary>
    private static TimingFault? Winner(List<double[][]> evidence, TimingFault incumbent, params TimingFault[] rivals)
    {
        // The check judges each place against the first, so the rivals take the next places and the incumbent fills the rest.
        TimingFault[] places = [incumbent, .. rivals];
        int best = (int)TimingCheck.Judge(
            [.. evidence.Select(pair => pair.Select((_, i) => pair[(int)places[i < places.Length ? i : 0]]).ToArray())]);
        return best == 0 ? null : places[best];
    }

    private static double[][][] Measure(Excerpt excerpt, Func<Sweep, Pose?>? poseOf, RunContext context)
    {
        try
        {
            Trajectory course = (poseOf is null ? null : GivenCourse(excerpt, poseOf)) ?? OwnCourse(excerpt, context);
            return TimingCheck.Measure(excerpt.ReadSweeps().TakeWhile(sweep => course.Covers(sweep.Middle)), course, context);
        }
        catch (InputException)
        {
            // No sweep of this excerpt is usable; the run itself reports that.
            return [];
        }
    }

    /// <summary>Only for keyframes: close sweeps are quickly tracked, and that needs no knowledge of the poses' frame.</summary>
    private static Trajectory? GivenCourse(Excerpt excerpt, Func<Sweep, Pose?> poseOf)
    {
        List<StampedPose> poses = [];
        foreach (Sweep next in excerpt.ReadSweeps())
        {
            using Sweep sweep = next;
            if (poseOf(sweep) is not Pose pose)
                return null;
            poses.Add(new(sweep.Middle, pose));
        }
        return Tracker.AreKeyframes([.. poses.Select(pose => pose.Time)]) ? Trajectory.Fit(poses) : null;
    }

    private static Trajectory OwnCourse(Excerpt excerpt, RunContext context)
    {
        // Brisk sweeps that are deskewed wrongly may not be tracked at all.
        OdometryResult course = Track(excerpt, context);
        if (course.WeakSpans.Count > 0 && Track(excerpt with { Rigid = true }, context) is { WeakSpans.Count: 0 } rigid)
            course = rigid;
        return course.Trajectory;
    }

    private static OdometryResult Track(Excerpt excerpt, RunContext context)
    {
        OdometryResult course = LidarOdometry.Run(excerpt, new() { UseImu = false }, context);
        context.Cancellation.ThrowIfCancellationRequested();
        return course;
    }

    /// <summary>A few of the first lidar's sweeps, as a recording of their own.</summary>
    private sealed record Excerpt(Func<IEnumerable<Sweep>> Read, bool Rigid = false) : IRecording
    {
        public string Name => "the trial";

        public IReadOnlyList<Lidar> Lidars => [new(Name, Pose.Identity, ExcerptSweeps)];

        public ImuLog? ReadImu() => null;

        public IEnumerable<Sweep> ReadSweeps()
        {
            foreach (Sweep sweep in Read())
            {
                if (sweep.Lidar != 0)
                {
                    sweep.Dispose();
                    continue;
                }
                if (Rigid)
                    sweep.MakeRigid();
                yield return sweep;
            }
        }
    }
}
