using CtSlam.Geometry;
using CtSlam.Inertial;
using CtSlam.Odometry;
using CtSlam.Registration;
using CtSlam.Solving;
using CtSlam.Tests.Geometry;
using CtSlam.Trajectories;

namespace CtSlam.Tests.Odometry;

/// <summary>The residuals' derivatives by the knots and the rig, stepped as the solver steps.</summary>
public class JacobianTests
{
    private static readonly Pose Extrinsics = new(Rotation.Exp(new(0.4, -0.9, 0.6)), new(0.8, -0.3, 0.5));
    private static readonly InertialState Imu =
        new(new(0.01, 0.02, -0.01), new(0.1, -0.2, 0.05), new(1, -2, -9.5), Extrinsics, 0,
            GyroScaleError: new(0.02, -0.01, 0.03));

    [Theory]
    [InlineData("split")]
    [InlineData("se3")]
    [InlineData("hermite")]
    [InlineData("gp")]
    public void AnImuReading(string model)
    {
        var state = Window(model, []);
        double[] jacobian = new double[6 * state.LocalSize];
        ImuResidual.Predict(state.Grid, state.KnotsOf(0), 0.37, Imu, state.RigColumn, jacobian);
        FiniteDifferences.AssertJacobian(jacobian, state.LocalSize, step =>
        {
            var moved = Window(model, step);
            var inertial = moved.Rig.Imu!.Value;
            var (gyro, accel) =
                ImuResidual.Predict(moved.Grid.MotionAt(moved.Knots, 0.37 + inertial.TimeOffsetSeconds / 0.2), inertial);
            return [gyro.X, gyro.Y, gyro.Z, accel.X, accel.Y, accel.Z];
        }, tolerance: 2e-5);
    }

    [Fact]
    public void TheJerk()
    {
        double[] Residuals(double[] step, double[] rows)
        {
            double[] residuals = new double[6];
            Smoothness.ThirdDifference(Window("split", [.. step, .. new double[30]]).Knots, 0.2, residuals, rows);
            return residuals;
        }
        double[] jacobian = new double[6 * 24];
        Residuals(new double[24], jacobian);
        FiniteDifferences.AssertJacobian(jacobian, 24, step => Residuals(step, new double[jacobian.Length]));
    }

    [Fact]
    public void APreintegratedResidual()
    {
        PreintegratedResidual residual = new(new(3, 2, 9), Rotation.Exp(new(0.1, -0.2, 0.05)).ToMatrix());
        double[] Error(WindowState window, double[] rows)
        {
            var error = residual.Error(window.Grid, window.Knots[..3], window.Rig.Imu!.Value, window.RigColumn, rows);
            return [error.X, error.Y, error.Z];
        }
        var state = Window("linear", []);
        double[] jacobian = new double[3 * state.LocalSize];
        Error(state, jacobian);
        FiniteDifferences.AssertJacobian(
            jacobian, state.LocalSize, step => Error(Window("linear", step), new double[jacobian.Length]));
    }

    [Theory]
    [InlineData(0)]
    [InlineData(1)]
    public void ALidarsPose(int lidar)
    {
        var state = Window("split", []);
        var time = state.Grid.TimeAt(0.6);
        using PatchedSweep sweep = new(new(0) { Lidar = lidar, Start = time - 0.037, DurationSeconds = 0.1 }, [], 0);
        double[] jacobian = new double[6 * state.LocalSize];
        LidarTerm.LidarJacobian(state, 0, 0.6, sweep, jacobian);
        FiniteDifferences.AssertJacobian(
            jacobian, state.LocalSize, step => Window("split", step).WorldFromReturns(sweep)(time)
                .Minus(state.WorldFromReturns(sweep)(time)).Values());
    }

    [Theory]
    [InlineData(0.01)]
    [InlineData(0.4)]
    public void ARobustDistanceToAPlane(double offsetMetres)
    {
        Vec3 point = new(4, -2, 1), normal = new(0.6, 0, 0.8);
        LocalEquations At(Pose pose)
        {
            Feature feature = new(0, point, 0) { Plane = new(normal, normal.Dot(Extrinsics * point) + offsetMetres, 0.01) };
            PointToPlane sums = new();
            sums.Linearise([feature], new(pose), new(1, 0.02));
            return sums.Equations;
        }
        FiniteDifferences.AssertJacobian(
            At(Extrinsics).Gradient.ToArray(), 6, step => [At(Extrinsics.Plus(Twist.From(step))).Cost / 2]);
    }

    [Theory]
    [InlineData("split")]
    [InlineData("gp")]
    public void ManyFeaturesAtOnceAreAsEachOnTheTrajectoryAtItsOwnTime(string model)
    {
        var state = Window(model, []);
        Pose At(double seconds) => state.PoseAt(Timestamp.FromSeconds(0.3 + seconds));
        Feature[] features =
            [.. Enumerable.Range(0, 131).Select(i => new Feature(i, new(30 - i % 50, i % 7, 2), i * 0.0125 / 130))];
        RobustKernel kernel = new(1, 0.02);
        LocalEquations expected = new(6);
        double[] row = new double[expected.RowLength];
        foreach (ref var feature in features.AsSpan())
        {
            if (feature.Patch % 10 == 3)
                continue;
            Vec3 normal = new Vec3(1, feature.Patch % 3, feature.Patch % 5).Normalized();
            Pose pose = At(feature.OffsetSeconds);
            feature.Plane = new(normal, normal.Dot(pose * feature.InLidar) - 0.05, 0.001);
            PointToPlane.Jacobian(pose.Rotation * feature.InLidar, normal).CopyTo(row);
            expected.Add(row, 0.05, RobustKernel.Weigh(0.05, kernel.VarianceOf(feature)));
        }

        PointToPlane sums = new();
        sums.Linearise(features, new(0, 0.0125, At(0), At(0.00625), At(0.0125)), kernel);
        Assert.All(features, feature => Assert.Equal(feature.Plane.Exists ? 0.05 : 0, feature.ResidualMetres, 5e-5));
        static bool Alike(double a, double b) => Math.Abs(a - b) < 1e-3 * Math.Abs(a);
        Assert.Equal(expected.Gradient.ToArray(), sums.Equations.Gradient.ToArray(), Alike);
        for (int i = 0; i < 6; i++)
            Assert.Equal(expected.Row(i).ToArray(), sums.Equations.Row(i).ToArray(), Alike);
    }

    [Fact]
    public void GravitysLength()
    {
        LocalEquations At(InertialState state)
        {
            LocalEquations equations = new(InertialState.Size);
            ImuResidual.AddGravityLength(equations, state, 0);
            return equations;
        }
        FiniteDifferences.AssertJacobian(At(Imu).Gradient.ToArray(), InertialState.Size, step => [At(Imu.Plus(step)).Cost / 2]);
    }

    [Fact]
    public void AKnotThatLeavesTheWindowStillHasItsSay()
    {
        // Smoothness and a pull on every knot, solved whole and after two knots have left.
        double[] Solved(int retired)
        {
            var state = Window("split", [], new([Pose.Identity]));
            WindowProblem problem = new(state, new(state, []), [new SmoothnessTerm(new()), new Pull()], new() { Threads = 1 });
            BackSubstitution eliminated = new();
            problem.Linearise();
            for (int i = 0; i < retired; i++)
                problem.MarginaliseFirst(eliminated);
            LevenbergMarquardt.Minimise(problem, 20, 1e-10);
            eliminated.Apply(state);
            return [.. state.Knots.ToArray().Select(knot => knot.Pose.Translation.X)];
        }
        Assert.Equal(Solved(0), Solved(2), (a, b) => Math.Abs(a - b) < 1e-6);
    }

    private static WindowState Window(string model, double[] step, RigState? rig = null)
    {
        rig ??= new([Pose.Identity, Extrinsics.Inverse()], true, Imu, new(0.002, -0.003, HasShown: true));
        WindowState state = new(new(TrajectoryModels.Find(model)!, default, 0.2), rig);
        state.Extend(Timestamp.FromSeconds(1), time =>
        {
            double t = time.Seconds;
            return new(
                new(Rotation.Exp(new(0.5 + t * t, Math.Sin(3 * t), 1 - t)), new(3 * t, t * t, Math.Cos(4 * t))),
                    new(new(t, 1, -1), new(2, t, 0)));
        });
        int size = state.Model.KnotSize;
        for (int k = 0; k < state.LocalKnots && step.Length > 0; k++)
            state.Knots[k] = state.Knots[k].Plus(step.AsSpan(k * size, size));
        state.Rig = step.Length > 0 ? state.Rig.Plus(step.AsSpan(state.RigColumn)) : state.Rig;
        return state;
    }

    private sealed class Pull : IWindowTerm
    {
        public void AddTo(LocalEquations equations, WindowState state, int segment)
        {
            double[] row = new double[equations.RowLength];
            row[9] = 1;
            double error = state.Knots[segment + 1].Pose.Translation.X - Math.Sin(segment);
            equations.Add(row, error, 500);
            equations.Cost += 500 * error * error;
        }
    }
}
