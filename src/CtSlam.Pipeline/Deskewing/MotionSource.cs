using CtSlam.Execution;
using CtSlam.Formats;
using CtSlam.Formats.Runs;
using CtSlam.Formats.Text;
using CtSlam.Geometry;
using CtSlam.Mapping.Deskewing;
using CtSlam.Pipeline.Settings;
using CtSlam.Sensors;
using CtSlam.Trajectories;

namespace CtSlam.Pipeline.Deskewing;

/// <summary>Where the first lidar's motion comes from, for deskewing.</summary>
public sealed class MotionSource
{
    private MotionSource(string? name, Reader open) => (Name, Open) = (name, open);

    /// <summary>Takes the sweeps to be deskewed, and a way to open the same recording without its range.</summary>
    internal delegate BodyMotion Reader(IRecording recording, Func<IRecording> openWhole, RunContext context);

    /// <summary>For a run, how it read its recording: its trajectory holds only for sweeps that are read the same way.</summary>
    public ReadSettings Read { get; private init; } = new();

    /// <summary>What a message calls it; null if it is part of the recording.</summary>
    internal string? Name { get; }

    internal Reader Open { get; }

    internal RunSummary? Run { get; private init; }

    internal bool HasWorld { get; private init; } = true;

    /// <summary>A trajectory in memory.</summary>
    public static MotionSource FromTrajectory(Trajectory trajectory) =>
        new("the trajectory", (_, _, _) => BodyMotion.Of(trajectory));

    /// <summary>A run folder, with the extrinsics that it refined; a <c>trajectory.json</c>; or a file of poses.</summary>
    /// <param name="path">A pose file may be TUM's, KITTI's or EuRoC's.</param>
    /// <param name="interpolation">For a pose file, how to join its poses; unset for a spline.</param>
    /// <param name="posesFromLidar">For a pose file of another sensor, a file with the lidar's extrinsics on that.</param>
    /// <exception cref="InputException">A folder is no run, or something else is given a pose file's options.</exception>
    public static MotionSource FromFile(string path, PoseInterpolation? interpolation = null, string? posesFromLidar = null)
    {
        RunFolder? run = Directory.Exists(path) ? RunFolder.Open(path) : null;
        if (run is null && !path.EndsWith(".json", StringComparison.OrdinalIgnoreCase))
        {
            return new(path, (recording, openWhole, context) => new PoseFileMotion(path, recording, openWhole, context).Read(
                interpolation ?? PoseInterpolation.Spline, posesFromLidar is null ? null : ExtrinsicsFile.Read(posesFromLidar)));
        }
        if (interpolation is not null || posesFromLidar is not null)
        {
            string given = interpolation is not null ? "--interpolation" : "--poses-from-lidar";
            throw new InputException(given, null, "it goes only with a pose file", "Leave it out.");
        }
        RunSummary? summary = run?.Has(RunFolder.SummaryName) == true ? run.ReadSummary() : null;
        return new(path, (_, _, _) => BodyMotion.Of(TrajectoryFile.Read(run?.PathOf(RunFolder.TrajectoryName) ?? path)))
        {
            Run = summary,
            Read = summary is null ? new() : SettingsJson.Read(summary.Settings, run!.PathOf(RunFolder.SummaryName)).Read,
        };
    }

    /// <summary>The turning that the recording's IMU measured.</summary>
    /// <param name="calibrationRun">A run with the same rig, whose calibration of the IMU is used.</param>
    /// <param name="velocity">The lidar's, along its own axes and in m/s, since an IMU cannot tell it.</param>
    public static MotionSource FromImu(string? calibrationRun = null, Vec3? velocity = null) =>
        new(null, (recording, _, context) => ImuMotion.Read(recording, calibrationRun, velocity, context)) { HasWorld = false };
}
