namespace CtSlam.Execution;

/// <summary>How long-running work talks to its caller. The callbacks may come from any thread.</summary>
public sealed record RunContext
{
    /// <summary>The most threads to use. Results do not depend on it.</summary>
    public int Threads { get; init; } = Environment.ProcessorCount;

    /// <summary>Asks the work to stop early.</summary>
    public CancellationToken Cancellation { get; init; }

    /// <summary>Takes a sentence about something that looks wrong.</summary>
    public Action<string> Warn { get; init; } = _ => { };

    /// <summary>
    /// Takes a sentence about something that makes the result untrustworthy. Unless it is set, <see cref="Warn"/> takes it.
    /// </summary>
    public Action<string> Distrust { get => field ?? Warn; init; }

    /// <summary>Takes a sentence about something that was inferred or corrected as a matter of course.</summary>
    public Action<string> Note { get; init; } = _ => { };

    /// <summary>Takes the name of each stage as it begins, such as "odometry" or "map".</summary>
    public Action<string> BeginStage { get; init; } = _ => { };

    /// <summary>Takes the share of the current stage that is done, from 0 to 1.</summary>
    public Action<double> Progress { get; init; } = _ => { };

    /// <summary>The threads that are left while one reads ahead.</summary>
    internal RunContext BesideReader() => this with { Threads = Math.Max(1, Threads - 1) };

    /// <summary>Maps items in parallel, keeping their order.</summary>
    internal TResult[] Select<T, TResult>(IReadOnlyList<T> items, Func<T, TResult> map)
    {
        TResult[] results = new TResult[items.Count];
        ForEach(results.Length, i => results[i] = map(items[i]));
        return results;
    }

    /// <summary>Runs independent jobs. Each must write to a place of its own, so that their order cannot matter.</summary>
    internal void ForEach(int count, Action<int> job)
    {
        if (Threads > 1 && count > 1)
        {
            // One job at a time, in order: Parallel.For would deal out runs of them, and jobs differ much in size.
            int taken = 0;
            Parallel.For(0, Math.Min(Threads, count), (_, loop) =>
            {
                while (!loop.IsExceptional && Interlocked.Increment(ref taken) is int next && next <= count)
                    job(next - 1);
            });
            return;
        }
        for (int i = 0; i < count; i++)
            job(i);
    }
}
