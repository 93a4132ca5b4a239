using CtSlam.Geometry;
using CtSlam.Solving;
using CtSlam.Trajectories;

namespace CtSlam.Inertial;

/// <summary>
/// The accelerometer's residual for a model with no second derivative. Preintegrated over two segments, its readings give the
/// second difference of three positions, in which the unknown velocity cancels.
/// </summary>
/// <param name="Force">Their triangular mean, along the IMU's axes where the segments meet.</param>
/// <param name="ByBias">What a bias takes off that.</param>
internal readonly record struct PreintegratedResidual(Vec3 Force, Mat3 ByBias)
{
    /// <summary>From a segment and the next; null if one has no reading. The stamps must be on the grid's clock.</summary>
    public static PreintegratedResidual? Of(ImuReadings readings, in KnotGrid grid, int segment, Vec3 gyroBias)
    {
        (Timestamp from, Timestamp middle, Timestamp to) =
            (grid.TimeAt(segment), grid.TimeAt(segment + 1), grid.TimeAt(segment + 2));
        ReadOnlySpan<ImuReading> before = readings.Between(from, middle), after = readings.Between(middle, to);
        if (before.IsEmpty || after.IsEmpty)
            return null;
        Rotation startFromImu = Rotation.Identity;
        Preintegration first = Preintegration.ByGyro(before, from, middle, gyroBias, ref startFromImu);
        Mat3 middleFromStart = startFromImu.Inverse().ToMatrix();
        (Vec3 force, Mat3 byBias) =
            Preintegration.TriangularMean(first, Preintegration.ByGyro(after, middle, to, gyroBias, ref startFromImu));
        return new(middleFromStart * force, middleFromStart * byBias);
    }

    /// <summary>The mean acceleration that the positions show, less the one that was read, in the world.</summary>
    /// <param name="grid">The model and its spacing.</param>
    /// <param name="knots">Those of the two segments; their columns come first.</param>
    /// <param name="state">Its time offset is not used.</param>
    /// <param name="stateColumn">The first of the state's columns.</param>
    /// <param name="jacobian">Three rows of equal length.</param>
    public Vec3 Error(in KnotGrid grid, ReadOnlySpan<Knot> knots, in InertialState state, int stateColumn, Span<double> jacobian)
    {
        int stride = jacobian.Length / 3, width = grid.Model.KnotsPerSegment * grid.Model.KnotSize;
        Span<double> byKnots = stackalloc double[6 * width];
        Mat3 byLever = default, worldFromMiddle = default;
        Vec3 error = -state.Gravity, forceInBody = state.BodyFromImu.Rotation * (Force - ByBias * state.AccelBias);
        jacobian.Clear();

        for (int border = 0; border < 3; border++)
        {
            int segment = Math.Min(border, 1), column = segment * grid.Model.KnotSize;
            Pose pose = grid.Model.PoseAt(
                knots.Slice(segment, grid.Model.KnotsPerSegment), grid.SpacingSeconds, border - segment, byKnots);
            double weight = (border == 1 ? -2 : 1) / (grid.SpacingSeconds * grid.SpacingSeconds);
            Vec3 turned = pose.Rotation * (weight * state.BodyFromImu.Translation - (border == 1 ? forceInBody : Vec3.Zero));
            error += weight * pose.Translation + turned;
            Mat3.Hat(-turned).AddProduct(byKnots, width, jacobian[column..], stride);
            Mat3.Diagonal(weight).AddProduct(byKnots[(3 * width)..], width, jacobian[column..], stride);
            byLever += weight * pose.Rotation.ToMatrix();
            worldFromMiddle = border == 1 ? pose.Rotation.ToMatrix() : worldFromMiddle;
        }

        (worldFromMiddle * state.BodyFromImu.Rotation.ToMatrix() * ByBias)
            .CopyTo(jacobian, stride, 0, stateColumn + InertialState.AccelBiasAt);
        Mat3.Diagonal(-1).CopyTo(jacobian, stride, 0, stateColumn + InertialState.GravityAt);
        (worldFromMiddle * Mat3.Hat(forceInBody)).CopyTo(jacobian, stride, 0, stateColumn + InertialState.TurnAt);
        byLever.CopyTo(jacobian, stride, 0, stateColumn + InertialState.LeverAt);
        return error;
    }
}
