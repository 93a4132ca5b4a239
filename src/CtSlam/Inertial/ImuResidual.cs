using CtSlam.Geometry;
using CtSlam.Solving;
using CtSlam.Trajectories;

namespace CtSlam.Inertial;

/// <summary>What an IMU should read on a trajectory's own derivatives.</summary>
internal static class ImuResidual
{
    public static ImuValues Predict(in Motion motion, in InertialState state) =>
        Sensed(Kinematics.Of(motion), state) + state.Bias;

    /// <summary>The reading at a fraction of a segment, with its six rows of derivatives by the knots and by the state.</summary>
    /// <param name="grid">The model and its spacing.</param>
    /// <param name="knots">The segment's knots; their columns come first.</param>
    /// <param name="fraction">Where the reading falls, the state's time offset included.</param>
    /// <param name="state">Its columns begin at <paramref name="stateColumn"/>.</param>
    /// <param name="stateColumn">The first of <see cref="InertialState.Size"/> columns.</param>
    /// <param name="jacobian">Six rows of equal length.</param>
    public static ImuValues Predict(
        in KnotGrid grid, ReadOnlySpan<Knot> knots, double fraction, in InertialState state, int stateColumn,
        Span<double> jacobian)
    {
        int width = knots.Length * grid.Model.KnotSize, stride = jacobian.Length / 6;
        Span<double> byKnots = stackalloc double[18 * width];
        Motion motion = grid.Model.MotionAt(knots, grid.SpacingSeconds, fraction, byKnots);
        Mat3 imuFromBody = state.BodyFromImu.Rotation.Inverse().ToMatrix();
        Mat3 imuFromWorld = imuFromBody * motion.WorldFromBody.Rotation.Inverse().ToMatrix();
        Vec3 omega = motion.Velocity.Angular, lever = state.BodyFromImu.Translation;
        Mat3 spin = Mat3.Hat(omega);

        jacobian.Clear();
        Span<double> gyro = jacobian, accel = jacobian[(3 * stride)..];
        (state.GyroGain * imuFromBody).AddProduct(byKnots[(6 * width)..], width, gyro, stride);
        (-(imuFromWorld * Mat3.Hat(state.Gravity))).AddProduct(byKnots, width, accel, stride);
        (-(imuFromBody * (Mat3.Hat(omega.Cross(lever)) + spin * Mat3.Hat(lever))))
            .AddProduct(byKnots[(6 * width)..], width, accel, stride);
        (-(imuFromBody * Mat3.Hat(lever))).AddProduct(byKnots[(12 * width)..], width, accel, stride);
        imuFromBody.AddProduct(byKnots[(15 * width)..], width, accel, stride);

        // Models give no jerk, so the derivative by time is a difference.
        const double StepSeconds = 1e-6;
        Kinematics now = Kinematics.Of(motion), later =
            Kinematics.Of(grid.Model.MotionAt(knots, grid.SpacingSeconds, fraction + StepSeconds / grid.SpacingSeconds, []));
        return PredictByState(now, now.RateTo(later, StepSeconds), state, jacobian[stateColumn..], stride);
    }

    /// <summary>
    /// The reading, and its derivatives by the state alone in six rows that are <paramref name="stride"/> apart.
    /// </summary>
    public static ImuValues PredictByState(
        in Kinematics now, in Kinematics rate, in InertialState state, Span<double> byState, int stride)
    {
        Mat3 imuFromBody = state.BodyFromImu.Rotation.Inverse().ToMatrix();
        Mat3.Identity.CopyTo(byState, stride, 0, InertialState.GyroBiasAt);
        Mat3.Identity.CopyTo(byState, stride, 3, InertialState.AccelBiasAt);
        (-(imuFromBody * now.BodyFromWorld)).CopyTo(byState, stride, 3, InertialState.GravityAt);
        (state.GyroGain * imuFromBody * Mat3.Hat(now.TurnRate)).CopyTo(byState, stride, 0, InertialState.TurnAt);
        Mat3.Diagonal(imuFromBody * now.TurnRate).CopyTo(byState, stride, 0, InertialState.GyroScaleAt);
        (imuFromBody * Mat3.Hat(ForceInBody(now, state))).CopyTo(byState, stride, 3, InertialState.TurnAt);
        (imuFromBody * now.ByLever).CopyTo(byState, stride, 3, InertialState.LeverAt);
        ImuValues byTime = Sensed(rate, state);
        for (int axis = 0; axis < 3; axis++)
        {
            byState[axis * stride + InertialState.TimeAt] = byTime.Gyro[axis];
            byState[(axis + 3) * stride + InertialState.TimeAt] = byTime.Accel[axis];
        }
        return Sensed(now, state) + state.Bias;
    }

    /// <summary>Adds one sensor's three rows under Cauchy's kernel, so that a knock or a wild sample does little harm.</summary>
    public static void AddRobustly(LocalEquations equations, ReadOnlySpan<double> rows, Vec3 error, double variance)
    {
        const double WidthSquared = 25;
        if (!double.IsFinite(variance))
            return;
        double squared = error.LengthSquared / (WidthSquared * variance), weight = Cauchy.Weight(squared) / variance;
        for (int axis = 0; axis < 3; axis++)
            equations.Add(rows.Slice(axis * equations.RowLength, equations.RowLength), error[axis], weight);
        equations.Cost += WidthSquared * Cauchy.Cost(squared);
    }

    /// <summary>Gravity's direction is free, but its strength varies little over the Earth.</summary>
    public static void AddGravityLength(LocalEquations equations, in InertialState state, int stateColumn)
    {
        const double Weight = 1 / (0.02 * 0.02);
        Span<double> row = stackalloc double[equations.RowLength];
        state.Gravity.Normalized().CopyTo(row[(stateColumn + InertialState.GravityAt)..]);
        double error = state.Gravity.Length - InertialState.StandardGravity;
        equations.Add(row, error, Weight);
        equations.Cost += Weight * error * error;
    }

    private static ImuValues Sensed(in Kinematics body, in InertialState state)
    {
        Rotation imuFromBody = state.BodyFromImu.Rotation.Inverse();
        return new(state.GyroGain * (imuFromBody * body.TurnRate), imuFromBody * ForceInBody(body, state));
    }

    private static Vec3 ForceInBody(in Kinematics body, in InertialState state) =>
        body.Acceleration + body.ByLever * state.BodyFromImu.Translation - body.BodyFromWorld * state.Gravity;
}
