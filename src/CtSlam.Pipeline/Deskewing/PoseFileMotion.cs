using CtSlam.Execution;
using CtSlam.Formats;
using CtSlam.Formats.Folders;
using CtSlam.Formats.Poses;
using CtSlam.Formats.Reading;
using CtSlam.Geometry;
using CtSlam.Mapping.Deskewing;
using CtSlam.Sensors;
using CtSlam.Trajectories;

namespace CtSlam.Pipeline.Deskewing;

/// <summary>The first lidar's motion from a TUM, EuRoC or KITTI pose file.</summary>
/// <param name="path">The file.</param>
/// <param name="recording">The sweeps that are to be deskewed.</param>
/// <param name="openWhole">Opens the same recording without its range of sweeps.</param>
/// <param name="context">Takes notes and warnings.</param>
internal sealed class PoseFileMotion(string path, IRecording recording, Func<IRecording> openWhole, RunContext context)
{
    private readonly Pose? kittiCameraFromLidar = (recording as Recording)?.CameraFromLidar;

    /// <summary>Takes the lidar's extrinsics on whatever the poses are of, if that is not the lidar.</summary>
    public BodyMotion Read(PoseInterpolation interpolation, Pose? posedFromLidar)
    {
        PoseTable table = PoseTable.Read(path, context.Warn);
        IEnumerable<StampedPose> poses = table.HasTimes ? table.Poses.DistinctBy(pose => pose.Time) : AtSweeps(table);
        Pose worldFromFile = Pose.Identity;
        if (posedFromLidar is null && !table.HasTimes && kittiCameraFromLidar is Pose cameraFromLidar)
        {
            context.Note($"{path}: the poses are taken as the left camera's, as KITTI gives them.");
            (posedFromLidar, worldFromFile) = (cameraFromLidar, cameraFromLidar.Inverse());
        }
        try
        {
            List<StampedPose> ofLidar =
                [.. poses.Select(pose => pose with { Pose = worldFromFile * pose.Pose * (posedFromLidar ?? Pose.Identity) })];
            return ofLidar.Count > 1
                ? BodyMotion.Through(ofLidar, interpolation)
                : throw new InputException(path, null, "it holds fewer than two poses, which show no motion",
                    "Give poses from before the first sweep to after the last.");
        }
        catch (ArgumentException unfit)
        {
            throw new InputException(
                path, null, $"no spline fits it ({unfit.Message.TrimEnd('.')})", "Add --interpolation se3.", unfit);
        }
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
            if (!table.NamesFrames && (kittiCameraFromLidar is null ? table.Rows != sweeps : table.Rows < sweeps))
            {
                throw new InputException(path, null,
                    $"it has {Words.Count(table.Rows, "pose")} without times, for {Words.Count(sweeps, "sweep")}",
                    "Give one pose for each sweep, or a file with times.");
            }
        }
        return table.Frames.Zip(table.Poses)
            .Where(row => middles.ContainsKey(row.First))
            .Select(row => row.Second with { Time = middles[row.First] })
            .OrderBy(pose => pose.Time)
            .DistinctBy(pose => pose.Time);
    }
}
