using CtSlam.Execution;
using CtSlam.Geometry;
using CtSlam.Sensors;
using CtSlam.Solving;

namespace CtSlam.Adjustment;

/// <summary>
/// A whole drive's normal equations, solved by conjugate gradients on two levels. Quick motion is solved for as if the planes
/// were known, which is a banded problem; slow bending in the <see cref="CoarseSpace"/> with the planes eliminated.
/// </summary>
internal sealed class DriveEquations(
    StepLayout layout, PlacedSamples placed, PlaneRows rows, ISegmentTerms[] terms, BeamPriors priors, RunContext context)
{
    private const int SegmentsAtOnce = 64, MostIterations = 40, SliceSize = 6 + LidarCorrection.CommonSize;
    private const double LeftShare = 1e-3, CoarseDamping = 1e-12;

    private readonly BandedEquations band = new(layout.ImuAt, layout.LocalImuAt, layout.ImuSize);
    private readonly PlaneProducts products = new(rows, placed, layout, context);
    private readonly ILookup<int, int> slicesOf =
        Enumerable.Range(0, placed.Slices.Length).ToLookup(slice => placed.Slices[slice].Segment);

    private CoarseSpace space = null!;
    private SparseEquations coarse = null!;

    public BeamBlocks Beams { get; private set; } = null!;

    private int LocalSize => layout.LocalImuAt + layout.ImuSize;

    /// <summary>The cost of all but the samples.</summary>
    public double Cost(Estimate estimate) => priors.Cost(estimate)
        + context.Select([.. Enumerable.Range(0, layout.Segments).Chunk(SegmentsAtOnce)], segments =>
        {
            LocalEquations local = new(LocalSize);
            foreach (int segment in segments)
                Array.ForEach(terms, term => term.AddTo(local, estimate, segment));
            return local.Cost;
        }).Sum();

    /// <summary>Returns the same cost; null if the equations have no solution.</summary>
    public double? Linearise(Estimate estimate)
    {
        (space, double cost) = (new(layout, estimate.Knots), priors.Cost(estimate));
        coarse = new(space.Blocks);
        band.Clear();
        band.ClearExtra();
        Segment[] work = [.. Enumerable.Range(0, SegmentsAtOnce).Select(_ => new Segment(LocalSize, 6 * space.LocalBlocks))];
        foreach (int[] segments in Enumerable.Range(0, layout.Segments).Chunk(SegmentsAtOnce))
        {
            context.ForEach(segments.Length, i => Linearise(estimate, segments[i], work[i]));
            foreach ((int segment, Segment own) in segments.Zip(work))
            {
                band.Add(own.Terms, segment * layout.Stride);
                band.AddExtra(own.Samples, segment * layout.Stride);
                coarse.Add(own.Coarse, space.BlocksOf(segment));
                cost += own.Terms.Cost;
            }
        }
        Sym3[] information = new Sym3[layout.Beams];
        foreach (PlaneElimination part in context.Select(
            [.. Enumerable.Range(0, PlaneRows.Parts)],
            part => new PlaneElimination(rows, placed, space, layout).Of(rows.PlanesOf(part))))
        {
            part.SubtractFrom(coarse);
            for (int beam = 0; beam < information.Length; beam++)
                information[beam] += part.BeamInformation[beam];
        }
        for (int i = 0; i < LidarCorrection.CommonSize * layout.Lidars; i++)
            coarse.BlockAt(space.CommonBlock + i / 6, space.CommonBlock + i / 6)[7 * (i % 6)] += priors.Weights[i];
        Beams = new(
            [.. information.Select((own, beam) => (own.ToMatrix() + Mat3.Diagonal(priors.WeightsOf(beam))).Inverse())], layout);
        return band.TryFactoriseWithExtra() && coarse.TryFactorise(CoarseDamping) ? cost : null;
    }

    /// <summary>The Gauss-Newton step from the estimate that was linearised.</summary>
    public double[] Solve(Estimate estimate)
    {
        double[] gradient = new double[layout.Size];
        band.Gradient.CopyTo(gradient);
        products.Add(null, gradient);
        priors.AddProduct(priors.Change(estimate), gradient);
        return ConjugateGradients.Solve(
            Multiply, Precondition, Array.ConvertAll(gradient, value => -value), LeftShare, MostIterations);
    }

    /// <summary>Multiplies by the sum of the two levels' inverses, which is close to the unknowns' covariance.</summary>
    public double[] Precondition(double[] vector)
    {
        double[] product = new double[vector.Length];
        vector.AsSpan(0, band.Size).CopyTo(product);
        band.Substitute(product);
        space.AddSolved(coarse, vector, product);
        Beams.Solve(vector.AsSpan(layout.BeamAt(0))).CopyTo(product, layout.BeamAt(0));
        return product;
    }

    /// <summary>The variance of one of the IMU's constants or of the lidars' common terms, by its place in a step.</summary>
    public double Variance(int unknown)
    {
        double[] unit = new double[6 * space.Blocks], column = new double[unit.Length];
        int at = 6 * space.ImuBlock + unknown - layout.ImuAt;
        unit[at] = 1;
        coarse.Substitute(unit, column);
        return Math.Max(column[at], unknown < band.Size ? band.Variance(unknown) : 0);
    }

    private double[] Multiply(double[] vector)
    {
        double[] product = new double[vector.Length];
        band.AddProduct(vector, product);
        products.Add(vector, product);
        priors.AddProduct(vector.AsSpan(layout.CommonAt(0)), product);
        return product;
    }

    private void Linearise(Estimate estimate, int segment, Segment own)
    {
        own.Terms.Clear();
        own.Samples.Clear();
        own.Coarse.Clear();
        foreach (ISegmentTerms term in terms)
            term.AddTo(own.Terms, estimate, segment);
        int stride = own.Coarse.RowLength, node = 6 * space.BlocksInNode, first = space.FirstNodeOf(segment);
        Span<double> byNodes = own.ByNodes;
        byNodes.Clear();
        for (int knot = 0; knot < Math.Min(layout.LocalKnots, layout.Knots - segment); knot++)
        {
            int column = node * (space.FirstNodeOf(segment + knot) - first);
            space.KnotByNodes(segment + knot, byNodes[(knot * layout.Stride * stride + column)..], stride);
        }
        for (int i = 0; i < layout.ImuSize; i++)
            byNodes[(layout.LocalImuAt + i) * stride + node * CoarseSpace.LocalNodes + i] = 1;
        own.Coarse.AddThrough(own.Terms, byNodes);
        foreach (int slice in slicesOf[segment])
            AddSlice(slice, own, first);
    }

    private void AddSlice(int index, Segment own, int firstNode)
    {
        Slice slice = placed.Slices[index];
        Span<double> values = stackalloc double[own.Slice.RowLength], weights = stackalloc double[4];
        own.Slice.Clear();
        foreach (int number in rows.RowOf.AsSpan(slice.First, slice.Count))
        {
            if (number < 0)
                continue;
            ref readonly Row row = ref rows.Rows[number];
            new Vec6(row.ByTurn.ToDouble(), row.ByShift.ToDouble()).CopyTo(values);
            row.ByCommon(values[6..]);
            own.Slice.Add(values, 0, 1);
        }

        int stride = own.Coarse.RowLength, node = 6 * space.BlocksInNode, first = space.WeightsOf(slice, weights);
        Span<double> through = own.ByNodes.AsSpan(0, SliceSize * stride);
        through.Clear();
        for (int j = 0; j < 4; j++)
        {
            CoarseSpace.Rigid(Mat3.Diagonal(weights[j]), placed.Origins[index] - space.CentreOf(first + j))
                .CopyTo(through, stride, 0, node * (first + j - firstNode));
        }
        for (int i = 0; i < LidarCorrection.CommonSize; i++)
            through[(6 + i) * stride + node * CoarseSpace.LocalNodes + layout.CommonAt(slice.Lidar) - layout.ImuAt + i] = 1;
        own.Coarse.AddThrough(own.Slice, through);

        ReadOnlySpan<double> byKnots = placed.JacobianOf(index);
        through.Clear();
        for (int row = 0, width = byKnots.Length / 6; row < 6; row++)
        {
            own.Slice.Row(row).CopyTo(own.Pose.Row(row));
            layout.Spread(byKnots.Slice(row * width, width), through[(row * own.Samples.RowLength)..]);
        }
        own.Samples.AddThrough(own.Pose, through);
    }

    /// <summary>One segment's equations, and the room to make them in.</summary>
    private sealed class Segment(int size, int coarseSize)
    {
        public LocalEquations Terms { get; } = new(size);

        public LocalEquations Samples { get; } = new(size);

        public LocalEquations Coarse { get; } = new(coarseSize);

        public LocalEquations Slice { get; } = new(SliceSize);

        public LocalEquations Pose { get; } = new(6);

        public double[] ByNodes => field ??= new double[Math.Max(size, SliceSize) * Coarse.RowLength];
    }
}
