using System.IO.Hashing;
using System.Text;
using System.Text.Json;
using CtSlam.Execution;
using CtSlam.Formats.Runs;
using CtSlam.Pipeline.Guarding;

namespace CtSlam.Pipeline.Batch;

/// <summary>The folder that a batch's jobs share. It is their only way to talk, and it ends as a merged run.</summary>
internal sealed class BatchFolder(string path)
{
    public const int FormatVersion = 1;
    public const string WorkName = "batch", RunsName = "runs";

    public string Root { get; } = Path.TrimEndingDirectorySeparator(Path.GetFullPath(path));

    public string Work => Path.Combine(Root, WorkName);

    public string Logs => Path.Combine(Work, "logs");

    public bool HasPlan => File.Exists(PlanPath);

    /// <summary>Tells this batch's jobs from others in a queue.</summary>
    public string Id => Digest([RealPath.Of(Root)])[..8];

    private string PlanPath => Path.Combine(Work, "plan.json");

    public static string Digest(IEnumerable<string> lines) =>
        Convert.ToHexStringLower(XxHash64.Hash(Encoding.UTF8.GetBytes(string.Join('\n', lines))));

    public bool HasFilesIn(string name) => new DirectoryInfo(Path.Combine(Root, name)) is { Exists: true } inner
        && inner.EnumerateFiles("*", SearchOption.AllDirectories).Any(file => !file.Name.StartsWith('.'));

    public RunFolder RunOf(BatchRecording recording) => new(Path.Combine(Root, RunsName, recording.Name));

    public string LogOf(BatchJob job) => Path.Combine(Logs, $"{job}.log");

    public BatchPlan ReadPlan() => HasPlan
        ? JsonFile.Read(PlanPath, FormatVersion, json => JsonSerializer.Deserialize(json, BatchJson.Default.BatchPlan)!.Checked())
        : throw new InputException(path, null, "no batch was started here", "Give the folder that 'ctslam batch -o' wrote.");

    public void WritePlan(BatchPlan plan) => JsonFile.Write(PlanPath, plan, BatchJson.Default.BatchPlan);

    /// <summary>Null if there is none, or none that can be read: the job is then simply done again.</summary>
    public JobRecord? ReadRecord(BatchJob job)
    {
        try
        {
            return File.Exists(RecordOf(job)) ? JsonFile.Read(RecordOf(job), FormatVersion, BatchJson.Default.JobRecord) : null;
        }
        catch (InputException)
        {
            return null;
        }
    }

    public void WriteRecord(BatchJob job, JobRecord record) => JsonFile.Write(RecordOf(job), record, BatchJson.Default.JobRecord);

    public void Forget(BatchJob job)
    {
        if (File.Exists(RecordOf(job)))
            File.Delete(RecordOf(job));
    }

    private string RecordOf(BatchJob job) => Path.Combine(Work, "jobs", $"{job}.json");
}
