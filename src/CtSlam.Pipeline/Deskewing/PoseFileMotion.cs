using CtSlam.Execution;
using CtSlam.Formats.Poses;
using CtSlam.Geometry;
using CtSlam.Mapping.Deskewing;
using CtSlam.Pipeline.Runs;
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
    /// <summary>Takes the lidar's extrinsics on whatever the poses are of, if that is not the lidar.</summary>
    public BodyMotion Read(PoseInterpolation interpolation, Pose? posedFromLidar)
    {
        PoseTable table = PoseTable.Read(path, context.Warn);
        SweepRows rows = new(recording, openWhole, context);
        IEnumerable<StampedPose> poses = rows.Timed(table);
        Pose worldFromFile = Pose.Identity;
        if (posedFromLidar is null && rows.CameraFromLidar(table) is Pose cameraFromLidar)
            (posedFromLidar, worldFromFile) = (cameraFromLidar, cameraFromLidar.Inverse());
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
}
