using System.Numerics;
using CtSlam.Execution;
using CtSlam.Geometry;
using CtSlam.Inertial;
using CtSlam.Odometry;
using CtSlam.Sensors;
using CtSlam.Trajectories;

namespace CtSlam.Adjustment;

/// <summary>
/// Continuous-time bundle adjustment of a whole drive: its knots, the IMU's biases and constants and the lidars' corrections,
/// against planes that are estimated with them. Each round matches anew and takes one step.
/// </summary>
internal sealed class BundleAdjustment
{
    private const int MostFreeRounds = 4, MostHalvings = 2, FewestPlanes = 50;

    /// <summary>A step that changes the cost by less than this share is the last of its kind.</summary>
    private const double SettledShare = 0.02;

    /// <summary>The banded equations of a drive may take so much; the samples take up to 0.6 GB more.</summary>
    private const double MostBandBytes = 1e9;

    private readonly AdjustmentInput input;
    private readonly RunContext context;
    private readonly StepLayout layout;
    private readonly PlacedSamples placed;
    private readonly PlaneRows rows;
    private readonly InertialTerms? inertial;
    private readonly BeamPriors priors;
    private readonly DriveEquations equations;
    private readonly LidarCorrection[] given;
    private Estimate estimate;
    private int round;

    private BundleAdjustment(AdjustmentInput input, DriveSamples samples, RunContext context)
    {
        (this.input, this.context) = (input, context);
        (Trajectory trajectory, OdometryResult odometry) = (input.Trajectory, input.Odometry);
        ImuReadings? readings =
            odometry.Imu is not null && input.Recording.ReadImu() is ImuLog log ? ImuReadings.From(log, odometry.Imu) : null;
        given = [.. samples.RingSines.Select((sines, lidar) =>
        {
            LidarCorrection own = input.Given.ElementAtOrDefault(lidar) ?? LidarCorrection.None;
            return own with { Beams = [.. own.Beams, .. new Vector3[Math.Max(0, sines.Length - own.Beams.Length)]] };
        })];
        double[][] ringSines = [.. samples.RingSines.Zip(given, (sines, own) =>
            sines.Concat(Enumerable.Repeat(double.NaN, own.Beams.Length - sines.Length)).ToArray())];
        layout = new(trajectory.Grid, trajectory.Knots.Length, readings is not null, ringSines);
        InertialState state = (odometry.Imu?.State ?? default) with { Gravity = -InertialState.StandardGravity * Vec3.UnitZ };
        ImuBias[] biases = [.. Enumerable.Repeat(state.Bias, layout.HasImu ? layout.Knots : 0)];
        estimate = new(trajectory.Knots.ToArray(), biases, new(state), given);

        placed = new(samples, odometry.BodyFromLidar, layout);
        rows = new(placed, layout, context);
        inertial = readings is null ? null : new(layout, readings, estimate.Imu, input.TrustImu);
        priors = new(layout, estimate, input.Calibrates);
        ISegmentTerms?[] terms =
        [
            new MotionTerms(layout, trajectory, odometry, segment => inertial?.Resolves(segment) == true),
            new PlaceTerms(layout, new(odometry.SweepTimes[0], trajectory.PoseAt(odometry.SweepTimes[0])), input.Fixes),
            inertial,
        ];
        equations = new(layout, placed, rows, [.. terms.OfType<ISegmentTerms>()], priors, context);
    }

    /// <summary>Why a drive is not to be adjusted, in words that follow "since"; null if it is.</summary>
    public static string? Obstacle(AdjustmentInput input)
    {
        const int FewestSweeps = 20;
        StepLayout layout = new(input.Trajectory.Grid, input.Trajectory.Knots.Length, input.Odometry.Imu is not null, []);
        return input.Odometry.WeakSpans.Any(span => !span.Trusted) ? "part of its track cannot be trusted"
            : input.Odometry.SweepTimes.Count < FewestSweeps ? $"it has fewer than {FewestSweeps} sweeps"
            : 16.0 * layout.ImuAt * (layout.LocalImuAt + layout.ImuSize) > MostBandBytes ? "it has too many knots for the memory"
            : null;
    }

    /// <summary>Null if the drive has too few planes to be adjusted by.</summary>
    /// <exception cref="UnsolvedAdjustmentException">A step could not be found, or raised the cost.</exception>
    public static AdjustmentResult? Run(AdjustmentInput input, RunContext context) =>
        new BundleAdjustment(input, DriveSamples.Read(input, context), context).Solve();

    private AdjustmentResult? Solve()
    {
        placed.Place(estimate, context);
        Matches first = PlaneSearch.Run(placed.InWorld, round, context);
        if (first.Planes.Length < FewestPlanes)
            return null;
        double gain = Step(first);
        while (gain > SettledShare && round < MostFreeRounds)
            gain = Step();

        priors.HoldWhatIsNotShown(estimate, equations);
        estimate = priors.WithHeldAsGiven(estimate);
        placed.Place(estimate, context);
        if (Step() > SettledShare)
            Step();
        return Result();
    }

    /// <summary>Returns the share of the cost that it gained.</summary>
    private double Step(Matches? matches = null)
    {
        context.Cancellation.ThrowIfCancellationRequested();
        inertial?.Weigh(estimate);
        rows.Linearise(matches ?? PlaneSearch.Run(placed.InWorld, round, context));
        double cost = rows.Cost()
            + (equations.Linearise(estimate) ?? throw new UnsolvedAdjustmentException("its equations have no solution"));
        double[] step = equations.Solve(estimate);
        context.Progress(0.3 + 0.7 * ++round / (MostFreeRounds + 2));
        for (int halvings = 0; halvings <= MostHalvings && Array.TrueForAll(step, double.IsFinite); halvings++)
        {
            Estimate next = estimate.Plus(step, layout);
            placed.Place(next, context);
            double gain = 1 - (equations.Cost(next) + rows.Cost()) / cost;
            // The step is not quite the cost's own (see PlaneRows), so near the end it may raise it a little.
            if (gain > -SettledShare)
            {
                estimate = next;
                return gain;
            }
            step = Array.ConvertAll(step, value => value / 2);
        }
        throw new UnsolvedAdjustmentException("no step lowered its cost");
    }

    private AdjustmentResult Result()
    {
        IReadOnlyList<Timestamp> times = input.Odometry.SweepTimes;
        Trajectory trajectory = input.Trajectory.WithKnots([.. estimate.Knots]);
        if (input.Fixes.Count == 0)
        {
            (Pose was, Pose now) = (input.Trajectory.PoseAt(times[0]), trajectory.PoseAt(times[0]));
            Vec3 turn = was.Minus(now).Angular;
            Rotation back = Rotation.Exp(layout.HasImu ? turn.Z * Vec3.UnitZ : turn);
            trajectory = trajectory.Transformed(new(back, was.Translation - back * now.Translation));
        }
        AdjustedLidar[] lidars =
            [.. priors.WithHeldAsGiven(estimate).Lidars.Select((found, lidar) => AdjustedLidar.Of(found, lidar, layout, priors))];
        if (!SlowShape.AreCredible(given, lidars.Select(lidar => lidar.Correction)))
            throw new UnsolvedAdjustmentException("it turned the beams further than any lidar's are off");
        PoseCovariance? covariance = input.Odometry.WeakSpans.Count > 0
            ? null
            : DriveCovariance.Of(equations, layout, estimate, times, input.Fixes.Count > 0, context);
        // A bend within the adjustment's own noise is no finding, whatever the beams.
        double noiseMetres = (covariance?.HorizontalSigmaMetres ?? 0) / (input.Fixes.Count > 0 ? 1 : DriveCovariance.DriftFactor);
        bool restores = !SlowShape.Agree(input.Trajectory, trajectory, times)
            && (!SlowShape.AreBeamsOff(given, lidars.Select(lidar => lidar.Correction))
                || SlowShape.Agree(input.Trajectory, trajectory, times, noiseMetres));
        // With no rings and no error shown, it has only a sample of what the earlier stages saw.
        restores |= lidars.All(lidar => lidar is { Correction.Beams: [], Shown: [] });
        if (restores)
        {
            // The corrections were found together with the bend, and fit no other trajectory.
            lidars = Array.ConvertAll(given, own => new AdjustedLidar(own, []));
            covariance = covariance is null ? null : SlowShape.Widened(covariance, input.Trajectory, trajectory);
            trajectory = input.Trajectory;
        }
        return new(trajectory, restores, lidars, inertial?.Describe(estimate.Imu, equations), rows.Noise, covariance);
    }
}

/// <summary>The adjustment failed; the message says why, in words that follow "since".</summary>
internal sealed class UnsolvedAdjustmentException(string cause) : Exception(cause);
