using CtSlam.Geometry;
using CtSlam.Inertial;
using CtSlam.Odometry;
using CtSlam.Solving;
using CtSlam.Trajectories;

namespace CtSlam.Adjustment;

/// <summary>The IMU's readings by the window's own residuals, with biases at every knot, and priors on its constants.</summary>
internal sealed class InertialTerms(StepLayout layout, ImuReadings readings, ImuConstants given, bool trusted) : ISegmentTerms
{
    private const double GyroBiasSigma = 0.02, AccelBiasSigma = 0.1;

    private readonly Timestamp middle = layout.Grid.TimeAt(layout.Segments / 2.0);
    private readonly (double Gyro, double Accel)[][] variances = new (double, double)[layout.Segments][];

    /// <summary>
    /// The priors of gravity, whose direction defines the world's z; the extrinsic turn and lever; the clock's offset; the two
    /// sensors' scales; and the clock's rate.
    /// </summary>
    private readonly double[] sigmas =
    [
        1e-6, 1e-6, 0.02, .. Enumerable.Repeat(trusted ? 1e-7 : 0.01, 3), .. Enumerable.Repeat(trusted ? 1e-7 : 0.03, 3),
        trusted ? 1e-8 : 0.003, .. Enumerable.Repeat(0.01, 6), trusted ? 1e-10 : 1e-4, 1,
    ];

    public bool Resolves(int segment) => readings.SampledEverySeconds < layout.Grid.SpacingSeconds
        && readings.IsUnbroken(layout.Grid.TimeAt(segment), layout.Grid.TimeAt(segment + 1));

    /// <summary>Weighs each reading by how well those before it fit an estimate.</summary>
    public void Weigh(Estimate estimate)
    {
        const double WarmUpSeconds = 3;
        ImuWeights weights = new(readings.PeriodSeconds);
        int early = Math.Min(layout.Segments, (int)(WarmUpSeconds / layout.Grid.SpacingSeconds));
        foreach (int segment in Enumerable.Range(0, early).Reverse().Concat(Enumerable.Range(0, layout.Segments)))
        {
            ReadOnlySpan<ImuReading> own = ReadingsOf(segment);
            variances[segment] = new (double, double)[own.Length];
            for (int i = 0; i < own.Length; i++)
            {
                InertialState state = StateAt(estimate, segment, own[i].Time);
                Motion motion = layout.Grid.MotionAt(estimate.Knots, layout.Grid.Position(own[i].Time + state.TimeOffsetSeconds));
                ImuValues error = Scaled(ImuResidual.Predict(motion, state), estimate) - own[i].Value;
                weights.Learn(own[i], layout.Model.HasAcceleration ? error : error with { Accel = Vec3.Zero });
                variances[segment][i] = (weights.GyroVariance(own[i]), weights.AccelVariance(own[i]));
            }
        }
    }

    public void AddTo(LocalEquations equations, Estimate estimate, int segment)
    {
        int width = layout.LocalKnots * layout.Model.KnotSize, length = width + InertialState.Size, stride = equations.RowLength;
        Span<double> compact = stackalloc double[6 * length], rows = stackalloc double[6 * stride];
        ReadOnlySpan<Knot> knots = estimate.Knots.AsSpan(segment, layout.Model.KnotsPerSegment);
        ReadOnlySpan<ImuReading> own = ReadingsOf(segment);
        for (int i = 0; i < own.Length; i++)
        {
            InertialState state = StateAt(estimate, segment, own[i].Time);
            double fraction = layout.Grid.Position(own[i].Time + state.TimeOffsetSeconds) - segment;
            ImuValues unscaled = ImuResidual.Predict(layout.Grid, knots, fraction, state, width, compact);
            for (int axis = 0; axis < 6; axis++)
            {
                Span<double> row = rows.Slice(axis * stride, stride);
                Widen(compact.Slice(axis * length, length), own[i].Time, row);
                if (axis < 3)
                    continue;
                foreach (ref double derivative in row)
                    derivative *= 1 + estimate.Imu.AccelScaleError[axis - 3];
                row[layout.LocalImuAt + StepLayout.AccelScaleAt + axis - 3] = unscaled.Accel[axis - 3];
            }
            ImuValues error = Scaled(unscaled, estimate) - own[i].Value;
            ImuResidual.AddRobustly(equations, rows, error.Gyro, variances[segment][i].Gyro);
            if (layout.Model.HasAcceleration)
                ImuResidual.AddRobustly(equations, rows[(3 * stride)..], error.Accel, variances[segment][i].Accel);
        }
        if (!layout.Model.HasAcceleration && segment + 1 < layout.Segments && own.Length > 0)
            AddPreintegrated(equations, estimate, segment, compact[..(3 * length)], rows);
        AddPriors(equations, estimate, segment);
    }

    public AdjustedImu Describe(ImuConstants found, DriveEquations equations)
    {
        T? IfShown<T>(T value, int first, int count)
            where T : struct => Enumerable.Range(first, count)
                .All(i => equations.Variance(layout.ImuAt + i) < sigmas[i] * sigmas[i] / 4) ? value : null;
        return new(
            IfShown(found.State.TimeOffsetSeconds, InertialState.TimeAt - StepLayout.FirstOfState, 1),
            IfShown(found.ClockRate, StepLayout.ClockRateAt, 1),
            IfShown(found.State.BodyFromImu.Inverse(), InertialState.TurnAt - StepLayout.FirstOfState, 6),
            IfShown(found.State.GyroScaleError, InertialState.GyroScaleAt - StepLayout.FirstOfState, 3),
            IfShown(found.AccelScaleError, StepLayout.AccelScaleAt, 3));
    }

    private static ImuValues Scaled(in ImuValues reading, Estimate estimate) =>
        reading with { Accel = reading.Accel + Mat3.Diagonal(estimate.Imu.AccelScaleError) * reading.Accel };

    private InertialState StateAt(Estimate estimate, int segment, Timestamp time) => estimate.Imu.State with
    {
        GyroBias = estimate.Biases[segment].Gyro,
        AccelBias = estimate.Biases[segment].Accel,
        TimeOffsetSeconds = estimate.Imu.State.TimeOffsetSeconds + estimate.Imu.ClockRate * (time - middle),
    };

    /// <summary>Turns a row by the knots and an <see cref="InertialState"/> into one of a segment's equations.</summary>
    private void Widen(ReadOnlySpan<double> compact, Timestamp time, Span<double> row)
    {
        ReadOnlySpan<double> byState = compact[^InertialState.Size..];
        row.Clear();
        layout.Spread(compact[..^InertialState.Size], row);
        byState[..StepLayout.FirstOfState].CopyTo(row[layout.Model.KnotSize..]);
        byState[StepLayout.FirstOfState..].CopyTo(row[layout.LocalImuAt..]);
        row[layout.LocalImuAt + StepLayout.ClockRateAt] = byState[InertialState.TimeAt] * (time - middle);
    }

    private void AddPreintegrated(
        LocalEquations equations, Estimate estimate, int segment, Span<double> compact, Span<double> rows)
    {
        (Timestamp from, Timestamp to) = (layout.Grid.TimeAt(segment), layout.Grid.TimeAt(segment + 2));
        ReadOnlySpan<ImuReading> both = readings.Between(from, to);
        if (!readings.IsUnbroken(from, to)
            || PreintegratedResidual.Of(readings, layout.Grid, segment, given.State.GyroBias) is not { } residual)
            return;
        int length = compact.Length / 3;
        Vec3 error = residual.Error(
            layout.Grid, estimate.Knots.AsSpan(segment, layout.Model.KnotsPerSegment + 1),
            StateAt(estimate, segment, from), length - InertialState.Size, compact);
        for (int axis = 0; axis < 3; axis++)
            Widen(compact.Slice(axis * length, length), from, rows.Slice(axis * equations.RowLength, equations.RowLength));
        ImuResidual.AddRobustly(equations, rows, error, ImuTerm.Allowance * variances[segment][0].Accel / both.Length);
    }

    private void AddPriors(LocalEquations equations, Estimate estimate, int segment)
    {
        int last = segment == layout.Segments - 1 ? layout.Knots - 2 : segment;
        Span<double> six = stackalloc double[6];
        for (int knot = segment; knot <= last; knot++)
        {
            Difference(estimate.Biases[knot + 1], estimate.Biases[knot], six);
            for (int axis = 0, at = (knot - segment) * layout.Stride + layout.Model.KnotSize; axis < 6; axis++, at++)
            {
                double walk = axis < 3 ? ImuTerm.GyroWalk : ImuTerm.AccelWalk;
                double weight = 1 / (walk * walk * layout.Grid.SpacingSeconds);
                AddPrior(equations, at + layout.Stride, six[axis], weight);
                equations.Row(at)[at] += weight;
                equations.Row(at + layout.Stride)[at] -= weight;
                equations.Gradient[at] -= weight * six[axis];
            }
        }
        if (segment < layout.Segments - 1)
            return;
        Difference(estimate.Biases[segment], given.State.Bias, six);
        for (int axis = 0; axis < 6; axis++)
            AddPrior(equations, layout.Model.KnotSize + axis, six[axis], Math.Pow(axis < 3 ? GyroBiasSigma : AccelBiasSigma, -2));
        double[] change = estimate.Imu.Minus(given);
        for (int i = 0; i < change.Length; i++)
            AddPrior(equations, layout.LocalImuAt + i, change[i], 1 / (sigmas[i] * sigmas[i]));
    }

    private static void Difference(in ImuBias a, in ImuBias b, Span<double> six) =>
        new Vec6(a.Gyro - b.Gyro, a.Accel - b.Accel).CopyTo(six);

    private static void AddPrior(LocalEquations equations, int unknown, double error, double weight)
    {
        equations.Row(unknown)[unknown] += weight;
        equations.Gradient[unknown] += weight * error;
        equations.Cost += weight * error * error;
    }

    private ReadOnlySpan<ImuReading> ReadingsOf(int segment) =>
        readings.Between(layout.Grid.TimeAt(segment), layout.Grid.TimeAt(segment + 1));
}
