using CtSlam.Geometry;

namespace CtSlam.Trajectories;

/// <summary>Where a model's segments and knots lie in time.</summary>
/// <param name="Model">The model.</param>
/// <param name="Origin">When segment 0 begins.</param>
/// <param name="SpacingSeconds">The length of a segment.</param>
internal readonly record struct KnotGrid(TrajectoryModel Model, Timestamp Origin, double SpacingSeconds)
{
    /// <summary>A time in segments: the whole part names the segment, the rest is the fraction of it.</summary>
    public double Position(Timestamp time) => (time - Origin) / SpacingSeconds;

    public Timestamp TimeAt(double position) => Origin + position * SpacingSeconds;

    /// <summary>When the curve passes through or nearest to a knot.</summary>
    public Timestamp KnotTime(int knot) => TimeAt(knot - (Model.KnotsPerSegment - 2) / 2.0);

    /// <summary>How many knots it takes to reach a time.</summary>
    public int KnotsToReach(Timestamp end) =>
        (int)Math.Clamp(Math.Ceiling(Position(end) - 1e-9) - 1, 0, int.MaxValue / 2) + Model.KnotsPerSegment;

    /// <summary>The segment that holds a position. The grid's two ends belong to its first and last segments.</summary>
    public int SegmentAt(double position, int knotCount) => Math.Clamp((int)position, 0, knotCount - Model.KnotsPerSegment);

    public Pose PoseAt(ReadOnlySpan<Knot> knots, double position)
    {
        int segment = SegmentAt(position, knots.Length);
        return Model.PoseAt(knots.Slice(segment, Model.KnotsPerSegment), SpacingSeconds, position - segment);
    }

    public Motion MotionAt(ReadOnlySpan<Knot> knots, double position)
    {
        int segment = SegmentAt(position, knots.Length);
        return Model.MotionAt(knots.Slice(segment, Model.KnotsPerSegment), SpacingSeconds, position - segment, []);
    }
}
