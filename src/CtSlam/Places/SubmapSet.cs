using CtSlam.Execution;
using CtSlam.Odometry;

namespace CtSlam.Places;

/// <summary>
/// What a drive saw, apart from where its trajectory now puts it. This is all that a run keeps for loops and merging.
/// </summary>
/// <param name="Keyframes">In order of time; at least one.</param>
/// <param name="Submaps">In order of time; they hold each keyframe once.</param>
/// <param name="WeakSpans">Where the odometry may have slipped.</param>
/// <param name="HasGravity">Whether an IMU held its roll and pitch.</param>
internal sealed record SubmapSet(
    IReadOnlyList<Keyframe> Keyframes, IReadOnlyList<Submap> Submaps, IReadOnlyList<WeakSpan> WeakSpans, bool HasGravity)
{
    public static SubmapSet Of(IReadOnlyList<Keyframe> keyframes, OdometryResult odometry, RunContext context)
    {
        bool hasGravity = odometry.Imu is not null;
        Submap[] submaps = Submap.Divide(keyframes, odometry.Trajectory, hasGravity, context, odometry.WeakSpans);
        return new(keyframes, submaps, odometry.WeakSpans, hasGravity);
    }
}
