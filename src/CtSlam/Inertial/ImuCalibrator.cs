using CtSlam.Execution;
using CtSlam.Geometry;
using CtSlam.Sensors;
using CtSlam.Trajectories;
using static System.FormattableString;

namespace CtSlam.Inertial;

/// <summary>
/// Checks an IMU against a preliminary trajectory: its units, clock and extrinsics are believed only if the motion agrees.
/// </summary>
internal sealed class ImuCalibrator
{
    private const double Degree = Math.PI / 180, MostUnexplained = 0.25, PatienceSeconds = 20, NegligibleSeconds = 0.02;
    private const double WorstGyroError = 0.05, WorstAccelError = 0.7, WorstGyroBias = 0.2, LeastGyroBiasSigma = 5e-4;
    private const double WorstAccelBias = 2;
    private const int FewestSamples = 10;
    private readonly ImuLog log;
    private readonly ImuScreening screened;
    private readonly ImuReadings? readings;
    private readonly RateAlignment? rates;

    /// <param name="log">As recorded.</param>
    /// <param name="earlier">What a review of the whole drive found of its clock and its spans.</param>
    public ImuCalibrator(ImuLog log, ImuRepair earlier)
    {
        (this.log, screened) = (log, ImuScreening.Of(log.Samples, earlier));
        if (screened.Samples.Count >= FewestSamples)
            rates = new(readings = ImuReadings.From(screened.Samples, new Saturation(screened.Samples)));
    }

    /// <summary>Whether more of the trajectory would add little.</summary>
    public bool HasSeenEnough(Trajectory preliminary)
    {
        double excited = RateAlignment.ExcitedSeconds(preliminary);
        if (readings is null || screened.AccelUnit is not ImuUnit unit || excited > PatienceSeconds)
            return true;
        return excited > 2 && MatchRates(preliminary) is RateMatch match && Fit(new(preliminary), match, unit) is { } free
            && free.Fit.Sigmas[InertialState.TimeAt] < 0.004 && free.Fit.Sigmas[InertialState.TurnAt..][..3].Max() < 2 * Degree;
    }

    /// <summary>Null, with a warning, if the IMU is better left out.</summary>
    public PreparedImu? Conclude(Trajectory preliminary, RunContext context)
    {
        PreparedImu? LeaveOut(string cause)
        {
            context.Warn($"The IMU {log.Name} is left out: {cause}.");
            return null;
        }

        if (readings is null)
            return LeaveOut(screened.Repair.LeftOut is [{ } all, ..] ? all.Cause : $"it has only {log.Samples.Count} samples");
        if (screened.AccelUnit is not ImuUnit accelUnit)
            return LeaveOut("its accelerations show gravity in no unit. If gravity was removed, give the raw readings");
        RateMatch? match = MatchRates(preliminary);
        if (match is null && readings.Between(preliminary.Start, preliminary.End).Length < FewestSamples)
        {
            if (screened.Repair.LeftOut is [ImuSpan first, ..] && first.From < preliminary.End && first.To > preliminary.Start)
                return LeaveOut(first.Cause);
            return LeaveOut($"its stamps run from {log.Samples[0].Time} s to {log.Samples[^1].Time} s and the lidar's from "
                + $"{preliminary.Start} s to at least {preliminary.End} s, and the motion does not show the offset");
        }
        if (match is null && log.ImuFromBody is null)
            return LeaveOut("its extrinsics are not given, and its rates of turn were not recognised in the lidar's motion");

        KinematicsTable table = new(preliminary);
        (ImuCalibration units, ImuAxes axes, InertialFit free) = Fit(table, match, accelUnit);
        bool ratesFail = free.GyroError > WorstGyroError || free.State.GyroBias.Length > WorstGyroBias;
        if (ratesFail || free.AccelError > WorstAccelError || free.State.AccelBias.Length > WorstAccelBias)
        {
            bool frozen = screened.Samples.DistinctBy(sample => ratesFail ? sample.AngularVelocity : sample.SpecificForce)
                .Take(2).Count() == 1;
            return LeaveOut($"its {(ratesFail ? "rates of turn" : "accelerations")} " + (frozen
                ? "are frozen at one value while the lidar moves"
                : "disagree with the lidar's motion, whatever its clock's offset, its units and its axes. "
                + "Its clock may run at a wrong rate, or it is not fixed to the lidar"));
        }
        if (axes.IsMirrorImage)
        {
            context.Distrust($"The lidar's motion is the mirror image of that of the IMU {log.Name}, which is left out. Either "
                + "the clouds are mirrored (left-handed), and so is the map, or the IMU's frame is. "
                + "Negate one axis of the wrong one.");
            return null;
        }

        ImuWarnings.Units(log.Name, ImuUnit.OfRates(1 / units.GyroScale), accelUnit, screened.Repair, context);
        ImuWarnings.Axes(log.Name, axes, log.ImuFromBody is not null, context);
        return Settle(table, units, free, match is not null, context);
    }

    /// <summary>Whether a conclusion leaves the extrinsics as they were given, and the clock all but so.</summary>
    public bool IsAsGiven(PreparedImu imu) =>
        Math.Abs(imu.Calibration.TimeOffsetSeconds) <= NegligibleSeconds && log.ImuFromBody is Pose given
        && imu.Calibration.ImuFromBody.Minus(given) is { Angular.Length: < 1e-6, Linear.Length: < 1e-6 };

    /// <summary>With the given extrinsics and clock; null if there are no extrinsics, or no reading near the start.</summary>
    /// <param name="fitted">An earlier conclusion, for its units and axes.</param>
    /// <param name="start">When the first sweep begins.</param>
    /// <param name="trusted">Whether the user vouches for both, so that they are not refined either.</param>
    /// <param name="context">Is warned only if they are trusted, since no conclusion follows then.</param>
    public PreparedImu? AsGiven(PreparedImu? fitted, Timestamp start, bool trusted, RunContext context)
    {
        if (readings is null || log.ImuFromBody is not Pose imuFromBody || screened.AccelUnit is not ImuUnit accelUnit
            || readings.Between(start, start + PatienceSeconds).Length < FewestSamples)
        {
            if (trusted)
                context.Warn($"The IMU {log.Name} cannot be taken as given: that needs extrinsics, and readings from the start.");
            return null;
        }
        ImuCalibration given = new()
        {
            TimeOffsetSeconds = 0,
            ImuFromBody = imuFromBody,
            GyroScale = fitted?.Calibration.GyroScale ?? 1,
            AccelScale = accelUnit.Scale,
            Repair = trusted || fitted is null ? screened.Repair : fitted.Calibration.Repair,
        };
        if (trusted)
            ImuWarnings.Units(log.Name, ImuUnit.OfRates(1 / given.GyroScale), accelUnit, screened.Repair, context);
        double[] sigmas = trusted
            ? Sigmas(turn: 1e-7, lever: 1e-7, time: 1e-8)
            : Sigmas(turn: 0.5 * Degree, lever: 0.03, time: 0.005);
        return new(given, readings.Corrected(given), sigmas, MotionMatched: false);
    }

    /// <summary>
    /// Keeps what was given wherever the free fit does not contradict it, since that is usually the more exact.
    /// </summary>
    private PreparedImu Settle(KinematicsTable table, ImuCalibration units, InertialFit free, bool matched, RunContext context)
    {
        double offset = units.TimeOffsetSeconds + free.State.TimeOffsetSeconds, offsetSigma = free.Sigmas[InertialState.TimeAt];
        bool clockAgrees = Math.Abs(offset) < 3 * offsetSigma;
        // An uneven clock is named anyway, and part of its unevenness ends up in the offset.
        if (!clockAgrees && Math.Abs(offset) > (screened.Repair.Clock.Count > 0 ? 1 : NegligibleSeconds))
            context.Warn(Invariant($"The IMU {log.Name} is on another clock: {offset:F4} s are added to its stamps."));

        units = units with { TimeOffsetSeconds = clockAgrees ? 0 : offset };
        ImuReadings corrected = readings!.Corrected(units);
        double timeSigma = Math.Clamp(offsetSigma, 0.002, 0.005);
        double[] sigmas = Sigmas(turn: 0.5 * Degree, lever: 0.03, timeSigma);
        InertialFit Near(Pose bodyFromImu) => new(table, corrected, new(default, default, default, bodyFromImu, 0), sigmas);

        Pose extrinsics = log.ImuFromBody?.Inverse() ?? free.State.BodyFromImu;
        InertialFit fit = Near(extrinsics);
        if (log.ImuFromBody is not Pose imuFromBody)
        {
            sigmas = Sigmas(turn: 5 * Degree, lever: 0.5, timeSigma);
        }
        else if (Contradicts(free, extrinsics, fit))
        {
            bool inverted = !Contradicts(free, imuFromBody, Near(imuFromBody));
            ImuWarnings.Extrinsics(log.Name, extrinsics, inverted ? imuFromBody : free.State.BodyFromImu, inverted, context);
            (extrinsics, sigmas) = inverted
                ? (imuFromBody, sigmas)
                : (free.State.BodyFromImu, Sigmas(turn: 5 * Degree, lever: 0.5, timeSigma));
            fit = Near(extrinsics);
        }
        // The gyroscope's bias is known from the start, so that it can hold a first few seconds that the lidar does not.
        for (int axis = InertialState.GyroBiasAt; axis < InertialState.GyroBiasAt + 3; axis++)
            sigmas[axis] = Math.Clamp(2 * fit.Sigmas[axis], LeastGyroBiasSigma, sigmas[axis]);
        ImuCalibration calibration = units.With(fit.State with { BodyFromImu = extrinsics, TimeOffsetSeconds = 0 });
        return new(matched ? calibration.Observed(free.Sigmas) : calibration, corrected, sigmas, matched);
    }

    /// <summary>
    /// The free fit lies far from some extrinsics, and explains the readings clearly better than a fit held to them. The first
    /// test alone would blame the extrinsics for an IMU's other faults, such as vibration sampled too slowly.
    /// </summary>
    private static bool Contradicts(InertialFit free, Pose bodyFromImu, InertialFit held)
    {
        Twist difference = free.State.BodyFromImu.Minus(bodyFromImu), strain = held.State.BodyFromImu.Minus(bodyFromImu);
        bool far = Enumerable.Range(0, 3).Any(axis =>
            Math.Abs(difference.Angular[axis]) > 1 * Degree + 4 * free.Sigmas[InertialState.TurnAt + axis]
            || Math.Abs(difference.Linear[axis]) > 0.06 + 4 * free.Sigmas[InertialState.LeverAt + axis]);
        bool worse = held.GyroError > 2 * free.GyroError || held.AccelError > 2 * free.AccelError;
        return far && (worse || strain.Angular.Length > 2 * Degree || strain.Linear.Length > 0.15);
    }

    private RateMatch? MatchRates(Trajectory preliminary) =>
        rates!.Match(preliminary) is { Unexplained: < MostUnexplained } match
            && RateAlignment.ExcitedSeconds(preliminary) > 0.5 ? match : null;

    /// <summary>
    /// Fits with next to no trust in the given extrinsics; with no match, the clock and the extrinsics are only checked.
    /// </summary>
    private (ImuCalibration Units, ImuAxes Axes, InertialFit Fit) Fit(KinematicsTable table, RateMatch? match, ImuUnit accelUnit)
    {
        ImuCalibration units = new()
        {
            TimeOffsetSeconds = match?.OffsetSeconds ?? 0,
            ImuFromBody = Pose.Identity,
            GyroScale = ImuUnit.OfRates(match?.Scale ?? 1).Scale,
            AccelScale = accelUnit.Scale,
            Repair = screened.Repair,
        };
        ImuAxes axes = AxisSearch.Find(table, readings!.Corrected(units), log.ImuFromBody?.Inverse());
        units = units with { Repair = units.Repair with { GyroAxes = axes.Gyro, AccelAxes = axes.Accel } };
        ImuReadings corrected = readings.Corrected(units);
        InertialFit From(Pose bodyFromImu, double[] sigmas) =>
            new(table, corrected, new(default, default, default, bodyFromImu, 0), sigmas);
        if (match is not RateMatch found)
            return (units, axes, From(log.ImuFromBody!.Value.Inverse(), Sigmas(turn: 1 * Degree, lever: 0.05, time: 0.005)));

        // Turns about one axis alone leave the extrinsics open about that axis: the accelerations must then choose.
        Mat3 sums = found.BodyByImu;
        Rotation byRates = Procrustes.BestRotation(new(axes.Gyro * sums.Row0, axes.Gyro * sums.Row1, axes.Gyro * sums.Row2));
        Mat3 columns = sums.Transposed();
        Sym3 spread = Sym3.Outer(columns.Row0) + Sym3.Outer(columns.Row1) + Sym3.Outer(columns.Row2);
        Vec3 strengths = spread.Eigenvalues(), mainAxis = spread.Eigenvector(strengths.Z);
        InertialFit best = Enumerable.Range(0, strengths.Y < 1e-5 * strengths.Z ? 4 : 1)
            .Select(quarter => new Pose(Rotation.Exp(quarter * Math.PI / 2 * mainAxis) * byRates, Vec3.Zero))
            .Select(extrinsics => From(extrinsics, Sigmas(turn: 1, lever: 1, time: 0.05)))
            .MinBy(fit => fit.AccelError + fit.State.AccelBias.Length)!;
        return (units, axes, best);
    }

    private static double[] Sigmas(double turn, double lever, double time) =>
        [0.05, 0.05, 0.05, 0.15, 0.15, 0.15, 2, 2, 2, turn, turn, turn, lever, lever, lever, time, 0.01, 0.01, 0.01];
}
