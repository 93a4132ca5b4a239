using CtSlam.Execution;
using CtSlam.Geometry;
using CtSlam.Odometry;
using CtSlam.Registration;
using CtSlam.Sensors;
using CtSlam.Solving;
using CtSlam.Trajectories;

namespace CtSlam.Initial;

/// <summary>
/// Tries given poses on a few seconds in which they turn. The lidar's own track suggests frames, but the sweeps judge them,
/// since poses are often given because that track fails.
/// </summary>
internal static class PoseTrial
{
    private const int Sweeps = 50, TrackedKeyframes = 20, MostFeatures = 600;
    private const double NearMetres = 0.03, GoodShare = 0.85;

    /// <summary>Sweeps that fit this much better along the own track show that the track is right.</summary>
    private const double ClearGain = 1.1;

    /// <summary>A turn of so many radians shows the extrinsics well enough; so many metres count as one.</summary>
    private const double EnoughRadians = 1, MetresPerRadian = 100;

    /// <summary>The poses' frame; null if they are too sparse to lay sweeps along.</summary>
    /// <exception cref="InputException">They are not this recording's.</exception>
    public static PoseFrame? Run(IRecording recording, GivenPoses given, RunContext context)
    {
        List<PatchedSweep> sweeps = Excerpt(recording, given, context);
        try
        {
            return sweeps.Count == 0 ? new PoseFrame(given.LikelyExtrinsics[0])
                : sweeps.TrueForAll(sweep => given.HasPoseNear(sweep.Middle)) ? Judge(sweeps, given, context)
                : null;
        }
        finally
        {
            sweeps.ForEach(sweep => sweep.Dispose());
        }
    }

    private static PoseFrame Judge(List<PatchedSweep> sweeps, GivenPoses given, RunContext context)
    {
        Pose firstFromWorld = given.At(sweeps[0].Start).Inverse();
        GivenPoses near = given.Around(sweeps[0].Start - 1, sweeps[^1].End + 1).Mapped(pose => firstFromWorld * pose);
        if (Tracker.AreKeyframes([.. sweeps.Select(sweep => sweep.Middle)]))
        {
            // Keyframes are slow to track, and mostly come with their own poses.
            PoseFrame likeliest = new(given.LikelyExtrinsics[0]);
            bool[] fits = [.. Features(sweeps, near.OfLidar(likeliest).At).Select(feature => TrackedSweep.Fits(feature))];
            if (fits.Count(fit => fit) > GoodShare * fits.Length)
                return likeliest;
            sweeps = sweeps[^Math.Min(sweeps.Count, TrackedKeyframes)..];
        }

        Trajectory track = Track(sweeps, new Remarks().Hearing(context));
        Dictionary<PoseFrame, double> merits = [];
        double MeritOf(PoseFrame frame) =>
            merits.TryGetValue(frame, out double known) ? known : merits[frame] = Merit(sweeps, near.OfLidar(frame).At);
        FrameChoice choice = new(given, track, [.. sweeps.Select(sweep => sweep.Middle)]);
        Remarks said = new();
        PoseFrame best = choice.Best(MeritOf, said.Hearing(context));
        if (!choice.HandEye.Agrees(best) && Merit(sweeps, track.PoseAt) > ClearGain * MeritOf(best))
            throw choice.Refusal();
        said.Tell(context);
        return best;
    }

    private static Trajectory Track(List<PatchedSweep> sweeps, RunContext context)
    {
        OdometrySettings plain = new() { Features = MostFeatures };
        using SweepQueue queue = new(sweeps);
        return SlidingWindow.Track(sweeps, StartUp.Solve(queue, null, plain, context)!, Rig.Of([Pose.Identity]), plain, context);
    }

    /// <summary>About how many features lie on the surfaces of the sweeps before theirs.</summary>
    private static double Merit(List<PatchedSweep> sweeps, Func<Timestamp, Pose> worldFromLidar) =>
        1 + Features(sweeps, worldFromLidar)
            .Sum(feature => Cauchy.Weight(Math.Pow(feature.ResidualMetres / (NearMetres * feature.Reach), 2)));

    private static IEnumerable<Feature> Features(List<PatchedSweep> sweeps, Func<Timestamp, Pose> worldFromLidar)
    {
        SurfaceMap map = new();
        foreach (PatchedSweep sweep in sweeps)
        {
            PatchDeskewer deskewer = new(sweep, worldFromLidar);
            foreach (Feature feature in PoseFollower.Matched(sweep, deskewer, map, MostFeatures))
                yield return feature;
            map.Add(sweep, deskewer);
        }
    }

    /// <summary>The first lidar's sweeps of the earliest stretch that turns enough, or nearly as much as any.</summary>
    private static List<PatchedSweep> Excerpt(IRecording recording, GivenPoses given, RunContext context)
    {
        List<PatchedSweep> sweeps = [];
        Timestamp? until = null;
        foreach (PatchedSweep sweep in SweepFeed.Read(recording, MostFeatures, context))
        {
            bool isLate = sweep.Middle > given.End;
            if (sweep.Lidar == 0 && given.Spans(sweep.Middle))
                sweeps.Add(sweep);
            else
                sweep.Dispose();
            if (sweeps.Count > Sweeps)
            {
                sweeps[0].Dispose();
                sweeps.RemoveAt(0);
            }
            if (isLate || (sweeps.Count == Sweeps && sweeps[^1].Middle >= (until ??= EndOfTurn(sweeps, recording, given))))
                break;
        }
        return sweeps;
    }

    private static Timestamp EndOfTurn(List<PatchedSweep> first, IRecording recording, GivenPoses given)
    {
        const int Parts = 5;
        double partSeconds = (first[^1].Middle - first[0].Middle) / Parts;
        Timestamp[] times = [.. Enumerable.Range(0, 1 + Parts * Math.Max(Sweeps, recording.Lidars[0].ExpectedSweeps) / Sweeps)
            .Select(i => first[0].Middle + i * partSeconds).Where((time, i) => i <= Parts || time <= given.End)];
        double[] parts = [.. times.Zip(times.Skip(1), (from, to) => given.At(to).Minus(given.At(from)))
            .Select(step => step.Angular.Length + step.Linear.Length / MetresPerRadian)];
        double[] turns = [.. Enumerable.Range(0, parts.Length - Parts + 1).Select(i => parts[i..(i + Parts)].Sum())];
        double enough = Math.Min(EnoughRadians, 0.8 * turns.Max());
        return times[Array.FindIndex(turns, turn => turn >= enough) + Parts];
    }
}
