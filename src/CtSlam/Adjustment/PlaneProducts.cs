using System.Numerics;
using System.Runtime.CompilerServices;
using CtSlam.Execution;
using CtSlam.Geometry;
using CtSlam.Sensors;
using CtSlam.Solving;

namespace CtSlam.Adjustment;

/// <summary>
/// The samples' normal equations with the planes eliminated, as products. Their matrix would join all knots that see a plane, so
/// it is never formed.
/// </summary>
internal sealed class PlaneProducts(PlaneRows rows, PlacedSamples placed, StepLayout layout, RunContext context)
{
    private readonly Twist[] steps = new Twist[placed.Slices.Length];
    private readonly Twist[][] pulls = [.. Enumerable.Range(0, PlaneRows.Parts).Select(_ => new Twist[placed.Slices.Length])];

    /// <summary>Adds Jᵀ Q J times a step to a sum, or Jᵀ Q r for none. Q takes out what the planes can follow.</summary>
    public void Add(double[]? step, double[] sum)
    {
        int size = layout.Model.KnotSize, knots = layout.Model.KnotsPerSegment, at = layout.CommonAt(0);
        Span<double> six = stackalloc double[6], own = stackalloc double[knots * size];
        for (int slice = 0; step is not null && slice < steps.Length; slice++)
        {
            for (int knot = 0; knot < knots; knot++)
                step.AsSpan((placed.Slices[slice].Segment + knot) * layout.Stride, size).CopyTo(own[(knot * size)..]);
            for (int row = 0; row < 6; row++)
                six[row] = ConjugateGradients.Dot(own, placed.JacobianOf(slice)[(row * own.Length)..]);
            steps[slice] = Twist.From(six);
        }
        // Samples of no beam have a spare triple at the end.
        float[]? calibration = step is null ? null : [.. step[at..].Select(value => (float)value), 0, 0, 0];
        foreach (double[] part in context.Select([.. Enumerable.Range(0, PlaneRows.Parts)], part => Pull(part, calibration)))
        {
            for (int i = at; i < sum.Length; i++)
                sum[i] += part[i - at];
        }
        for (int slice = 0; slice < steps.Length; slice++)
        {
            Twist pull = default;
            foreach (Twist[] part in pulls)
                pull += part[slice];
            pull.CopyTo(six);
            ReadOnlySpan<double> jacobian = placed.JacobianOf(slice);
            for (int knot = 0; knot < knots; knot++)
            {
                Span<double> target = sum.AsSpan((placed.Slices[slice].Segment + knot) * layout.Stride, size);
                for (int row = 0; row < 6; row++)
                {
                    for (int i = 0; i < size; i++)
                        target[i] += six[row] * jacobian[row * own.Length + knot * size + i];
                }
            }
        }
    }

    private double[] Pull(int part, float[]? calibration)
    {
        int beamsAt = LidarCorrection.CommonSize * layout.Lidars;
        double[] sums = new double[beamsAt + 3 * layout.Beams + 3], values = [];
        Span<Vector4> common = stackalloc Vector4[2 * layout.Lidars];
        Twist[] own = pulls[part];
        Array.Clear(own);
        foreach (int plane in rows.PlanesOf(part))
        {
            ReadOnlySpan<Row> some = rows.Of(plane);
            if (values.Length < some.Length)
                values = new double[2 * some.Length];
            Vec3 followed = default;
            for (int i = 0; i < some.Length; i++)
                followed += (values[i] = calibration is null ? some[i].Residual : Change(some[i], calibration, beamsAt))
                    * some[i].ByPlane.ToDouble();
            followed = rows.Inverses[plane] * followed;
            common.Clear();
            for (int i = 0; i < some.Length; i++)
            {
                ref readonly Row row = ref some[i];
                double left = values[i] - followed.Dot(row.ByPlane.ToDouble());
                ref Twist pull = ref own[row.Slice];
                pull = new(pull.Angular + left * row.ByTurn.ToDouble(), pull.Linear + left * row.ByShift.ToDouble());
                common[2 * row.Lidar] += (float)left * new Vector4(0, 0, row.ByBeam.X, row.ByTwist);
                common[2 * row.Lidar + 1] += (float)left * row.ByWaves;
                int beam = beamsAt + 3 * row.Beam;
                sums[beam] += left * row.ByBeam.X;
                sums[beam + 1] += left * row.ByBeam.Y;
                sums[beam + 2] += left * row.ByBeam.Z;
            }
            for (int i = 0; i < beamsAt; i++)
                sums[i] += common[i / 6 * 2 + (i % 6 + 2) / 4][(i % 6 + 2) % 4];
        }
        return sums;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private double Change(in Row row, ReadOnlySpan<float> calibration, int beamsAt)
    {
        ReadOnlySpan<float> common = calibration.Slice(LidarCorrection.CommonSize * row.Lidar, LidarCorrection.CommonSize);
        ref readonly Twist step = ref steps[row.Slice];
        float shared = row.ByBeam.X * common[LidarCorrection.ElevationAt] + row.ByTwist * common[LidarCorrection.TwistAt]
            + Vector4.Dot(row.ByWaves, new(common[LidarCorrection.WavesAt..]));
        return step.Angular.Dot(row.ByTurn.ToDouble()) + step.Linear.Dot(row.ByShift.ToDouble())
            + shared + Vector3.Dot(row.ByBeam, new(calibration[(beamsAt + 3 * row.Beam)..]));
    }
}
