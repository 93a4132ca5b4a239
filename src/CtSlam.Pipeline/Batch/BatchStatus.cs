using System.Text.Json;

namespace CtSlam.Pipeline.Batch;

/// <summary>What is done, running or failed, and why.</summary>
/// <param name="state">The jobs' records.</param>
/// <param name="active">What the engine said just before those were read.</param>
internal sealed class BatchStatus(BatchState state, IReadOnlyDictionary<BatchJob, bool> active)
{
    public void WriteText(TextWriter writer)
    {
        foreach (IGrouping<string, BatchJob> step in state.Plan.Jobs().GroupBy(job => job.StepName))
            writer.WriteLine(
                $"{step.Key,-12}{string.Join(", ", step.CountBy(StateOf).Select(count => $"{count.Value} {count.Key}"))}");
        foreach (BatchJob job in state.Plan.Jobs().Where(job => StateOf(job) == "running" || ReasonOf(job) is not null))
            writer.WriteLine($"{state.Plan.Describe(job)} {StateOf(job)}{(ReasonOf(job) is { } reason ? $": {reason}" : "")}");
    }

    public void WriteJson(Utf8JsonWriter writer)
    {
        writer.WriteStartObject();
        writer.WriteBoolean("finished", !state.Open.Any() && !state.IsStuck);
        writer.WriteStartArray("jobs");
        foreach (BatchJob job in state.Plan.Jobs())
        {
            writer.WriteStartObject();
            writer.WriteString("step", job.StepName);
            writer.WriteNumber("index", job.Index);
            writer.WriteString("recording", job.Step <= BatchStep.Align ? state.Plan.Recordings[job.Index].Name : null);
            writer.WriteString("state", StateOf(job));
            writer.WriteString("reason", ReasonOf(job));
            if (state.RecordOf(job) is { Outcome: JobOutcome.Done } record)
            {
                writer.WriteNumber("cpu_seconds", record.CpuSeconds);
                writer.WriteNumber("peak_memory_bytes", record.PeakMemoryBytes);
            }
            writer.WriteEndObject();
        }
        writer.WriteEndArray();
        writer.WriteEndObject();
    }

    private string StateOf(BatchJob job) => state.OutcomeOf(job) switch
    {
        JobOutcome.Done => "done",
        JobOutcome.Failed => "failed",
        _ when active.TryGetValue(job, out bool running) => running ? "running" : "queued",
        JobOutcome.Started => "lost",
        _ => "waiting",
    };

    private string? ReasonOf(BatchJob job) => StateOf(job) == "lost"
        ? $"it stopped before its end (see {state.Folder.LogOf(job)}). Repeat the batch's call to go on."
        : state.RecordOf(job)?.Problem;
}
