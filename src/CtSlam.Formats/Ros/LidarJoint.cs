using CtSlam.Formats.Reading;
using CtSlam.Formats.Streams;
using CtSlam.Geometry;

namespace CtSlam.Formats.Ros;

/// <summary>
/// A lidar that a motor or a gimbal moves against the rest of the rig. Its points are placed, through /tf, in the frame that the
/// lidar had at first, which is then fixed to the rig as any other lidar's is.
/// </summary>
internal static class LidarJoint
{
    /// <param name="topic">The lidar.</param>
    /// <param name="feed">Its scans.</param>
    /// <param name="isFirst">Whether it is the first lidar. Any other is left out if it cannot be placed.</param>
    /// <param name="rigFrame">The frame of the IMU, or else of the first lidar.</param>
    /// <param name="frames">Gains the lidar's first frame, if it is on a joint.</param>
    /// <param name="request">Is warned.</param>
    public static (LidarTopic Topic, LidarFeed Feed) Place(
        LidarTopic topic, LidarFeed feed, bool isFirst, string? rigFrame, FrameTree frames, OpenRequest request)
    {
        // A filter's estimate of the IMU's attitude is no joint, nor is odometry.
        if (frames.MovingChain(rigFrame, topic.Frame) is not TfChain rigFromLidar
            || rigFromLidar.Moving.Any(link => WorldFrameClouds.IsWorld(link.Parent)))
        {
            return (topic, feed);
        }
        TfLink joint = rigFromLidar.Moving.Last();
        string subject = $"{request.Paths[0]}: the lidar {topic.Name} moves on a joint against {rigFrame}: "
            + $"/tf changes between {joint.Parent} and {joint.Child}.";
        if (!rigFromLidar.Moving.All(link => link.IsPublishedOften)
            || rigFromLidar.At(rigFromLidar.Moving.Max(link => link.Times[0])) is not Pose rigFromFirst)
        {
            (isFirst ? request.Context.Distrust : request.Context.Warn)(
                $"{subject} It is published too seldom to place the points, so use that lidar alone, with --no-imu.");
            return (topic, feed);
        }
        request.Context.Warn($"{subject} Its points are placed through /tf, as if it had stayed where it began, "
            + "and poses are of that fixed frame.");
        string fixedFrame = $"{topic.Frame} at first";
        frames.Declare(rigFrame!, fixedFrame, rigFromFirst);
        Pose firstFromRig = rigFromFirst.Inverse();
        return (topic with { Frame = fixedFrame }, feed.Map(scan => scan with
        {
            AfterTiming = scan.AfterTiming + (sweep => CloudMotion.Move(sweep, time => firstFromRig * rigFromLidar.At(time))),
        }));
    }
}
