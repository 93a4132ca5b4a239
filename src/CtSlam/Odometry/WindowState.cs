using System.Runtime.InteropServices;
using CtSlam.Geometry;
using CtSlam.Registration;
using CtSlam.Trajectories;

namespace CtSlam.Odometry;

/// <summary>The trajectory so far and the rig. Knots before <see cref="First"/> are marginalised.</summary>
internal sealed class WindowState(KnotGrid grid, RigState rig)
{
    private readonly List<Knot> knots = [];

    public KnotGrid Grid => grid;

    public TrajectoryModel Model => grid.Model;

    public RigState Rig { get; set; } = rig;

    /// <summary>The first knot, and the first segment, that is still in the window.</summary>
    public int First { get; set; }

    public Span<Knot> Knots => CollectionsMarshal.AsSpan(knots);

    public int SegmentCount => knots.Count - Model.KnotsPerSegment + 1;

    /// <summary>How many knots the residuals of one segment reach, its smoothness prior and IMU increment included.</summary>
    public int LocalKnots => Math.Max(Model.KnotsPerSegment + (Model.HasAcceleration ? 0 : 1), Model.PriorKnots);

    /// <summary>In one segment's equations, the rig's columns follow so many of the knots'.</summary>
    public int RigColumn => LocalKnots * Model.KnotSize;

    public int LocalSize => RigColumn + Rig.Size;

    public ReadOnlySpan<Knot> KnotsOf(int segment) => Knots.Slice(segment, Model.KnotsPerSegment);

    /// <summary>Adds the knots that it takes to reach a time.</summary>
    public void Extend(Timestamp end, Func<Timestamp, Knot> predict)
    {
        while (knots.Count < Math.Max(LocalKnots, grid.KnotsToReach(end)))
            knots.Add(predict(grid.KnotTime(knots.Count)));
    }

    public Pose PoseAt(Timestamp time) => grid.PoseAt(Knots, grid.Position(time));

    public Motion MotionAt(Timestamp time) => grid.MotionAt(Knots, grid.Position(time));

    public Func<Timestamp, Pose> WorldFromLidar(int lidar) => time => PoseAt(time) * Rig.BodyFromLidar[lidar];

    public Func<Timestamp, Pose> WorldFromReturns(PatchedSweep sweep) =>
        time => PoseAt(time) * Rig.BodyFromReturns(sweep, time - sweep.Start);

    public PatchDeskewer Deskewer(PatchedSweep sweep) => new(sweep, WorldFromReturns(sweep));

    /// <summary>The poses from a time on as they now stand, which later solves leave alone.</summary>
    public Func<Timestamp, Pose> CopyOfPoses(Timestamp from)
    {
        int first = grid.SegmentAt(grid.Position(from), knots.Count);
        Knot[] copy = Knots[first..].ToArray();
        return time => grid.PoseAt(copy, grid.Position(time) - first);
    }

    public Snapshot Save() => new(Knots[First..].ToArray(), Rig);

    public void Restore(Snapshot saved)
    {
        saved.Knots.CopyTo(Knots[First..]);
        Rig = saved.Rig;
    }

    public readonly record struct Snapshot(Knot[] Knots, RigState Rig);
}
