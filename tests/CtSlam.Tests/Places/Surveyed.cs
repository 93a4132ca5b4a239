using CtSlam.Evaluation;
using CtSlam.Execution;
using CtSlam.Geometry;
using CtSlam.Odometry;
using CtSlam.Places;
using CtSlam.Registration;
using CtSlam.Sensors;
using CtSlam.Simulation;
using CtSlam.Trajectories;

namespace CtSlam.Tests.Places;

/// <summary>
/// A simulated drive as an odometry with a known drift would have left it. It starts at its own world's origin, level.
/// </summary>
internal sealed record Surveyed(SimulatedDrive Truth, Drive Drive)
{
    private const double StepSeconds = 0.05;

    /// <summary>Once round a block and along its first street again, ending some metres off.</summary>
    public static Surveyed Block => LazyBlock.Value;

    private static Lazy<Surveyed> LazyBlock { get; } = new(() => Of(Scenes.Block(), new(new(0, -2e-5, 6e-5), new(0, 0, 0.004))));

    /// <summary>Uses every other sweep. The drift is a twist for each metre driven.</summary>
    public static Surveyed Of(
        SimulatedDrive truth, Twist driftPerMetre = default, bool hasGravity = false, Action<Sweep>? distort = null)
    {
        var trajectory = Drifted(truth, driftPerMetre);
        KeyframeBuilder builder = new();
        PatchBinner binner = new();
        for (int i = 0; i < truth.Lidars[0].ExpectedSweeps; i += 2)
        {
            using var sweep = truth.Trace(i);
            distort?.Invoke(sweep);
            using var patched = binner.Bin(sweep);
            builder.Add(new MarginalisedSweep(patched, trajectory.PoseAt, trajectory.PoseAt));
        }
        var keyframes = builder.Finish();
        return new(
            truth,
            new(new(keyframes, Submap.Divide(keyframes, trajectory, hasGravity, new RunContext()), [], hasGravity), trajectory));
    }

    public static Trajectory Drifted(SimulatedDrive truth, Twist driftPerMetre, TrajectoryModel? model = null)
    {
        List<StampedPose> poses = [new(truth.Start, truth.PoseAt(truth.Start) with { Translation = Vec3.Zero })];
        while (poses[^1].Time - truth.Start < truth.Seconds)
        {
            var (time, pose) = poses[^1];
            var step = truth.PoseAt(time).Inverse() * truth.PoseAt(time + StepSeconds);
            poses.Add(new(time + StepSeconds, pose * step * Pose.Exp(step.Translation.Length * driftPerMetre)));
        }
        return Trajectory.Fit(poses, model);
    }

    public Pose TrueWorldFromSubmap(int submap) =>
        Truth.PoseAt(Drive.TimeOf(submap)) * new Pose(Drive.Submaps[submap].BodyFromSubmap, Vec3.Zero);

    /// <summary>The true pose of one of its submaps in one of another's.</summary>
    public Pose TrueConstraint(int submap, Surveyed target, int targetSubmap) =>
        target.TrueWorldFromSubmap(targetSubmap).Inverse() * TrueWorldFromSubmap(submap);

    public int SubmapNearest(Vec3 inTrueWorld, int before = int.MaxValue) =>
        Enumerable.Range(
            0, Math.Min(before, Drive.Submaps.Count)).MinBy(i => (TrueWorldFromSubmap(i).Translation - inTrueWorld).Length);

    /// <summary>The RMS error of a trajectory's positions, under the best rigid alignment unless one is given.</summary>
    public double Error(Trajectory trajectory, Pose? trueFromWorld = null)
    {
        var alignment = trueFromWorld ?? Alignment(trajectory);
        return Math.Sqrt(Truth.SweepTimes.Average(time =>
            (alignment * trajectory.PoseAt(time).Translation - Truth.PoseAt(time).Translation).LengthSquared));
    }

    public Pose Alignment(Trajectory trajectory) =>
        TruthAlignment.World([.. Truth.SweepTimes.Select((time, i) =>
            new PosePair(i, Truth.PoseAt(time), trajectory.PoseAt(time)))]);
}
