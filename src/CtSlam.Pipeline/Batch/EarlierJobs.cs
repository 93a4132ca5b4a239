using CtSlam.Execution;

namespace CtSlam.Pipeline.Batch;

/// <summary>The jobs of an earlier call on the same folder, under whichever engine that call chose.</summary>
internal static class EarlierJobs
{
    /// <summary>An engine that only looks at them, or cancels them.</summary>
    public static IEngine Engine(BatchFolder folder, Action<string> warn) => folder.ReadPlan().Engine == SlurmEngine.Name
        ? new SlurmEngine(folder, [], [], warn)
        : new LocalEngine(folder, [], null);

    /// <summary>
    /// Those that wait or run. The folder may have been moved off the cluster, so an engine that is absent only warns.
    /// </summary>
    public static IReadOnlyDictionary<BatchJob, bool> Active(BatchFolder folder, Action<string> warn)
    {
        try
        {
            if (folder.HasPlan && new BatchState(folder).Open.Any())
                return Engine(folder, warn).Active();
        }
        catch (InputException unreachable) when (folder.ReadPlan().Engine == SlurmEngine.Name)
        {
            warn($"Slurm cannot be asked about this batch's jobs ({unreachable.Cause}), so they are taken to be over.");
        }
        return new Dictionary<BatchJob, bool>();
    }
}
