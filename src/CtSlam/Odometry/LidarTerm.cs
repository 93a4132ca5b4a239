using CtSlam.Geometry;
using CtSlam.Registration;
using CtSlam.Solving;

namespace CtSlam.Odometry;

/// <summary>
/// The window's point-to-plane residuals. Each is evaluated at its own time; the features of a few milliseconds share a
/// <see cref="ShortPath"/> and the trajectory's Jacobian, which changes slowly and costs far more.
/// </summary>
internal sealed class LidarTerm(IReadOnlyList<TrackedSweep> sweeps) : IWindowTerm
{
    private const double SlicesPerSegment = 8, LongestSliceSeconds = 0.0125;

    [ThreadStatic]
    private static PointToPlane? residuals;

    public void AddTo(LocalEquations equations, WindowState state, int segment)
    {
        for (int i = 0; i < sweeps.Count; i++)
        {
            Add(equations, state, segment, sweeps[i], sweeps[i].Features);
            Add(equations, state, segment, sweeps[i], sweeps[i].Rough);
            Add(equations, state, segment, sweeps[i], sweeps[i].Tangents);
            Add(equations, state, segment, sweeps[i], sweeps[i].Keypoints);
        }
    }

    /// <summary>
    /// The derivative of <c>worldFromReturns</c> by a segment's knots and the rig, in six rows of equal length.
    /// </summary>
    internal static void LidarJacobian(WindowState state, int segment, double fraction, PatchedSweep sweep, Span<double> jacobian)
    {
        int lidar = sweep.Lidar;
        int width = state.Model.KnotsPerSegment * state.Model.KnotSize, stride = jacobian.Length / 6;
        Span<double> byKnots = stackalloc double[6 * width];
        Pose worldFromBody = state.Model.PoseAt(state.KnotsOf(segment), state.Grid.SpacingSeconds, fraction, byKnots);
        jacobian.Clear();
        for (int row = 0; row < 6; row++)
            byKnots.Slice(row * width, width).CopyTo(jacobian[(row * stride)..]);
        if (state.Rig.Azimuths is { HasShown: true })
        {
            (double byCosine, double bySine) = AzimuthError.Basis(sweep, state.Grid.TimeAt(segment + fraction) - sweep.Start);
            Vec3 axis = worldFromBody.Rotation * Vec3.UnitZ;
            for (int row = 0, at = state.RigColumn + state.Rig.AzimuthsAt; row < 3; row++, at += stride)
                (jacobian[at], jacobian[at + 1]) = (byCosine * axis[row], bySine * axis[row]);
        }
        if (lidar == 0)
            return;
        Vec3 lever = worldFromBody.Rotation * state.Rig.BodyFromLidar[lidar].Translation;
        Mat3.Hat(-lever).AddProduct(byKnots, width, jacobian[(3 * stride)..], stride);
        if (state.Rig.RefinesExtrinsics)
        {
            int column = state.RigColumn + state.Rig.ExtrinsicsAt(lidar);
            worldFromBody.Rotation.ToMatrix().CopyTo(jacobian, stride, 0, column);
            worldFromBody.Rotation.ToMatrix().CopyTo(jacobian, stride, 3, column + 3);
        }
    }

    private static void Add(
        LocalEquations equations, WindowState state, int segment, TrackedSweep tracked, Span<Feature> features)
    {
        double perSecond = 1 / state.Grid.SpacingSeconds, start = state.Grid.Position(tracked.Sweep.Start) - segment;
        int first = FirstFrom(features, start, perSecond, 0);
        int end = segment == state.SegmentCount - 1 ? features.Length : FirstFrom(features, start - 1, perSecond, first);
        if (first == end)
            return;

        double slice = Math.Min(1 / SlicesPerSegment, LongestSliceSeconds * perSecond);
        Span<double> jacobian = stackalloc double[6 * equations.RowLength];
        Span<Pose> poses = stackalloc Pose[3];
        residuals ??= new();
        for (int next; first < end; first = next)
        {
            double fromSeconds = features[first].OffsetSeconds, from = start + fromSeconds * perSecond;
            next = FirstFrom(features[..end], start - from - slice, perSecond, first + 1);
            double toSeconds = features[next - 1].OffsetSeconds, to = start + toSeconds * perSecond, middle = (from + to) / 2;
            state.Model.PosesAt(state.KnotsOf(segment), state.Grid.SpacingSeconds, [from, middle, to], poses);
            for (int i = 0; i < poses.Length; i++)
                poses[i] *= state.Rig.BodyFromReturns(tracked.Sweep, double.Lerp(fromSeconds, toSeconds, i / 2.0));
            ShortPath path = new(fromSeconds, toSeconds, poses[0], poses[1], poses[2]);
            residuals.Linearise(features[first..next], path, tracked.Kernel);
            LidarJacobian(state, segment, middle, tracked.Sweep, jacobian);
            equations.AddThrough(residuals.Equations, jacobian);
        }
    }

    /// <summary>The first feature whose fraction of the segment is not negative.</summary>
    private static int FirstFrom(ReadOnlySpan<Feature> features, double start, double perSecond, int low)
    {
        for (int high = features.Length; low < high;)
        {
            int middle = (low + high) / 2;
            (low, high) = start + features[middle].OffsetSeconds * perSecond < 0 ? (middle + 1, high) : (low, middle);
        }
        return low;
    }
}
