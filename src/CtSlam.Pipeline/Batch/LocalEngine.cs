using System.Diagnostics;
using CtSlam.Execution;

namespace CtSlam.Pipeline.Batch;

/// <summary>Runs jobs on this machine, each in a process of its own, so that a crash or a lack of memory ends only one.</summary>
/// <param name="folder">The batch.</param>
/// <param name="program">The words that start a job, up to its step.</param>
/// <param name="jobsAtOnce">Null for one to every four threads.</param>
internal sealed class LocalEngine(BatchFolder folder, IReadOnlyList<string> program, int? jobsAtOnce) : IEngine
{
    public const string Name = "local";

    public IReadOnlyList<BatchJob> Start(IReadOnlyList<BatchJob> jobs, RunContext context)
    {
        BatchJob[] step = [.. jobs.Where(job => job.Step == jobs[0].Step)];
        int atOnce = Math.Clamp(jobsAtOnce ?? context.Threads / 4, 1, step.Length), ended = 0;
        string threads = $"{Math.Max(1, context.Threads / atOnce)}";
        (context with { Threads = atOnce }).ForEach(step.Length, index =>
        {
            context.Cancellation.ThrowIfCancellationRequested();
            BatchJob job = step[index];
            ProcessResult result =
                ProcessResult.Of([.. program, job.StepName, $"{job.Index}", "--threads", threads], context.Cancellation);
            File.AppendAllText(folder.LogOf(job),
                result.ExitCode == 0 ? result.Error : $"{result.Error}It ended with exit {result.ExitCode}.\n");
            context.Progress(Interlocked.Increment(ref ended) / (double)step.Length);
        });
        return step;
    }

    public IReadOnlyDictionary<BatchJob, bool> Active() =>
        folder.ReadPlan().Jobs().Where(job => folder.ReadRecord(job) is { Outcome: JobOutcome.Started } record && IsAlive(record))
            .ToDictionary(job => job, _ => true);

    /// <summary>Its own jobs end with <see cref="Start"/>.</summary>
    public void Cancel()
    {
    }

    private static bool IsAlive(JobRecord record)
    {
        try
        {
            using Process process = Process.GetProcessById(record.ProcessId);
            // The number may have gone to another process since.
            return record.Host == Environment.MachineName && !process.HasExited
                && (process.StartTime.ToUniversalTime() - record.StartedAt).Duration().TotalSeconds < 2;
        }
        catch (Exception gone)
            when (gone is ArgumentException or InvalidOperationException or System.ComponentModel.Win32Exception)
        {
            return false;
        }
    }
}
