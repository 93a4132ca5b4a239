using CtSlam.Geometry;

namespace CtSlam.Inertial;

/// <summary>How an IMU's axes must be read to agree with the lidar.</summary>
/// <param name="Gyro">The gyroscope's.</param>
/// <param name="Accel">The accelerometer's.</param>
/// <param name="SignInDoubt">Whether the lidar seems upside down, and a negated accelerometer would fit about as well.</param>
internal readonly record struct ImuAxes(AxisMap Gyro, AxisMap Accel, bool SignInDoubt = false)
{
    /// <summary>In a mirror, accelerations are reflected, and turns are reflected and reversed.</summary>
    public bool IsMirrorImage => Accel.IsReflection() && Gyro == -Accel;
}

/// <summary>
/// Tries every order and sign of each sensor's axes against the lidar's motion. The score is the logarithm of both squared
/// errors, plus a price for each mistake that is supposed; so the sensor that agrees with the given extrinsics is never blamed.
/// </summary>
internal sealed class AxisSearch
{
    /// <summary>What the lidar's own noise leaves in a window, in rad/s and m/s².</summary>
    private const double LeastGyroError = 0.003, LeastAccelError = 0.05;

    /// <summary>
    /// A mistake is believed if it halves an error. Most lidars stand upright, so hanging costs nearly as much.
    /// </summary>
    private const double FaultPrice = 1.4, MistakePrice = 0.1, UpsideDownPrice = 1.1;

    private const int FewestWindows = 4, Spins = 36;
    private readonly List<MotionWindow> turns, forces;
    private readonly Vec3 lever;

    private AxisSearch(KinematicsTable table, ImuReadings readings, Vec3 lever) => (turns, forces, this.lever) =
        (MotionWindow.Along(table, readings, 0, gyro: true), MotionWindow.Along(table, readings, 0, gyro: false), lever);

    /// <summary>The readings are in SI units and near the lidar's clock.</summary>
    public static ImuAxes Find(KinematicsTable table, ImuReadings readings, Pose? givenBodyFromImu)
    {
        AxisMap same = AxisMap.Unchanged, negated = AxisMap.Negated;
        AxisSearch search = new(table, readings, givenBodyFromImu?.Translation ?? Vec3.Zero);
        if (search.forces.Count < FewestWindows || search.turns.Count < FewestWindows)
            return new(same, same);
        double Score(ImuAxes axes) => Price(axes)
            + (givenBodyFromImu is Pose given ? search.Misfit(axes, given.Rotation) : search.LeastMisfit(axes));

        // With no extrinsics, a turn of both sensors is none of their mistakes, and a mirror is a negated accelerometer.
        IEnumerable<ImuAxes> Supposing(AxisMap map) => !map.SwapsHands() ? [new(same, map), new(map, same)]
            : givenBodyFromImu is null ? [new(same, map), new(map, same), new(map, map)]
            : [new(same, map), new(map, same), new(map, map), new(-map, map)];
        (ImuAxes best, double score) =
            AxisMap.All().SelectMany(Supposing).Select(axes => (axes, Score(axes))).MinBy(pair => pair.Item2);
        // The extrinsics may be wrong instead, which is for the calibration to find.
        if (best != new ImuAxes(same, same) && search.LeastMisfit(new(same, same)) + FaultPrice < score)
            return new(same, same);
        return best with { SignInDoubt = best.Accel == same && Score(best with { Accel = negated }) - score < FaultPrice / 2 };
    }

    private static double Price(ImuAxes axes) => Math.Max(axes.Gyro.Mistakes(), axes.Accel.Mistakes()) switch
    {
        0 => 0,
        int mistakes => FaultPrice + MistakePrice * (mistakes - (axes.Gyro == -axes.Accel || axes.Gyro == axes.Accel ? 0.5 : 1))
            - (axes.Gyro == AxisMap.Negated || axes.Accel == AxisMap.Negated ? MistakePrice : 0),
    };

    /// <summary>Under any extrinsics. The rates give them, but for a spin about the main axis of turning.</summary>
    private double LeastMisfit(ImuAxes axes)
    {
        Vec3 mean = turns.Aggregate(Vec3.Zero, (sum, window) => sum + window.Body.TurnRate) / turns.Count;
        (Mat3 products, Sym3 spread) = (default, default);
        foreach (MotionWindow window in turns)
        {
            products += Mat3.Outer(window.Body.TurnRate - mean, axes.Gyro * window.Read.Gyro);
            spread += Sym3.Outer(window.Body.TurnRate - mean);
        }
        (Rotation byRates, Vec3 mainAxis) = (Procrustes.BestRotation(products), spread.Eigenvector(spread.Eigenvalues().Z));
        return Enumerable.Range(0, Spins).Min(spin => Misfit(axes, Rotation.Exp(spin * Math.Tau / Spins * mainAxis) * byRates));
    }

    private double Misfit(ImuAxes axes, Rotation rotation)
    {
        Mat3 bodyFromImu = rotation.ToMatrix();
        Vec3 Lift(MotionWindow window) =>
            bodyFromImu * (axes.Accel * window.Read.Accel) - window.Body.Acceleration - window.Body.ByLever * lever;
        Vec3 up = forces.Aggregate(Vec3.Zero, (sum, window) => sum + window.Body.BodyFromWorld.TransposeTimes(Lift(window)));
        Vec3 lift = InertialState.StandardGravity / (up.Length + 1e-9) * up;
        double gyro = Variance(turns, window => bodyFromImu * (axes.Gyro * window.Read.Gyro) - window.Body.TurnRate);
        double accel = Variance(forces, window => Lift(window) - window.Body.BodyFromWorld * lift);
        bool upsideDown = forces.Sum(window => Lift(window).Z) < -0.5 * InertialState.StandardGravity * forces.Count;
        return Math.Log((gyro + LeastGyroError * LeastGyroError) * (accel + LeastAccelError * LeastAccelError))
            + (upsideDown ? UpsideDownPrice : 0);
    }

    /// <summary>The mean is a bias.</summary>
    private static double Variance(List<MotionWindow> windows, Func<MotionWindow, Vec3> errorOf)
    {
        (Vec3 sum, double squares) = (Vec3.Zero, 0);
        foreach (Vec3 error in windows.Select(errorOf))
            (sum, squares) = (sum + error, squares + error.LengthSquared);
        return Math.Max(0, squares / windows.Count - (sum / windows.Count).LengthSquared);
    }
}
