using CtSlam.Geometry;
using CtSlam.Inertial;
using CtSlam.Solving;
using CtSlam.Trajectories;

namespace CtSlam.Odometry;

/// <summary>The IMU's readings against the trajectory's own derivatives, with biases that drift.</summary>
internal sealed class ImuTerm(PreparedImu imu) : IWindowTerm
{
    /// <summary>
    /// The biases' random walks, in rad/s and m/s² per √s; gravity's, in m/s² per √s, stands for the map's tilting.
    /// </summary>
    public const double GyroWalk = 5e-5, AccelWalk = 1e-3, GravityWalk = 1e-5;

    /// <summary>Each reading serves two preintegrations, and the knots of such a model lie a little off the true path.</summary>
    public const double Allowance = 4;

    private readonly ImuWeights weights = new(imu.Readings.PeriodSeconds);

    public void AddTo(LocalEquations equations, WindowState state, int segment)
    {
        InertialState inertial = state.Rig.Imu!.Value;
        Span<double> jacobian = stackalloc double[6 * equations.RowLength];
        foreach (ref readonly ImuReading reading in ReadingsOf(state, segment))
        {
            double fraction = state.Grid.Position(reading.Time + inertial.TimeOffsetSeconds) - segment;
            ImuValues error = ImuResidual.Predict(
                state.Grid, state.KnotsOf(segment), fraction, inertial, state.RigColumn, jacobian) - reading.Value;
            ImuResidual.AddRobustly(equations, jacobian, error.Gyro, weights.GyroVariance(reading));
            if (state.Model.HasAcceleration)
                ImuResidual.AddRobustly(
                    equations, jacobian[(3 * equations.RowLength)..], error.Accel, weights.AccelVariance(reading));
        }
        if (segment == state.SegmentCount - 1)
            ImuResidual.AddGravityLength(equations, inertial, state.RigColumn);
        else if (!state.Model.HasAcceleration)
            AddPreintegrated(equations, state, segment, jacobian[..(3 * equations.RowLength)]);
    }

    /// <summary>New knots by strap-down integration from a time on; null where the readings have a gap or are clipped.</summary>
    public Func<Timestamp, Knot>? Predict(WindowState state, Timestamp from, Timestamp to)
    {
        if (imu.Strapdown(state.Rig.Imu!.Value, from, to) is not Strapdown strapdown)
            return null;
        Motion motion = state.MotionAt(from);
        NavigationState reached = new(from, motion.WorldFromBody, motion.WorldFromBody.Rotation * motion.Velocity.Linear);
        return time =>
        {
            reached = strapdown.Advance(reached, time < from ? from : time > to ? to : time);
            Twist velocity = new(
                strapdown.AngularVelocityAt(reached.Time), reached.WorldFromBody.Rotation.Inverse() * reached.VelocityInWorld);
            return Prediction.ConstantTwist(reached.Time, reached.WorldFromBody, velocity)(time);
        };
    }

    /// <summary>Whether readings carry the trajectory over a span.</summary>
    public bool Covers(Timestamp from, Timestamp to) => imu.Readings.IsUnbroken(from, to);

    /// <summary>Whether the gyroscope is quick enough to show all that a segment can do.</summary>
    public bool Resolves(WindowState state, int segment) =>
        imu.Readings.SampledEverySeconds < state.Grid.SpacingSeconds
        && Covers(state.Grid.TimeAt(segment), state.Grid.TimeAt(segment + 1));

    /// <summary>Learns how well the segment that just left the window fitted, and lets the biases drift by its length.</summary>
    public void OnMarginalised(WindowState state, MarginalPrior prior)
    {
        InertialState inertial = state.Rig.Imu!.Value;
        foreach (ref readonly ImuReading reading in ReadingsOf(state, state.First - 1))
        {
            ImuValues error =
                ImuResidual.Predict(state.MotionAt(reading.Time + inertial.TimeOffsetSeconds), inertial) - reading.Value;
            weights.Learn(reading, state.Model.HasAcceleration ? error : error with { Accel = Vec3.Zero });
        }
        double seconds = state.Grid.SpacingSeconds;
        for (int column = state.RigColumn; column < state.RigColumn + 3; column++)
        {
            prior.AddProcessNoise(column + InertialState.GyroBiasAt, GyroWalk * GyroWalk * seconds);
            prior.AddProcessNoise(column + InertialState.AccelBiasAt, AccelWalk * AccelWalk * seconds);
            prior.AddProcessNoise(column + InertialState.GravityAt, GravityWalk * GravityWalk * seconds);
        }
    }

    private void AddPreintegrated(LocalEquations equations, WindowState state, int segment, Span<double> jacobian)
    {
        (Timestamp from, Timestamp to) = (state.Grid.TimeAt(segment), state.Grid.TimeAt(segment + 2));
        ReadOnlySpan<ImuReading> readings = imu.Readings.Between(from, to);
        if (!Covers(from, to)
            || PreintegratedResidual.Of(imu.Readings, state.Grid, segment, imu.Calibration.GyroBias) is not { } residual)
            return;
        ReadOnlySpan<Knot> knots = state.Knots.Slice(segment, state.Model.KnotsPerSegment + 1);
        Vec3 error = residual.Error(state.Grid, knots, state.Rig.Imu!.Value, state.RigColumn, jacobian);
        ImuResidual.AddRobustly(equations, jacobian, error, Allowance * weights.AccelVariance(readings[0]) / readings.Length);
    }

    /// <summary>A reading keeps its segment as the clock offset is refined, so none is counted twice.</summary>
    private ReadOnlySpan<ImuReading> ReadingsOf(WindowState state, int segment) =>
        imu.Readings.Between(state.Grid.TimeAt(segment), state.Grid.TimeAt(segment + 1));
}
