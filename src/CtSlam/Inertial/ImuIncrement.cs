using CtSlam.Geometry;
using CtSlam.Solving;
using CtSlam.Trajectories;

namespace CtSlam.Inertial;

/// <summary>
/// The accelerometer's residual for a model with no second derivative. Integrated twice over two segments, its readings give
/// the second difference of three positions, in which the unknown velocity cancels.
/// </summary>
internal static class ImuIncrement
{
    /// <summary>The mean acceleration that the positions show, less the one that was read, in the world.</summary>
    /// <param name="grid">The model and its spacing.</param>
    /// <param name="knots">Those of two segments in a row; their columns come first.</param>
    /// <param name="segment">The first of the two.</param>
    /// <param name="readings">Those in the two segments, with none missing.</param>
    /// <param name="state">Its time offset is not used: the readings' own stamps must be right.</param>
    /// <param name="stateColumn">The first of the state's columns.</param>
    /// <param name="jacobian">Three rows of equal length.</param>
    public static Vec3 Error(
        in KnotGrid grid,
        ReadOnlySpan<Knot> knots,
        int segment,
        ReadOnlySpan<ImuReading> readings,
        in InertialState state,
        int stateColumn,
        Span<double> jacobian)
    {
        int stride = jacobian.Length / 3, width = grid.Model.KnotsPerSegment * grid.Model.KnotSize;
        Span<double> byKnots = stackalloc double[6 * width];
        Mat3 byBias = default, byTurn = default, byLever = default;
        Vec3 error = -state.Gravity;
        jacobian.Clear();

        for (int border = 0; border < 3; border++)
        {
            double weight = (border == 1 ? -2 : 1) / (grid.SpacingSeconds * grid.SpacingSeconds);
            Pose pose = PoseAt(grid, knots, border, byKnots, out int column);
            Vec3 lever = pose.Rotation * state.BodyFromImu.Translation;
            error += weight * (pose.Translation + lever);
            Mat3.Hat(-weight * lever).AddProduct(byKnots, width, jacobian[column..], stride);
            Mat3.Diagonal(weight).AddProduct(byKnots[(3 * width)..], width, jacobian[column..], stride);
            byLever += weight * pose.Rotation.ToMatrix();
        }

        double total = 0;
        foreach (ref readonly ImuReading reading in readings)
            total += WeightAt(grid.Position(reading.Time) - segment);
        foreach (ref readonly ImuReading reading in readings)
        {
            double position = grid.Position(reading.Time) - segment, weight = WeightAt(position) / total;
            Mat3 worldFromBody = PoseAt(grid, knots, position, byKnots, out int column).Rotation.ToMatrix();
            Vec3 inBody = weight * (state.BodyFromImu.Rotation * (reading.Value.Accel - state.AccelBias)),
                inWorld = worldFromBody * inBody;
            error -= inWorld;
            Mat3.Hat(inWorld).AddProduct(byKnots, width, jacobian[column..], stride);
            byBias += weight * worldFromBody * state.BodyFromImu.Rotation.ToMatrix();
            byTurn += worldFromBody * Mat3.Hat(inBody);
        }

        byBias.CopyTo(jacobian, stride, 0, stateColumn + InertialState.AccelBiasAt);
        Mat3.Diagonal(-1).CopyTo(jacobian, stride, 0, stateColumn + InertialState.GravityAt);
        byTurn.CopyTo(jacobian, stride, 0, stateColumn + InertialState.TurnAt);
        byLever.CopyTo(jacobian, stride, 0, stateColumn + InertialState.LeverAt);
        return error;
    }

    /// <summary>Integrating twice weighs the readings by a triangle.</summary>
    private static double WeightAt(double position) => 1 - Math.Abs(position - 1);

    private static Pose PoseAt(in KnotGrid grid, ReadOnlySpan<Knot> knots, double position, Span<double> jacobian, out int column)
    {
        int segment = position < 1 ? 0 : 1;
        column = segment * grid.Model.KnotSize;
        return grid.Model.PoseAt(
            knots.Slice(segment, grid.Model.KnotsPerSegment), grid.SpacingSeconds, position - segment, jacobian);
    }
}
