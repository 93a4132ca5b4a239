using CtSlam.Geometry;
using CtSlam.Refinement;
using CtSlam.Solving;
using CtSlam.Trajectories;

namespace CtSlam.Adjustment;

/// <summary>
/// What holds the drive in its world: the fixes, or else its first pose. That keeps its tilt only if gravity does not. It is
/// held softly, so that its own error does not pull on the drive, and is put back afterwards.
/// </summary>
internal sealed class PlaceTerms(StepLayout layout, StampedPose first, IReadOnlyList<WeightedFix> fixes) : ISegmentTerms
{
    private const double HeldRadians = 1e-3, HeldMetres = 0.03, FreeRadians = 0.03, FreeMetres = 100;

    private readonly ILookup<int, WeightedFix> fixesOf = fixes.ToLookup(fix => SegmentOf(layout, fix.Time));

    public void AddTo(LocalEquations equations, Estimate estimate, int segment)
    {
        if (!fixesOf.Contains(segment) && segment != SegmentOf(layout, first.Time))
            return;
        double[] jacobian = new double[6 * equations.RowLength];
        foreach (WeightedFix fix in fixesOf[segment])
        {
            Pose pose = PoseAt(layout, estimate, fix.Time, jacobian);
            (Vec3 error, Mat3 byTurn) = (pose * fix.InBody - fix.Measured, Mat3.Hat(-(pose.Rotation * fix.InBody)));
            LocalEquations inPose = new(6);
            double[] row = new double[inPose.RowLength];
            for (int axis = 0; axis < 3; axis++)
            {
                new Vec6(byTurn[axis], Mat3.Identity[axis]).CopyTo(row);
                inPose.Add(row, error[axis], fix.Weights[axis]);
                inPose.Cost += fix.Weights[axis] * error[axis] * error[axis];
            }
            equations.AddThrough(inPose, jacobian);
        }
        if (segment != SegmentOf(layout, first.Time))
            return;
        Twist moved = PoseAt(layout, estimate, first.Time, jacobian).Minus(first.Pose);
        for (int axis = 0; axis < 6; axis++)
        {
            bool isFree = fixes.Count > 0 || (layout.HasImu && axis < 2);
            (double error, double sigma) = axis < 3
                ? (moved.Angular[axis], isFree ? FreeRadians : HeldRadians)
                : (moved.Linear[axis - 3], isFree ? FreeMetres : HeldMetres);
            equations.Add(jacobian.AsSpan(axis * equations.RowLength, equations.RowLength), error, 1 / (sigma * sigma));
            equations.Cost += error * error / (sigma * sigma);
        }
    }

    public static int SegmentOf(StepLayout layout, Timestamp time) =>
        layout.Grid.SegmentAt(layout.Grid.Position(time), layout.Knots);

    /// <summary>The pose at a time, and six rows of equal length by its segment's unknowns.</summary>
    public static Pose PoseAt(StepLayout layout, Estimate estimate, Timestamp time, Span<double> rows)
    {
        (int segment, int width) = (SegmentOf(layout, time), layout.Model.KnotsPerSegment * layout.Model.KnotSize);
        Span<double> byKnots = stackalloc double[6 * width];
        Pose pose = layout.Model.PoseAt(
            estimate.Knots.AsSpan(segment, layout.Model.KnotsPerSegment), layout.Grid.SpacingSeconds,
            layout.Grid.Position(time) - segment, byKnots);
        for (int row = 0; row < 6; row++)
            layout.Spread(byKnots.Slice(row * width, width), rows[(row * rows.Length / 6)..]);
        return pose;
    }
}
