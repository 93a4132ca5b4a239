using System.Diagnostics;
using CtSlam.Execution;
using CtSlam.Formats.Runs;
using CtSlam.Pipeline.Calls;
using CtSlam.Pipeline.Merging;
using CtSlam.Pipeline.Runs;
using CtSlam.Pipeline.Settings;
using CtSlam.Pipeline.Stages;

namespace CtSlam.Pipeline.Batch;

/// <summary>Does one job, under any engine. It may be started any number of times, and too early.</summary>
internal static class JobRunner
{
    /// <summary>Tells whether its results can be trusted.</summary>
    public static bool Run(BatchState state, BatchJob job, RunContext context)
    {
        if (state.OutcomeOf(job) == JobOutcome.Done || !state.IsReady(job))
        {
            context.Note($"{job} has nothing to do: it is done already, or an earlier step is not.");
            return true;
        }
        JobRecord record = Begin(state, job);
        state.Folder.WriteRecord(job, record);
        try
        {
            string? doubt = Workers.Unwrapped(() => Work(state, job, context));
            state.Folder.WriteRecord(job, End(record, JobOutcome.Done, doubt));
            return doubt is null;
        }
        catch (Exception thrown) when (thrown is not OperationCanceledException)
        {
            state.Folder.WriteRecord(job, End(record, JobOutcome.Failed, thrown.Message));
            throw;
        }
    }

    public static JobRecord Begin(BatchState state, BatchJob job)
    {
        using Process self = Process.GetCurrentProcess();
        return new(BatchFolder.FormatVersion, state.StampOf(job), JobOutcome.Started,
            Environment.MachineName, self.Id, self.StartTime.ToUniversalTime());
    }

    private static JobRecord End(JobRecord record, JobOutcome outcome, string? problem)
    {
        using Process self = Process.GetCurrentProcess();
        return record with
        {
            Outcome = outcome,
            Problem = problem,
            CpuSeconds = Math.Round(self.TotalProcessorTime.TotalSeconds, 2),
            PeakMemoryBytes = self.PeakWorkingSet64,
        };
    }

    /// <summary>Gives the reason why its results cannot be trusted, if there is one.</summary>
    private static string? Work(BatchState state, BatchJob job, RunContext context)
    {
        RunSettings settings = SettingsJson.Read(state.Plan.Settings, state.Folder.Work);
        if (job.Step == BatchStep.Run)
        {
            RunOptions options = new() { Settings = settings, Resume = true, Force = true };
            RunRequest request = RunPipeline.Request(new(state.Plan.Recordings[job.Index].Paths), state.RunOf(job).Path, options);
            return Doubt(RunPipeline.Run(request with { NeedsSubmaps = true }, context), request.Folder);
        }
        RunFolder merged = new(state.Folder.Root);
        MergeSteps steps = new([.. state.Runs.Select(run => state.RunOf(run).Path)], merged, settings);
        context.BeginStage(job.StepName);
        if (job.Step == BatchStep.Align && state.Runs.IndexOf(job with { Step = BatchStep.Run }) is >= 0 and int position)
            steps.Align(position, context);
        else if (job.Step == BatchStep.Solve)
            Solve(state, steps, merged, context);
        else if (job.Step == BatchStep.Tile)
            steps.MapTiles(job.Index, state.Plan.TileJobs, context);
        return job.Step == BatchStep.Finish ? Doubt(steps.Finish(context), merged) : null;
    }

    private static void Solve(BatchState state, MergeSteps steps, RunFolder merged, RunContext context)
    {
        foreach (BatchJob later in state.Plan.Jobs().Where(job => job.Step > BatchStep.Solve))
            state.Folder.Forget(later);
        steps.Clear(keepLinks: true);
        steps.Solve(context);
        RunSummary summary = merged.ReadSummary();
        string[] failures = [.. state.Failures()];
        merged.WriteSummary(summary with
        {
            Warnings = [.. failures, .. summary.Warnings],
            UntrustedBecause = [.. failures, .. summary.UntrustedBecause],
            Trusted = summary.Trusted && failures.Length == 0,
        });
    }

    private static string? Doubt(RunSummary summary, RunFolder folder) =>
        summary.Trusted ? null : $"part of it cannot be trusted; see the warnings in {folder.PathOf(RunFolder.SummaryName)}.";
}
