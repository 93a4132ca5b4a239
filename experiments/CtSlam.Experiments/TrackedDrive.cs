using CtSlam.Evaluation;
using CtSlam.Execution;
using CtSlam.Geometry;
using CtSlam.Odometry;
using CtSlam.Places;
using CtSlam.Refinement;
using CtSlam.Sensors;
using CtSlam.Simulation;
using CtSlam.Trajectories;

namespace CtSlam.Experiments;

/// <summary>A recording after odometry, with its submaps in memory: where the studies of the later stages start.</summary>
internal sealed record TrackedDrive(Drive Drive, CalibratedImu? Imu, double OdometryCpuSeconds)
{
    public static double CpuSeconds => Environment.CpuUsage.TotalTime.TotalSeconds;

    public static TrackedDrive Of(IRecording recording, RunContext context)
    {
        KeyframeBuilder builder = new();
        double started = CpuSeconds;
        OdometryResult odometry =
            LidarOdometry.Run(recording, new(), context, sweep => builder.Add(sweep), () => builder = new());
        Drive drive = new(SubmapSet.Of(builder.Finish(), odometry, context), odometry.Trajectory);
        return new(
            drive, odometry.Imu is null ? null : CalibratedImu.Of(recording.ReadImu()!, odometry.Imu), CpuSeconds - started);
    }

    public static PosePair[] Pairs(SimulatedDrive truth, Trajectory estimate) =>
        [.. truth.SweepTimes
            .Where(estimate.Covers)
            .Select((time, i) => new PosePair(i, truth.PoseAt(time), estimate.PoseAt(time)))];

    /// <summary>The RMS position error under an alignment; by default the one that fits best.</summary>
    public static double ErrorMetres(SimulatedDrive truth, Trajectory estimate, Pose? trueFromWorld = null)
    {
        PosePair[] pairs = Pairs(truth, estimate);
        Pose alignment = trueFromWorld ?? TruthAlignment.World(pairs);
        return Math.Sqrt(pairs.Average(pair => (alignment * pair.Estimate.Translation - pair.Truth.Translation).LengthSquared));
    }

    /// <summary>The batch problem of a trajectory whose loops are closed, with its planes aligned.</summary>
    public GlobalAlignment Refine(Trajectory closed, RunContext context)
    {
        GlobalAlignment batch = new(new(Drive.SubmapSet, closed), Imu);
        batch.AlignPlanes(context);
        return batch;
    }
}
