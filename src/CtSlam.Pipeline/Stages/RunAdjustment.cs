using CtSlam.Adjustment;
using CtSlam.Execution;
using CtSlam.Formats.Runs;
using CtSlam.Geometry;
using CtSlam.Pipeline.Runs;
using CtSlam.Refinement;
using CtSlam.Trajectories;

namespace CtSlam.Pipeline.Stages;

/// <summary>Adjusts what the pose graph left, and enters the findings in the run.</summary>
internal sealed class RunAdjustment(RunState run, RunContext context)
{
    /// <summary>How much worse than their noise, and than before, the fixes may fit afterwards, as a ratio of RMS.</summary>
    private const double Tolerated = 1.2;

    /// <summary>The graph's result, adjusted if that is wanted and succeeds.</summary>
    public Trajectory Finish(GlobalAlignment batch)
    {
        AdjustmentInput input = new(run.Uncorrected, run.Odometry, batch.Result())
        {
            Fixes = batch.Fixes,
            Given = run.Corrections,
            Calibrates = run.Settings.Adjust.Calibrate,
            TrustImu = run.Settings.Odometry.TrustImu,
            SamplesPerSweep = run.Settings.Adjust.Samples,
        };
        if (!run.Settings.Stages.Refine || !run.Settings.Adjust.Enabled || Solve(input) is not AdjustmentResult result)
            return input.Trajectory;
        Enter(result);
        return result.Trajectory;
    }

    /// <summary>The mean square of the fixes' errors over their variances.</summary>
    private static double Misfit(Trajectory trajectory, IReadOnlyList<WeightedFix> fixes) => fixes.Count == 0 ? 0 : fixes.Average(
        fix => trajectory.PoseAt(fix.Time) * fix.InBody - fix.Measured is Vec3 error
            ? error.Dot(Mat3.Diagonal(fix.Weights) * error) / (3 * fix.Share)
            : 0);

    private static double? Rounded(double? value, int digits) => value is double known ? Math.Round(known, digits) : null;

    private AdjustmentResult? Solve(AdjustmentInput input)
    {
        AdjustmentResult? result = null;
        string? obstacle = BundleAdjustment.Obstacle(input);
        try
        {
            result = obstacle is null ? BundleAdjustment.Run(input, context) : null;
        }
        catch (UnsolvedAdjustmentException failure)
        {
            context.Warn($"the bundle adjustment failed, since {failure.Message}; the trajectory is the pose graph's.");
            return null;
        }
        if (result is not null && Misfit(result.Trajectory, input.Fixes)
            > Tolerated * Tolerated * Math.Max(1, Misfit(input.Trajectory, input.Fixes)))
            (result, obstacle) = (null, "the fixes bend it further than its planes allow");
        if (result is null)
            context.Note($"the drive is not bundle-adjusted, since {obstacle ?? "it shows too few planes"}.");
        return result;
    }

    private void Enter(AdjustmentResult result)
    {
        if (run.Settings.Adjust.Calibrate)
            run.Summary.Lidars = [.. run.Summary.Lidars.Zip(result.Lidars, (summary, found) => summary.With(found))];
        Vec3 variances = result.Noise.Parts;
        run.Summary.Adjustment = new(
            result.KeptShape, Math.Round(Math.Sqrt(variances.X), 5), Math.Round(Math.Sqrt(variances.Y), 5),
            Math.Round(double.RadiansToDegrees(Math.Sqrt(variances.Z)), 5),
            result.Imu is not AdjustedImu imu ? null : new(
                Rounded(run.Odometry.Imu!.TimeOffsetSeconds + imu.TimeOffsetSeconds, 7), Rounded(imu.ClockRate, 9),
                imu.ImuFromBody, imu.GyroScaleError, imu.AccelScaleError));
        if (result.Covariance is not PoseCovariance covariance)
            return;
        run.Summary.Accuracy =
            new(Math.Round(covariance.HorizontalSigmaMetres, 5), Math.Round(covariance.VerticalSigmaMetres, 5));
        CovarianceFile.Write(run.Folder.PathOf(CovarianceFile.Name), covariance);
    }
}
