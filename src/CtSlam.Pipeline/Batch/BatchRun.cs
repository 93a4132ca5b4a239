using CtSlam.Execution;
using CtSlam.Formats.Runs;
using CtSlam.Pipeline.Calls;
using CtSlam.Pipeline.Guarding;
using CtSlam.Pipeline.Merging;
using CtSlam.Pipeline.Runs;
using CtSlam.Pipeline.Settings;
using CtSlam.Pipeline.Stages;

namespace CtSlam.Pipeline.Batch;

/// <summary>Runs many recordings and merges them, each job in a process of <c>ctslam</c>, here or on Slurm.</summary>
public static class BatchRun
{
    /// <summary>The hidden command of <c>ctslam</c> that calls <see cref="DoJob"/>.</summary>
    public const string JobCommand = "batch-job";

    private const int MostTileJobs = 1000;

    /// <summary>Does what <c>ctslam batch</c> does. Repeating the call goes on with it.</summary>
    /// <param name="manifest">A text file with one recording a line; tabs separate the parts of one drive.</param>
    /// <param name="output">The folder that the jobs share. It ends as the merged run.</param>
    /// <param name="options">The settings of every run, and whether to do finished jobs again.</param>
    /// <param name="engine">Where the jobs run; by default, on this machine.</param>
    /// <param name="context">Threads, cancellation, progress and messages.</param>
    /// <returns>The merge; null if the jobs were only submitted.</returns>
    public static SlamResult? Start(
        string manifest, string output, RunOptions? options = null, EngineOptions? engine = null, RunContext? context = null)
    {
        (engine, context) = (engine ?? new(), new MessageLog(context ?? new()).Context);
        BatchFolder folder = new(output);
        List<BatchRecording> recordings = Manifest.Read(manifest, context.Warn);
        string[] paths = [.. recordings.SelectMany(recording => recording.Paths)];
        RunRequest request = RunPipeline.Request(new([Path.GetFullPath(manifest), .. paths]), folder.Root, options ?? new());
        BatchPlan plan = new(
            BatchFolder.FormatVersion, engine.OnSlurm ? SlurmEngine.Name : LocalEngine.Name, recordings,
            Math.Min(recordings.Count, MostTileJobs), SettingsJson.Of(request.Settings));
        BatchDriver driver =
            new(folder, engine.Create(folder, [.. paths, .. SettingsJson.Files(plan.Settings)], context.Warn), context);
        Guard(folder, request, recordings);

        using IDisposable claim = OutputGuard.Claim(folder.Work);
        bool waits = engine.Wait || !engine.OnSlurm;
        driver.Adopt(plan, request.Force, waits);
        if (waits)
            return ResultOf(Workers.Unwrapped(driver.RunToEnd), request.Folder, context);
        driver.Submit();
        return null;
    }

    /// <summary>Writes what is done, running or failed, and why, for a person or as JSON. It starts nothing.</summary>
    public static void WriteStatus(string output, TextWriter writer, bool asJson = false, RunContext? context = null)
    {
        BatchFolder folder = new(output);
        // The queue is asked first: a job that ends in between then counts as done, not as lost.
        IReadOnlyDictionary<BatchJob, bool> active = EarlierJobs.Active(folder, (context ?? new()).Warn);
        BatchStatus status = new(new(folder), active);
        if (asJson)
            writer.Write(JsonFile.Format(status.WriteJson));
        else
            status.WriteText(writer);
    }

    /// <summary>Does the job that an engine started a process for, given the three words after the command.</summary>
    /// <returns>Whether its results can be trusted.</returns>
    public static bool DoJob(string output, string step, int index, RunContext context)
    {
        BatchState state = new(new(output));
        return state.Plan.Jobs().Where(job => job.StepName == step && job.Index == index).ToArray() is [BatchJob asked]
            ? JobRunner.Run(state, asked, context)
            : throw new InputException(
                state.Folder.Root, null, $"its batch has no job {step}-{index:D4}", "Use 'ctslam batch' to start jobs.");
    }

    private static void Guard(BatchFolder folder, RunRequest request, List<BatchRecording> recordings)
    {
        string[] merged = MergeSteps.OutputsOf(recordings.ConvertAll(recording => recording.Name));
        request.Settings.Map.Check();
        new RunOutput(request.Folder, [.. merged, BatchFolder.RunsName, BatchFolder.WorkName]).KeepOffInputs(request.AllInputs);
        RunOutput output = new(request.Folder, merged);
        if (folder.HasPlan)
        {
            output.KeepOffStrangers();
            return;
        }
        // Until there is a plan, a batch writes no file that is to be seen.
        if (new[] { BatchFolder.RunsName, BatchFolder.WorkName }.FirstOrDefault(folder.HasFilesIn) is { } foreign)
        {
            throw new InputException(
                folder.Root, null, $"it already holds {foreign}, which no batch wrote", "Move it, or choose another with -o.");
        }
        output.KeepOffResults(request.Force);
    }

    private static SlamResult ResultOf(BatchState state, RunFolder merged, RunContext context)
    {
        if (state.IsStuck)
        {
            foreach (string failure in state.Failures())
                context.Warn(failure);
            throw new InputException(
                merged.Path, null, state.Runs.Count == 0 ? "no recording could be run" : "the runs could not be merged",
                "Remove the cause above and repeat the call; what is finished is kept.");
        }
        RunSummary summary = merged.ReadSummary();
        RunPipeline.Repeat(summary, context);
        return new(merged, summary);
    }
}
