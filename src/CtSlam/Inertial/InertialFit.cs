using CtSlam.Geometry;
using CtSlam.Solving;
using CtSlam.Trajectories;

namespace CtSlam.Inertial;

/// <summary>Fits an IMU's state to a trajectory that is held fixed, by <see cref="MotionWindow"/>s.</summary>
internal sealed class InertialFit : ILeastSquares
{
    private const double LeastGyroError = 5e-4, LeastAccelError = 0.01;
    private readonly KinematicsTable table;
    private readonly ImuReadings readings;
    private readonly InertialState prior;
    private readonly double[] priorSigmas;
    private readonly LocalEquations local = new(InertialState.Size);
    private readonly BandedEquations equations = new(0, 0, InertialState.Size);
    private readonly List<double> gyroErrors = [], accelErrors = [];
    private readonly List<MotionWindow> gyroWindows = [], accelWindows = [];
    private readonly double averagedAtSeconds;
    private InertialState previous;

    /// <summary>Solves from a guess; the readings are in SI units and near the lidar's clock.</summary>
    public InertialFit(KinematicsTable table, ImuReadings readings, InertialState guess, double[] guessSigmas)
    {
        (this.table, this.readings, priorSigmas) = (table, readings, guessSigmas);
        State = prior = guess with { Gravity = MeanGravity(guess.BodyFromImu.Rotation) };
        // The errors' sizes are not known beforehand: each round weighs by what the last one left.
        for (int round = 0; round < 3; round++)
        {
            averagedAtSeconds = State.TimeOffsetSeconds;
            gyroWindows = MotionWindow.Along(table, readings, averagedAtSeconds, gyro: true);
            accelWindows = MotionWindow.Along(table, readings, averagedAtSeconds, gyro: false);
            LevenbergMarquardt.Minimise(this, maxIterations: 5, tolerance: 2e-3);
            (GyroError, AccelError) =
                (Math.Max(LeastGyroError, Typical(gyroErrors)), Math.Max(LeastAccelError, Typical(accelErrors)));
        }
        Linearise();
        equations.TrySolve(0, new double[InertialState.Size]);
        // The windows overlap and the lidar's errors last, so the formal figures are too small.
        Sigmas = [.. Enumerable.Range(0, InertialState.Size)
            .Select(unknown => Math.Min(guessSigmas[unknown], 2 * Math.Sqrt(equations.Variance(unknown))))];
    }

    public InertialState State { get; private set; }

    /// <summary>The standard deviation of each unknown.</summary>
    public double[] Sigmas { get; }

    /// <summary>The median disagreement in rad/s; infinite where there was nothing to compare.</summary>
    public double GyroError { get; private set; } = 0.3;

    /// <summary>The median disagreement in m/s²; infinite where there was nothing to compare.</summary>
    public double AccelError { get; private set; } = 2;

    public double Linearise()
    {
        local.Clear();
        Span<double> moved = stackalloc double[InertialState.Size];
        State.Minus(prior, moved);
        for (int i = 0; i < moved.Length; i++)
        {
            double weight = 1 / (priorSigmas[i] * priorSigmas[i]);
            local.Row(i)[i] += weight;
            local.Gradient[i] += weight * moved[i];
            local.Cost += weight * moved[i] * moved[i];
        }
        ImuResidual.AddGravityLength(local, State, stateColumn: 0);
        Add(gyroWindows, 0, GyroError, gyroErrors);
        Add(accelWindows, 3, AccelError, accelErrors);
        equations.Clear();
        equations.Add(local, 0);
        return local.Cost;
    }

    public bool TryStep(double damping, out double stepSize)
    {
        double[] step = new double[InertialState.Size];
        bool solved = equations.TrySolve(damping, step);
        stepSize = step.Max(Math.Abs);
        if (solved)
            (previous, State) = (State, State.Plus(step));
        return solved;
    }

    public void Undo() => State = previous;

    private void Add(List<MotionWindow> windows, int firstRow, double typicalError, List<double> errors)
    {
        errors.Clear();
        int stride = local.RowLength;
        Span<double> jacobian = stackalloc double[6 * stride];
        foreach (MotionWindow window in windows)
        {
            // The clock moves by far less than a window's length in one round.
            Kinematics body = window.Body.Plus(State.TimeOffsetSeconds - averagedAtSeconds, window.Rate);
            ImuValues miss = ImuResidual.PredictByState(body, window.Rate, State, jacobian, stride) - window.Read;
            Vec3 error = firstRow == 0 ? miss.Gyro : miss.Accel;
            errors.Add(error.Length);
            ImuResidual.AddRobustly(local, jacobian[(firstRow * stride)..], error, Math.Pow(0.65 * typicalError, 2));
        }
    }

    /// <summary>What the accelerometer read on average, less the body's own change of velocity.</summary>
    private Vec3 MeanGravity(Rotation bodyFromImu)
    {
        Trajectory trajectory = table.Trajectory;
        ReadOnlySpan<ImuReading> during = readings.Between(trajectory.Start, trajectory.End);
        if (during.Length < 2)
            return new(0, 0, -InertialState.StandardGravity);
        Vec3 force = Vec3.Zero;
        foreach (ref readonly ImuReading reading in during)
            force += trajectory.PoseAt(reading.Time).Rotation * (bodyFromImu * reading.Value.Accel) / during.Length;
        (Motion first, Motion last) = (trajectory.MotionAt(during[0].Time), trajectory.MotionAt(during[^1].Time));
        Vec3 gained = last.WorldFromBody.Rotation * last.Velocity.Linear - first.WorldFromBody.Rotation * first.Velocity.Linear;
        return InertialState.StandardGravity * (gained / (during[^1].Time - during[0].Time) - force).Normalized();
    }

    private static double Typical(List<double> errors) => errors.Count > 0 ? Median.Of(errors) : double.PositiveInfinity;
}
