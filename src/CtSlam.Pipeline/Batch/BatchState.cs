using CtSlam.Formats.Runs;

namespace CtSlam.Pipeline.Batch;

/// <summary>How far a batch has come, by its jobs' records at one moment.</summary>
internal sealed class BatchState
{
    private readonly Dictionary<BatchJob, JobRecord> records = [];
    private readonly string mergeStamp;

    public BatchState(BatchFolder folder)
    {
        (Folder, Plan) = (folder, folder.ReadPlan());
        Load(Plan.Jobs().Where(job => job.Step == BatchStep.Run));
        Runs = [.. records.Where(run => run.Value.Outcome == JobOutcome.Done).Select(run => run.Key).OrderBy(job => job.Index)];
        // A run that is added, dropped or made again puts the whole merge out of date.
        mergeStamp = BatchFolder.Digest(
            [.. records.Keys.Select(StampOf), .. Runs.Select(job => $"{job} {records[job].StartedAt:O}")]);
        if (records.Values.Count(record => record.Outcome != JobOutcome.Started) == Plan.Recordings.Count)
            Load(Plan.Jobs().Where(job => job.Step != BatchStep.Run));
    }

    public BatchFolder Folder { get; }

    public BatchPlan Plan { get; }

    /// <summary>The run jobs that succeeded, in the manifest's order.</summary>
    public List<BatchJob> Runs { get; }

    /// <summary>The jobs that have neither succeeded nor failed, in order.</summary>
    public IEnumerable<BatchJob> Open => Plan.Jobs().Where(job => OutcomeOf(job) is null or JobOutcome.Started);

    /// <summary>Whether nothing more can be merged: no run succeeded, or a step of the merge failed.</summary>
    public bool IsStuck => (Runs.Count == 0 && Open.All(job => job.Step != BatchStep.Run))
        || records.Any(record => record.Key.Step != BatchStep.Run && record.Value.Outcome == JobOutcome.Failed);

    /// <summary>Null if the job has not begun with what it would be given now.</summary>
    public JobRecord? RecordOf(BatchJob job) => records.GetValueOrDefault(job);

    public JobOutcome? OutcomeOf(BatchJob job) => RecordOf(job)?.Outcome;

    /// <summary>A sentence about each job that failed.</summary>
    public IEnumerable<string> Failures() =>
        Plan.Jobs().Where(job => OutcomeOf(job) == JobOutcome.Failed)
            .Select(job => $"{Plan.Describe(job)} failed: {records[job].Problem}");

    public bool IsReady(BatchJob job) => !IsStuck && Open.All(open => open.Step >= job.Step);

    public RunFolder RunOf(BatchJob job) => Folder.RunOf(Plan.Recordings[job.Index]);

    public string StampOf(BatchJob job) => job.Step == BatchStep.Run
        ? BatchFolder.Digest([Plan.Settings.ToJsonString(), Plan.Recordings[job.Index].Name, .. Plan.Recordings[job.Index].Paths])
        : mergeStamp;

    private void Load(IEnumerable<BatchJob> jobs)
    {
        foreach (BatchJob job in jobs)
        {
            if (Folder.ReadRecord(job) is { } record && record.Stamp == StampOf(job)
                && (record.Outcome != JobOutcome.Done || HasResults(job)))
                records[job] = record;
        }
    }

    private bool HasResults(BatchJob job) => job.Step switch
    {
        BatchStep.Run => RunOf(job).Has(RunFolder.SummaryName),
        BatchStep.Solve => new RunFolder(Folder.Root).Has(RunFolder.SummaryName),
        _ => true,
    };
}
