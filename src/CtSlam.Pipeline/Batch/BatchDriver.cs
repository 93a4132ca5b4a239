using System.Diagnostics;
using CtSlam.Execution;
using CtSlam.Formats.Runs;
using CtSlam.Pipeline.Guarding;
using CtSlam.Pipeline.Settings;

namespace CtSlam.Pipeline.Batch;

/// <summary>Hands the open jobs to an engine until none is left, starting again those that were lost.</summary>
internal sealed class BatchDriver(BatchFolder folder, IEngine engine, RunContext context)
{
    private const int MostAttempts = 3, MostFailedPolls = 10;
    private readonly Dictionary<BatchJob, int> losses = [];

    /// <summary>
    /// Writes the plan, once no earlier job can still be reading it. What failed or was deleted is done again;
    /// with force, all is.
    /// </summary>
    public void Adopt(BatchPlan plan, bool force, bool mayWait)
    {
        if (!force && folder.HasPlan
            && SettingsJson.Difference(folder.ReadPlan().Settings, SettingsJson.Read(plan.Settings, folder.Work)) is { } change)
        {
            throw new InputException(
                folder.Root, null, $"its batch has other settings: {change}", "Repeat the first call, or add --force.");
        }
        if (EarlierJobs.Active(folder, context.Warn).Count is > 0 and int active)
        {
            if (!mayWait)
                throw new InputException(
                    folder.Root, null, $"{active} jobs of an earlier call are not over", "Wait for them; --status shows them.");
            context.Note($"waiting for {active} jobs of an earlier call.");
            context.BeginStage("jobs");
            WaitForIdle(EarlierJobs.Engine(folder, context.Warn));
        }
        Directory.CreateDirectory(folder.Logs);
        bool mergeIsIncomplete = LacksResults(new(folder.Root));
        bool IsUndone(BatchJob job) => folder.ReadRecord(job)?.Outcome == JobOutcome.Failed
            || (job.Step == BatchStep.Run ? LacksResults(folder.RunOf(plan.Recordings[job.Index])) : mergeIsIncomplete);
        foreach (BatchJob job in plan.Jobs().Where(job => force || IsUndone(job)))
            folder.Forget(job);
        foreach (RunFolder run in plan.Recordings.Select(folder.RunOf).Where(run => force && RunFiles.HasSummary(run)))
            new RunOutput(run, []).Reopen();
        folder.WritePlan(plan);
    }

    /// <summary>Starts the open jobs and does not wait for them.</summary>
    public void Submit() => engine.Start([.. new BatchState(folder).Open], context);

    public BatchState RunToEnd()
    {
        BatchState state = new(folder);
        while (!state.IsStuck && state.Open.ToArray() is [_, ..] open)
        {
            context.BeginStage("jobs");
            IReadOnlyList<BatchJob> started = engine.Start(open, context);
            WaitForIdle(engine);
            CountLosses(new(folder), started);
            state = new(folder);
        }
        return state;
    }

    private static bool LacksResults(RunFolder run) =>
        RunFiles.SummaryIn(run) is { Status: RunStatus.Finished } summary && RunFiles.FirstMissing(run, summary) is not null;

    /// <summary>Waits until none of the batch's jobs waits or runs. Ctrl-C cancels them.</summary>
    private void WaitForIdle(IEngine watched)
    {
        Stopwatch waited = Stopwatch.StartNew();
        for (int most = 0, last = 0, failures = 0; ;)
        {
            try
            {
                int active = watched.Active().Count;
                if (active == 0)
                    return;
                most = Math.Max(most, active);
                if (active != last)
                    context.Progress(1 - active / (double)most);
                (last, failures) = (active, 0);
            }
            catch (InputException) when (++failures < MostFailedPolls)
            {
                // A busy controller often times out and then recovers.
            }
            // Short batches end promptly, and long ones spare the controller.
            TimeSpan pause = TimeSpan.FromSeconds(Math.Clamp(waited.Elapsed.TotalSeconds / 20, 1, 60));
            if (context.Cancellation.WaitHandle.WaitOne(pause))
            {
                watched.Cancel();
                throw new OperationCanceledException();
            }
        }
    }

    private void CountLosses(BatchState state, IReadOnlyList<BatchJob> started)
    {
        // Later steps are open only because they had to wait.
        foreach (BatchJob job in state.Open.Intersect(started).TakeWhile(state.IsReady))
        {
            string log = folder.LogOf(job);
            string lastWords = File.Exists(log)
                ? File.ReadLines(log).LastOrDefault(line => line.Length > 0)?.TrimEnd('.') ?? "its log is empty"
                : "it left no log";
            int attempt = losses[job] = losses.GetValueOrDefault(job) + 1;
            if (attempt < MostAttempts)
            {
                context.Warn($"{state.Plan.Describe(job)} was lost ({lastWords}); starting attempt {attempt + 1}.");
                continue;
            }
            string problem = $"it was lost {attempt} times ({lastWords}). See {log}; it may need more time or memory.";
            folder.WriteRecord(job, JobRunner.Begin(state, job) with { Outcome = JobOutcome.Failed, Problem = problem });
        }
    }
}
