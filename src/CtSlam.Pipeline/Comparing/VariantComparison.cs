using CtSlam.Evaluation;
using CtSlam.Execution;
using CtSlam.Formats;
using CtSlam.Formats.Poses;
using CtSlam.Intensity;
using CtSlam.Odometry;
using CtSlam.Pipeline.Calls;
using CtSlam.Pipeline.Guarding;
using CtSlam.Pipeline.Runs;
using CtSlam.Pipeline.Scoring;
using CtSlam.Pipeline.Stages;
using CtSlam.Sensors;

namespace CtSlam.Pipeline.Comparing;

/// <summary>Runs the odometry on one drive under several models or settings, and writes the tables and the report.</summary>
public static class VariantComparison
{
    /// <summary>Does what <c>ctslam compare</c> does. If cancelled, it writes and returns the complete trials.</summary>
    /// <param name="recording">A file, a folder, or the parts of one drive.</param>
    /// <param name="output">Where the tables, the report and each variant's run go.</param>
    /// <param name="models">Names with commas between them. With none and nothing varied, all models are taken.</param>
    /// <param name="vary">For each odometry setting that is varied, <c>key=a,b</c>.</param>
    /// <param name="options">The settings that all share, and the truth that ranks them. A comparison is never resumed.</param>
    /// <param name="context">Threads, cancellation, progress and messages.</param>
    /// <returns>The trials in the order asked for, and their main figures as a Markdown table, best first.</returns>
    public static (IReadOnlyList<Trial> Trials, string Table) Run(
        IReadOnlyList<string> recording, string output, string? models = null, IReadOnlyList<string>? vary = null,
        RunOptions? options = null, RunContext? context = null)
    {
        RunRequest request = RunPipeline.Request(new(recording), output, options ?? new());
        IKeypointDetector? opened = request.Settings.Texture.OpenDetector();
        using IDisposable? model = opened as IDisposable;
        OdometrySettings shared = request.Settings.Odometry with { Detector = opened ?? request.Settings.Odometry.Detector };
        VariantGrid grid = new(request.Settings with { Odometry = shared }, models, vary ?? []);
        return Workers.Unwrapped(() => Compare(request, grid, new(context ?? new())));
    }

    private static (IReadOnlyList<Trial>, string) Compare(RunRequest request, VariantGrid grid, MessageLog log)
    {
        RunContext context = log.Context;
        OutputGuard guard = ComparisonFolder.Guard(request, grid);
        if (request.Settings.Gnss.Source is string fixes)
            context.Warn($"the fixes of {fixes} are not used, since compare runs the odometry alone.");
        if (request.Settings.Control.Table is string control)
            context.Warn($"the points of {control} are not used, since compare runs the odometry alone.");
        if (request.Settings.Initial.Poses is string poses)
            context.Warn($"the poses of {poses} are not used, since compare runs the odometry alone.");
        PoseTable? truth = request.Truth is null ? null : FilePairing.ReadTruth(request.Truth, context);
        IRecording recording = request.Input.Open(request.Settings.Read, context);
        DeskewTrial.Settle(recording, context);
        using IDisposable claim = OutputGuard.Claim(request.Output);
        guard.Clear();

        ComparisonFolder folder = new(request, recording, grid);
        context.BeginStage("compare");
        using Stream scratch = ScratchFile.In(request.Output);
        IReadOnlyList<Trial> trials = Comparison.Run(
            recording, grid.Variants, scratch, context, (trial, result) => folder.Keep(trial, result, truth, context));
        foreach (Trial trial in trials.Where(trial => trial.Fault is not null))
            context.Warn($"{trial.Variant.Name}: {trial.Fault!.TrimEnd('.')}.");
        return (trials, trials.Count > 0 ? folder.Finish(trials, log.Warnings).ToMarkdown() : "");
    }
}
