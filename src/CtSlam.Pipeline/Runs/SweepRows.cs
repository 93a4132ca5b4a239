using CtSlam.Execution;
using CtSlam.Formats;
using CtSlam.Formats.Folders;
using CtSlam.Formats.Poses;
using CtSlam.Formats.Reading;
using CtSlam.Geometry;
using CtSlam.Sensors;
using CtSlam.Trajectories;

namespace CtSlam.Pipeline.Runs;

/// <summary>Gives times to the rows of a pose file that has none.</summary>
/// <param name="recording">The sweeps that the poses are wanted for.</param>
/// <param name="openWhole">Opens the same recording without its range of sweeps.</param>
/// <param name="context">Takes notes.</param>
internal sealed class SweepRows(IRecording recording, Func<IRecording> openWhole, RunContext context)
{
    private readonly Pose? kittiCameraFromLidar = (recording as Recording)?.CameraFromLidar;

    /// <summary>A table's poses, with strictly rising times.</summary>
    public IEnumerable<StampedPose> Timed(PoseTable table) =>
        (table.HasTimes ? table.Poses : AtSweeps(table)).DistinctBy(pose => pose.Time);

    /// <summary>The left camera's extrinsics, if the table looks like the poses that KITTI gives for this recording.</summary>
    public Pose? CameraFromLidar(PoseTable table)
    {
        if (table.HasTimes || kittiCameraFromLidar is null)
            return null;
        context.Note($"{table.Path}: the poses are taken as the left camera's, as KITTI gives them.");
        return kittiCameraFromLidar;
    }

    /// <summary>The middle of each of the first lidar's sweeps, by its number; for KITTI, by its file's.</summary>
    private Dictionary<int, Timestamp> Middles(IRecording source)
    {
        Dictionary<int, Timestamp> middles = [];
        foreach (Sweep sweep in source.ReadSweeps())
        {
            context.Cancellation.ThrowIfCancellationRequested();
            if (sweep.Lidar == 0)
                middles[kittiCameraFromLidar is null ? sweep.Number : (int)ScanStamps.NumberOf(sweep.Place)] = sweep.Middle;
            sweep.Dispose();
        }
        return middles;
    }

    /// <summary>
    /// Poses without times are one for each sweep, at its middle: of the chosen sweeps, or of the whole recording.
    /// </summary>
    private IEnumerable<StampedPose> AtSweeps(PoseTable table)
    {
        Dictionary<int, Timestamp> middles = Middles(recording);
        if (!table.NamesFrames && table.Rows == middles.Count)
        {
            middles = middles.Values.Index().ToDictionary();
        }
        else
        {
            middles = Middles(openWhole());
            // KITTI's poses are those of a whole sequence, of which only some scans may be at hand.
            int sweeps = middles.Keys.Max() + 1;
            // SC-PGO writes its poses now and then, so those of the last scans may be missing.
            bool mayEndEarly = Path.GetFileName(table.Path) is "optimized_poses.txt" or "odom_poses.txt";
            if (!table.NamesFrames && (table.Rows < sweeps ? !mayEndEarly : table.Rows > sweeps && kittiCameraFromLidar is null))
            {
                throw new InputException(table.Path, null,
                    $"it has {Words.Count(table.Rows, "pose")} without times, for {Words.Count(sweeps, "sweep")}",
                    "Give one pose for each sweep, or a file with times.");
            }
        }
        return table.Frames.Zip(table.Poses)
            .Where(row => middles.ContainsKey(row.First))
            .Select(row => row.Second with { Time = middles[row.First] })
            .OrderBy(pose => pose.Time);
    }
}
