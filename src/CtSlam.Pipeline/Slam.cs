using System.Diagnostics.CodeAnalysis;
using CtSlam.Execution;
using CtSlam.Formats.Runs;
using CtSlam.Pipeline.Calls;
using CtSlam.Pipeline.Deskewing;
using CtSlam.Pipeline.Guarding;
using CtSlam.Pipeline.Merging;
using CtSlam.Pipeline.Runs;
using CtSlam.Pipeline.Settings;
using CtSlam.Pipeline.Stages;
using CtSlam.Sensors;
using CtSlam.Trajectories;

namespace CtSlam.Pipeline;

/// <summary>
/// The whole pipeline. Each call writes the folder that the command of its name writes, and prints nothing: progress, warnings
/// and cancellation go through the <see cref="RunContext"/>. Bad input, and an output folder that would harm an input or
/// someone else's file, throw an <see cref="InputException"/>. A result that cannot be trusted is returned, and says so.
/// </summary>
[SuppressMessage("ApiDesign", "RS0026", Justification = "The overloads differ in their first parameter, which is required.")]
public static class Slam
{
    /// <summary>This release, as <c>run.json</c> gives it.</summary>
    public static string Version => Release.Version;

    /// <summary>Turns a recording into a trajectory, a map and a report.</summary>
    /// <param name="recording">A file, a folder, or the parts of one drive.</param>
    /// <param name="output">The run folder to write.</param>
    /// <param name="options">The settings, and what to do about an earlier run in that folder.</param>
    /// <param name="context">Threads, cancellation, progress and messages.</param>
    /// <exception cref="OperationCanceledException">
    /// It was cancelled. If there are results so far, this is a <see cref="RunInterruptedException"/>.
    /// </exception>
    public static SlamResult Run(
        IReadOnlyList<string> recording, string output, RunOptions? options = null, RunContext? context = null) =>
        Execute(RunPipeline.Request(new(recording), output, options ?? new()), context);

    /// <inheritdoc cref="Run(IReadOnlyList{string}, string, RunOptions, RunContext)"/>
    /// <param name="recording">It is streamed several times. If its name is a path, nothing is written there.</param>
    /// <param name="output">The run folder to write.</param>
    /// <param name="options">Of the read settings, only the range of sweeps applies.</param>
    /// <param name="context">Threads, cancellation, progress and messages.</param>
    public static SlamResult Run(IRecording recording, string output, RunOptions? options = null, RunContext? context = null) =>
        Execute(RunPipeline.Request(RecordingInput.Of(recording), output, options ?? new()), context);

    /// <summary>Joins runs into one map, with no shared frame or clock. It needs their folders, not their recordings.</summary>
    /// <param name="runs">The first gives the frame, unless one is itself a merge: that one stays as it is.</param>
    /// <param name="output">The folder to write, which more runs can later be merged into.</param>
    /// <param name="options">What to write.</param>
    /// <param name="context">Threads, cancellation, progress and messages.</param>
    public static SlamResult Merge(
        IReadOnlyList<string> runs, string output, MergeOptions? options = null, RunContext? context = null)
    {
        ArgumentOutOfRangeException.ThrowIfZero(runs.Count, nameof(runs));
        options ??= new();
        RunSettings settings = new()
        {
            Stages = new() { Map = options.Map, Report = options.Report },
            Map = new() { KeepMovers = options.KeepMovers },
        };
        MergeSteps steps = new(runs, new(output), settings);
        return new(new(output), Workers.Unwrapped(() => steps.RunAll(options.Force, context ?? new())));
    }

    /// <summary>Runs a recording and moves it into a saved map's frame, with no starting pose given.</summary>
    /// <param name="recording">As for a run.</param>
    /// <param name="map">The folder of a run or a merge. It is only read.</param>
    /// <param name="output">The run folder to write.</param>
    /// <param name="options">As for a run.</param>
    /// <param name="context">Threads, cancellation, progress and messages.</param>
    public static SlamResult Localize(
        IReadOnlyList<string> recording, string map, string output, RunOptions? options = null, RunContext? context = null) =>
        Execute(LocalizeStage.AddTo(RunPipeline.Request(new(recording), output, options ?? new()), map), context);

    /// <inheritdoc cref="Localize(IReadOnlyList{string}, string, string, RunOptions, RunContext)"/>
    public static SlamResult Localize(
        IRecording recording, string map, string output, RunOptions? options = null, RunContext? context = null) =>
        Execute(LocalizeStage.AddTo(RunPipeline.Request(RecordingInput.Of(recording), output, options ?? new()), map), context);

    /// <summary>Writes each sweep corrected for the motion during it, as <c>NNNNNN.ply</c>.</summary>
    /// <param name="recording">As for a run.</param>
    /// <param name="motion">Where the motion comes from.</param>
    /// <param name="output">The folder for the sweeps.</param>
    /// <param name="options">The frame of the points, and how the recording is read.</param>
    /// <param name="context">Threads, cancellation, progress and messages.</param>
    public static DeskewResult Deskew(
        IReadOnlyList<string> recording, MotionSource motion, string output, DeskewOptions? options = null,
        RunContext? context = null) =>
        Workers.Unwrapped(() => DeskewJob.Run(new(recording), motion, output, options ?? new(), context ?? new()));

    /// <inheritdoc cref="Deskew(IReadOnlyList{string}, MotionSource, string, DeskewOptions, RunContext)"/>
    public static DeskewResult Deskew(
        IRecording recording, MotionSource motion, string output, DeskewOptions? options = null, RunContext? context = null) =>
        Workers.Unwrapped(() => DeskewJob.Run(RecordingInput.Of(recording), motion, output, options ?? new(), context ?? new()));

    /// <summary>Opens what an earlier call or command wrote, of this release or any before it.</summary>
    /// <param name="folder">Of a run, a merge or a localisation.</param>
    /// <param name="ownModels">The caller's own trajectory models, if the run used one.</param>
    public static SlamResult Open(string folder, params TrajectoryModel[] ownModels) =>
        new(new(folder), RunFolder.Open(folder).ReadSummary(), ownModels);

    private static SlamResult Execute(RunRequest request, RunContext? context) => new(
        request.Folder, Workers.Unwrapped(() => RunPipeline.Run(request, context ?? new())), request.Settings.Odometry.Model);
}
