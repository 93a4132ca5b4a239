using CtSlam.Execution;

namespace CtSlam.Pipeline.Batch;

/// <summary>Something that starts jobs. What became of them is read from the batch's folder.</summary>
internal interface IEngine
{
    /// <summary>
    /// Starts these jobs in order of their steps, or at least those of the first step. It may return before they end.
    /// </summary>
    /// <returns>The jobs that it started.</returns>
    IReadOnlyList<BatchJob> Start(IReadOnlyList<BatchJob> jobs, RunContext context);

    /// <summary>The batch's jobs that wait (false) or run (true) now, whoever started them.</summary>
    IReadOnlyDictionary<BatchJob, bool> Active();

    /// <summary>Ends the jobs that would outlive this process.</summary>
    void Cancel();
}
