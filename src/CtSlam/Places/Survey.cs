using CtSlam.Execution;
using CtSlam.Odometry;

namespace CtSlam.Places;

/// <summary>
/// What a drive saw, apart from where its trajectory now puts it. This is all that a run keeps for loops and merging.
/// </summary>
/// <param name="Fragments">In order of time; at least one.</param>
/// <param name="Submaps">In order of time; they hold each fragment once.</param>
/// <param name="WeakSpans">Where the odometry may have slipped.</param>
/// <param name="HasGravity">Whether an IMU held its roll and pitch.</param>
internal sealed record Survey(
    IReadOnlyList<Fragment> Fragments, IReadOnlyList<Submap> Submaps, IReadOnlyList<WeakSpan> WeakSpans, bool HasGravity)
{
    public static Survey Of(IReadOnlyList<Fragment> fragments, OdometryResult odometry, RunContext context)
    {
        bool hasGravity = odometry.Imu is not null;
        Submap[] submaps = Submap.Divide(fragments, odometry.Trajectory, hasGravity, context, odometry.WeakSpans);
        return new(fragments, submaps, odometry.WeakSpans, hasGravity);
    }
}
