using CtSlam.Execution;
using CtSlam.Geometry;
using CtSlam.Sensors;
using CtSlam.Trajectories;

namespace CtSlam.Adjustment;

/// <summary>A drive's samples where an estimate puts them, each by the pose at its own time.</summary>
internal sealed class PlacedSamples
{
    private const int SlicesAtOnce = 256;
    private readonly IReadOnlyList<Pose> bodyFromLidar;
    private readonly StepLayout layout;

    public PlacedSamples(DriveSamples drive, IReadOnlyList<Pose> bodyFromLidar, StepLayout layout)
    {
        (Samples, Slices, this.bodyFromLidar, this.layout) = (drive.Samples, drive.Slices, bodyFromLidar, layout);
        (InWorld, SliceOf) = (new Vec3[Samples.Length], new int[Samples.Length]);
        (Origins, Axes) = (new Vec3[Slices.Length], new Mat3[Slices.Length]);
        for (int slice = 0; slice < Slices.Length; slice++)
            SliceOf.AsSpan(Slices[slice].First, Slices[slice].Count).Fill(slice);
        JacobianSize = 6 * layout.Model.KnotsPerSegment * layout.Model.KnotSize;
        Jacobians = new double[Slices.Length * JacobianSize];
    }

    public Sample[] Samples { get; }

    public Slice[] Slices { get; }

    public Vec3[] InWorld { get; }

    public int[] SliceOf { get; }

    /// <summary>The body's position at each slice.</summary>
    public Vec3[] Origins { get; }

    /// <summary>Each slice's <c>worldFromLidar</c>, without its translation.</summary>
    public Mat3[] Axes { get; }

    private int JacobianSize { get; }

    private double[] Jacobians { get; }

    /// <summary>The six rows of a slice's pose by its segment's knots.</summary>
    public Span<double> JacobianOf(int slice) => Jacobians.AsSpan(slice * JacobianSize, JacobianSize);

    public void Place(Estimate estimate, RunContext context) =>
        context.ForEach((Slices.Length + SlicesAtOnce - 1) / SlicesAtOnce, job =>
        {
            Range own = (job * SlicesAtOnce)..Math.Min(Slices.Length, (job + 1) * SlicesAtOnce);
            int most = Slices[own].Max(slice => slice.Count);
            (double[] fractions, Pose[] poses) = (new double[most], new Pose[most]);
            for (int slice = own.Start.Value; slice < own.End.Value; slice++)
                Place(estimate, slice, fractions.AsSpan(0, Slices[slice].Count), poses.AsSpan(0, Slices[slice].Count));
        });

    private void Place(Estimate estimate, int index, Span<double> fractions, Span<Pose> poses)
    {
        (Slice slice, KnotGrid grid) = (Slices[index], layout.Grid);
        ReadOnlySpan<Knot> knots = estimate.Knots.AsSpan(slice.Segment, grid.Model.KnotsPerSegment);
        ReadOnlySpan<Sample> samples = Samples.AsSpan(slice.First, slice.Count);
        (Pose extrinsics, LidarCorrection correction) = (bodyFromLidar[slice.Lidar], estimate.Lidars[slice.Lidar]);
        Pose middle = grid.Model.PoseAt(knots, grid.SpacingSeconds, slice.Fraction, JacobianOf(index));
        (Origins[index], Axes[index]) = (middle.Translation, (middle.Rotation * extrinsics.Rotation).ToMatrix());

        double start = grid.Position(slice.SweepStart) - slice.Segment;
        for (int i = 0; i < samples.Length; i++)
            fractions[i] = start + samples[i].OffsetSeconds / grid.SpacingSeconds;
        if (fractions[0] == fractions[^1])
            poses.Fill(middle);
        else
            grid.Model.PosesAt(knots, grid.SpacingSeconds, fractions, poses);
        for (int i = 0; i < samples.Length; i++)
            InWorld[slice.First + i] = poses[i] * (extrinsics * correction.Apply(samples[i].InLidar, samples[i].Ring).ToDouble());
    }
}
