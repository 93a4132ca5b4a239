using System.Diagnostics;
using CtSlam.Execution;
using CtSlam.Formats;
using CtSlam.Formats.Runs;
using CtSlam.Pipeline.Calls;
using CtSlam.Pipeline.Guarding;
using CtSlam.Pipeline.Runs;
using CtSlam.Pipeline.Settings;
using CtSlam.Refinement;
using CtSlam.Sensors;
using CtSlam.Trajectories;

namespace CtSlam.Pipeline.Stages;

/// <summary>Runs the stages in order. After each, the folder holds the results so far and a checkpoint.</summary>
internal sealed class RunPipeline
{
    private readonly RunState run;
    private readonly MessageLog log;
    private readonly Stopwatch unaccounted;
    private readonly string inputDigest;
    private readonly List<string> done = [];
    private Trajectory? written;

    private RunPipeline(RunRequest request, RunContext context)
    {
        (log, unaccounted) = (new(context), Stopwatch.StartNew());
        context.BeginStage("read");
        IRecording recording = InitialPoses.OpenRecording(request, request.Settings.Read, log.Context);
        inputDigest = InputDigest.Of(recording, request.Settings.Odometry.UseImu);
        run = new(request, recording, NewSummary(request, recording));
        run.AddSeconds("read", unaccounted.Elapsed.TotalSeconds);
    }

    public static IReadOnlyList<IStage> Stages { get; } =
    [
        new OdometryStage(),
        new TimingStage(),
        new LoopsStage(),
        new LevelStage(),
        new RefineStage(),
        new VerdictStage(),
        new MapStage(),
        new ReportStage(),
    ];

    public static RunRequest Request(RecordingInput input, string output, RunOptions options)
    {
        RunSettings settings = InitialPoses.Resolve(options.Settings with { Read = input.Resolve(options.Settings.Read) });
        settings.Check();
        return new(input, output, settings, Stages)
        {
            Resume = options.Resume,
            Force = options.Force,
            Truth = options.Truth,
            From = options.From is null ? null : new(options.From, output),
        };
    }

    /// <summary>Throws <see cref="OperationCanceledException"/> when interrupted, after writing the results so far.</summary>
    public static RunSummary Run(RunRequest request, RunContext context)
    {
        OutputOf(request).KeepOffInputs(request.AllInputs);
        if (EarlierRun.Finished(request) is { } finished)
        {
            context.Note($"{request.Output} is already finished.");
            Repeat(finished, context);
            return finished;
        }
        OutputOf(request).KeepOffResults(request.Force);
        return new RunPipeline(request, context).RunStages([.. request.Stages.Where(stage => stage.IsWanted(request.Settings))]);
    }

    public static RunSummary NewSummary(RunRequest request, IRecording recording) => new()
    {
        Version = Release.Version,
        Inputs = request.Input.FullPaths,
        FileDigests = InputDigest.OfFiles(request.SideFiles),
        SideFiles = [.. request.OtherInputs.Select(Path.GetFullPath)],
        Settings = SettingsJson.Of(request.Settings),
        KittiCameraFromLidar = (recording as Recording)?.CameraFromLidar,
    };

    public static RunOutput OutputOf(RunRequest request) => new(
        request.Folder,
        [.. RunFolder.OwnNames.Union(Stages.Union(request.Stages).SelectMany(stage => stage.Outputs)), RunFolder.StagesName]);

    /// <summary>Says again what an earlier call said.</summary>
    public static void Repeat(RunSummary earlier, RunContext context)
    {
        foreach (string note in earlier.Notes)
            context.Note(note);
        foreach (string warning in earlier.Warnings)
            (earlier.UntrustedBecause.Contains(warning) ? context.Distrust : context.Warn)(warning);
    }

    private RunSummary RunStages(IStage[] stages)
    {
        RunContext context = log.Context;
        Checkpoint? taken = run.From is null ? null : TakeOver.Plan(run, run.From, inputDigest, context);
        foreach (IStage stage in stages.Where(stage => taken?.StagesDone.Contains(stage.Name) != true))
            stage.Check(run, context);
        // Only now that the input has proved usable is anything written or removed.
        context.Cancellation.ThrowIfCancellationRequested();
        using IDisposable claim = OutputGuard.Claim(run.Folder.Path);
        if (EarlierRun.Unfinished(run.Request, inputDigest, context) is { } checkpoint)
        {
            Restore(checkpoint);
            context.Note($"resuming after {done[^1]}.");
        }
        else
        {
            StartAfresh(taken);
        }

        foreach (IStage stage in stages.Where(stage => !done.Contains(stage.Name)))
        {
            if (!Completes(stage, context))
                throw Interrupted();
            done.Add(stage.Name);
            // The verdict alone takes less time than a checkpoint.
            if (stages.Any(later => later is not VerdictStage && !done.Contains(later.Name)))
                WriteCheckpoint(RunFolder.CheckpointName);
            // Stages with settings of their own follow these. A run of the odometry alone has little to take over.
            if (stage is TimingStage or LoopsStage or LevelStage or VerdictStage && done.Contains("timing"))
                WriteCheckpoint(RunFolder.StageName(stage.Name));
            WriteResults(stage == stages[^1] ? RunStatus.Finished : RunStatus.Unfinished);
        }
        // Every stage may have been taken over.
        if (run.Summary.Status != RunStatus.Finished)
            WriteResults(RunStatus.Finished);
        File.Delete(run.Folder.PathOf(RunFolder.CheckpointName));
        return run.Summary;
    }

    private bool Completes(IStage stage, RunContext context)
    {
        long started = Stopwatch.GetTimestamp();
        context.BeginStage(stage.Name);
        try
        {
            stage.Run(run, context);
        }
        catch (Exception) when (context.Cancellation.IsCancellationRequested)
        {
            // A stage that was stopped before it had enough to go on may fail for that reason alone.
            return false;
        }
        catch (UnsolvedGraphException failure)
        {
            context.Distrust($"the {stage.Name} stage failed, since {failure.Message}; the trajectory is as it was before.");
        }
        finally
        {
            run.AddSeconds(stage.Name, Stopwatch.GetElapsedTime(started).TotalSeconds);
        }
        return !context.Cancellation.IsCancellationRequested;
    }

    private OperationCanceledException Interrupted()
    {
        run.Summary.Trusted &= run.Summary.WeakSpans.All(span => span.Trusted);
        WriteResults(RunStatus.Interrupted);
        CancellationToken cancellation = log.Context.Cancellation;
        return run.HasResults
            ? new RunInterruptedException(run.Folder.Path, cancellation)
            : new OperationCanceledException(cancellation);
    }

    private void StartAfresh(Checkpoint? taken)
    {
        OutputOf(run.Request).Clear();
        WriteResults(RunStatus.Unfinished);
        if (taken is null)
            return;
        TakeOver.CopyFiles(taken, run.From!, run.Folder);
        Restore(taken);
    }

    private void Restore(Checkpoint checkpoint)
    {
        run.Summary = checkpoint.Summary;
        run.Odometry = checkpoint.Odometry with
        {
            Fits = checkpoint.Fits,
            CrossChecks = checkpoint.CrossChecks ?? [],
            Imu = checkpoint.Odometry.Imu?.With(checkpoint.Summary.Imu?.Repair),
        };
        run.Trajectory = checkpoint.Trajectory ?? run.Trajectory;
        run.FixTimes = checkpoint.FixTimes ?? [];
        done.AddRange(checkpoint.StagesDone);
        Repeat(run.Summary, log.Context);
        WriteResults(RunStatus.Unfinished);
    }

    private void WriteCheckpoint(string name)
    {
        Update(RunStatus.Unfinished);
        string[] files = [.. run.Request.Stages.Where(stage => done.Contains(stage.Name))
            .SelectMany(stage => stage.Outputs).Where(run.Folder.Has)];
        Trajectory? improved = run.Trajectory == run.Odometry.Trajectory ? null : run.Trajectory;
        Checkpoint checkpoint = new(
            Checkpoint.NewestVersion, inputDigest, done, files, run.Summary, run.Odometry, run.Odometry.Fits, improved,
            run.Odometry.CrossChecks, run.FixTimes);
        run.Folder.WriteCheckpoint(checkpoint, name);
    }

    private void WriteResults(RunStatus status)
    {
        if (run.HasResults && run.Trajectory != written)
        {
            run.WriteTrajectory();
            written = run.Trajectory;
        }
        Update(status);
        OutputOf(run.Request).WriteSummary(run.Summary);
    }

    private void Update(RunStatus status)
    {
        (run.Summary.Status, run.Summary.Warnings, run.Summary.Notes) = (status, log.Warnings, log.Notes);
        run.Summary.UntrustedBecause = log.Doubts;
        run.Summary.Trusted &= log.Doubts.Count == 0;
        run.AddSeconds("total", unaccounted.Elapsed.TotalSeconds);
        unaccounted.Restart();
    }
}
