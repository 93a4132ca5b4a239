using CtSlam.Execution;
using CtSlam.Geometry;
using CtSlam.Solving;

namespace CtSlam.Adjustment;

/// <summary>Reads the poses' covariance off a drive's equations.</summary>
internal static class DriveCovariance
{
    /// <summary>Each pose takes a pass over the whole drive, so their number is fixed.</summary>
    private const int Poses = 24;

    /// <summary>
    /// Curved surfaces and errors of the beams that are not modelled do not average out, so a drive drifts so many times further
    /// than its residuals suggest. Empirical, from other seeds of the coverage study's scenes. Fixes bound that drift.
    /// </summary>
    public const double DriftFactor = 2.5;

    /// <summary>Unless the drive has fixes, a pose's error is taken after the drive was laid on its first pose.</summary>
    public static PoseCovariance Of(
        DriveEquations equations, StepLayout layout, Estimate estimate, IReadOnlyList<Timestamp> times, bool hasFixes,
        RunContext context)
    {
        int width = layout.Model.KnotsPerSegment * layout.Stride, at = PlaceTerms.SegmentOf(layout, times[0]) * layout.Stride;
        double[] byFirst = new double[6 * width];
        Pose first = PlaceTerms.PoseAt(layout, estimate, times[0], byFirst);
        StampedCovariance At(Timestamp time)
        {
            double[] byOwn = new double[6 * width], carried = new double[36];
            Pose pose = PlaceTerms.PoseAt(layout, estimate, time, byOwn);
            if (!hasFixes)
                CoarseSpace.Rigid(Mat3.Identity, pose.Translation - first.Translation).CopyTo(carried, 6, 0, 0);
            double[][] rows = [.. Enumerable.Range(0, 6).Select(_ => new double[layout.Size])];
            for (int row = 0; row < 6; row++)
            {
                byOwn.AsSpan(row * width, width).CopyTo(rows[row].AsSpan(PlaceTerms.SegmentOf(layout, time) * layout.Stride));
                for (int axis = layout.HasImu ? 2 : 0; axis < 6; axis++)
                {
                    for (int i = 0; i < width; i++)
                        rows[row][at + i] -= carried[6 * row + axis] * byFirst[axis * width + i];
                }
            }
            double[][] solved = Array.ConvertAll(rows, equations.Precondition);
            return new(time, [.. Enumerable.Range(0, 36).Select(i => (hasFixes ? 1 : DriftFactor * DriftFactor)
                * ConjugateGradients.Dot(rows[Math.Min(i / 6, i % 6)], solved[Math.Max(i / 6, i % 6)]))]);
        }
        // The second sweep already has the whole of a pose's local error.
        IEnumerable<int> sweeps = Enumerable.Range(0, Poses + 1).Select(i => (int)((times.Count - 1L) * i / Poses))
            .Append(Math.Min(1, times.Count - 1));
        return new(context.Select([.. sweeps.Distinct().Order()], sweep => At(times[sweep])));
    }
}
