using System.Diagnostics;
using CtSlam.Execution;
using CtSlam.Mapping;
using CtSlam.Odometry;
using CtSlam.Sensors;
using CtSlam.Trajectories;

namespace CtSlam.Evaluation;

/// <summary>Runs the odometry over one recording under several models or settings, with all else equal.</summary>
public static class Comparison
{
    private const int WarmUpSweeps = 12;

    /// <summary>
    /// Decodes the recording once, into a temporary file, and tries each variant in turn. One that loses track or throws is a
    /// trial with a <see cref="Trial.Fault"/>. If cancelled, it returns the trials that were complete.
    /// </summary>
    /// <param name="recording">The drive.</param>
    /// <param name="variants">What to try. The trials come in this order.</param>
    /// <param name="truth">
    /// The first lidar's true poses in order of time, on the recording's clock; null ranks by crispness.
    /// </param>
    /// <param name="context">Threads, progress and warnings.</param>
    /// <exception cref="InputException">The recording cannot be read, or has no usable sweep.</exception>
    /// <exception cref="ArgumentException">The truth shares fewer than two instants with the recording.</exception>
    public static IReadOnlyList<Trial> Run(
        IRecording recording, IReadOnlyList<Variant> variants, IReadOnlyList<StampedPose>? truth, RunContext context)
    {
        string path = Path.Combine(Path.GetTempPath(), Path.GetRandomFileName());
        using FileStream scratch =
            new(path, FileMode.CreateNew, FileAccess.ReadWrite, FileShare.None, 0, FileOptions.DeleteOnClose);
        return Run(
            recording, variants, scratch, context, (trial, result) => truth is null ? trial : Scored(trial, result, truth));
    }

    /// <summary>
    /// Hands each trial that has a trajectory to <paramref name="score"/>; those that it leaves unscored are judged by crispness.
    /// </summary>
    internal static IReadOnlyList<Trial> Run(
        IRecording recording, IReadOnlyList<Variant> variants, Stream scratch, RunContext context,
        Func<Trial, OdometryResult, Trial> score)
    {
        List<Trial> trials = [];
        double parts = variants.Count + 1;
        try
        {
            DecodedRecording decoded = DecodedRecording.Of(recording, scratch, context.PartOfProgress(0, 1 / parts));
            foreach (Variant variant in variants)
            {
                if (trials.Count == 0)
                    WarmUp(decoded, variant, context);
                Trial trial =
                    Try(decoded, variant, context.PartOfProgress((trials.Count + 1) / parts, (trials.Count + 2) / parts));
                context.Cancellation.ThrowIfCancellationRequested();
                if (trial.Result is { } result && (trial = score(trial, result)).Errors is null)
                    trial = WithCrispness(trial, result, decoded, context);
                trials.Add(trial);
            }
        }
        catch (OperationCanceledException) when (context.Cancellation.IsCancellationRequested)
        {
            // What is complete is still worth having.
        }
        List<int> order = [.. Enumerable.Range(0, trials.Count).OrderBy(i => Merit(trials[i]))];
        return [.. trials.Select((trial, i) => trial with { Rank = order.IndexOf(i) + 1 })];
    }

    private static (bool, double) Merit(Trial trial) =>
        (trial.Fault is not null, trial.Errors?.AteMetres ?? trial.MeanMapEntropy ?? double.PositiveInfinity);

    /// <summary>Otherwise the first variant's time would include compiling the code that all of them share.</summary>
    private static void WarmUp(DecodedRecording decoded, Variant variant, RunContext context)
    {
        if (decoded.Count > 4 * WarmUpSweeps)
            Try(decoded.Only(Enumerable.Range(0, WarmUpSweeps)), variant, new() { Threads = context.Threads });
    }

    private static Trial Try(IRecording recording, Variant variant, RunContext context)
    {
        long started = Stopwatch.GetTimestamp();
        try
        {
            OdometryResult result = LidarOdometry.Run(recording, variant.Settings, context);
            double seconds = Stopwatch.GetElapsedTime(started).TotalSeconds;
            foreach (Knot knot in result.Trajectory.Knots)
            {
                if (!knot.Pose.Translation.IsFinite)
                    throw new ArithmeticException("The trajectory is not finite.");
            }
            return new(variant) { Result = result, Seconds = seconds, Fault = LossOfTrack(result) };
        }
        // Whatever a model that is still being written throws, the other rows must survive it.
        catch (Exception failure) when (failure is not (InputException or OperationCanceledException or IOException))
        {
            return new(variant) { Fault = failure.GetBaseException().Message };
        }
    }

    private static string? LossOfTrack(OdometryResult result) =>
        result.WeakSpans.FirstOrDefault(span => !span.Trusted) is { } lost
            ? FormattableString.Invariant(
                $"lost track {lost.Start - result.Trajectory.Start:F1} s into the drive: {lost.Cause.TrimEnd('.')}")
            : null;

    private static Trial Scored(Trial trial, OdometryResult result, IReadOnlyList<StampedPose> truth)
    {
        StampedPose[] estimate = [.. result.SweepTimes.Select(time => new StampedPose(time, result.Trajectory.PoseAt(time)))];
        PosePair[] pairs = PosePairing.ByTime(truth, estimate).Pairs;
        double? sweepError = SweepError.Metres(truth, result.Trajectory);
        return trial with { Pairs = pairs, Errors = TrajectoryErrors.Of(pairs), SweepErrorMetres = sweepError };
    }

    /// <summary>Mapping the whole drive would take longer than the odometry, so a few excerpts of it stand in.</summary>
    private static Trial WithCrispness(Trial trial, OdometryResult result, DecodedRecording decoded, RunContext context)
    {
        const int Excerpts = 3, SweepsEach = 6, Stride = 2;
        IEnumerable<int> chosen =
            from excerpt in Enumerable.Range(0, Excerpts)
            from step in Enumerable.Range(-SweepsEach / 2, SweepsEach)
            select Math.Clamp((2 * excerpt + 1) * decoded.Count / (2 * Excerpts) + Stride * step, 0, decoded.Count - 1);
        RunContext quiet = new() { Threads = context.Threads, Cancellation = context.Cancellation };
        MapSettings settings = new() { KeepMovers = true, MaxRangeMetres = 40 };
        using MapStore map = new(new MemoryStream(), settings.Grid);
        new MapBuilder(result.Trajectory, result.BodyFromLidar, settings, quiet).Build(
            decoded.Only(chosen.Distinct().Order()), new MemoryStream(), map);
        Crispness? crispness = Crispness.Of([map], quiet);
        return trial with
        {
            MeanMapEntropy = crispness?.MeanMapEntropy,
            PlaneThicknessMetres = crispness?.PlaneThicknessMm / 1000,
        };
    }
}
