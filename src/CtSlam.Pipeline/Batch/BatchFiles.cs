using System.Text.Json;
using System.Text.Json.Nodes;
using System.Text.Json.Serialization;
using CtSlam.Pipeline.Merging;

namespace CtSlam.Pipeline.Batch;

/// <summary><c>batch/plan.json</c>: all that a job needs to know, so that its command line holds nothing else.</summary>
internal sealed record BatchPlan(
    int FormatVersion, string Engine, IReadOnlyList<BatchRecording> Recordings, int TileJobs, JsonObject Settings)
{
    public IEnumerable<BatchJob> Jobs() => Enum.GetValues<BatchStep>().SelectMany(step => Enumerable
        .Range(0, step switch { BatchStep.Run or BatchStep.Align => Recordings.Count, BatchStep.Tile => TileJobs, _ => 1 })
        .Select(index => new BatchJob(step, index)));

    /// <summary>Throws if no batch could have planned it.</summary>
    public BatchPlan Checked() => TileJobs >= 1 && TileJobs <= Recordings.Count && Recordings.All(recording =>
        recording.Paths.Count > 0 && !recording.Paths.Contains("") && Member.IsFolderName(recording.Name))
        ? this
        : throw new JsonException("its recordings or its number of jobs are impossible");

    /// <summary>The job's name, with its recording's if it has one.</summary>
    public string Describe(BatchJob job) => job.Step <= BatchStep.Align ? $"{job} ({Recordings[job.Index].Name})" : $"{job}";
}

internal enum JobOutcome
{
    /// <summary>It is running, or was lost.</summary>
    [JsonStringEnumMemberName("started")]
    Started,

    [JsonStringEnumMemberName("done")]
    Done,

    [JsonStringEnumMemberName("failed")]
    Failed,
}

/// <summary>What a job says of itself, in <c>batch/jobs/</c>.</summary>
/// <param name="FormatVersion">See <see cref="BatchFolder.FormatVersion"/>.</param>
/// <param name="Stamp">A digest of what the job was given. A record with another stamp is out of date.</param>
/// <param name="Outcome">How far it came.</param>
/// <param name="Host">The machine that ran it.</param>
/// <param name="ProcessId">Its process there.</param>
/// <param name="StartedAt">When that process began.</param>
internal sealed record JobRecord(
    int FormatVersion, string Stamp, JobOutcome Outcome, string Host, int ProcessId, DateTime StartedAt)
{
    /// <summary>Why it failed, or why its results cannot be trusted.</summary>
    public string? Problem { get; init; }

    public double CpuSeconds { get; init; }

    public long PeakMemoryBytes { get; init; }
}

[JsonSourceGenerationOptions(
    PropertyNamingPolicy = JsonKnownNamingPolicy.SnakeCaseLower, UseStringEnumConverter = true,
    RespectNullableAnnotations = true, RespectRequiredConstructorParameters = true, AllowDuplicateProperties = false)]
[JsonSerializable(typeof(BatchPlan))]
[JsonSerializable(typeof(JobRecord))]
internal sealed partial class BatchJson : JsonSerializerContext;
