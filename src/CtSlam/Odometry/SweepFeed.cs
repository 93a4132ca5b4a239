using System.Collections.Concurrent;
using CtSlam.Execution;
using CtSlam.Geometry;
using CtSlam.Registration;
using CtSlam.Sensors;

namespace CtSlam.Odometry;

/// <summary>Reads and bins sweeps ahead of the solver, and hands them over in order.</summary>
internal static class SweepFeed
{
    /// <summary>
    /// Past this, a recording is taken to have ended: nothing could bridge the gap, and its knots would fill memory.
    /// </summary>
    public const double LongestGapSeconds = 120;

    /// <summary>
    /// Ends early if cancelled, or at a gap that is too long; <paramref name="silenced"/> is then told when that ends.
    /// </summary>
    public static IEnumerable<PatchedSweep> Read(
        IRecording recording, int features, RunContext context, Action<Timestamp>? silenced = null)
    {
        ConcurrentBag<PatchBinner> binners = [];
        PatchedSweep Bin(Sweep sweep)
        {
            PatchBinner binner = binners.TryTake(out PatchBinner? idle) ? idle : new();
            Speckle.Remove(sweep);
            PatchedSweep patched = binner.Bin(sweep);
            binners.Add(binner);
            patched.Shortlist = (features, FeatureSelector.Shortlist(patched, features));
            return patched;
        }
        IEnumerable<Sweep> sweeps = Unbroken(recording, silenced, context.Cancellation);
        return context.Threads > 1 ? Ahead(sweeps, Bin, context.Threads) : sweeps.Select(Bin);
    }

    /// <summary>The gap that ended a recording.</summary>
    public static WeakSpan Silence(Timestamp from, Timestamp to) =>
        new(from, to, $"there were no sweeps for over {LongestGapSeconds} s; run the rest with --first", Trusted: false);

    private static IEnumerable<Sweep> Unbroken(IRecording recording, Action<Timestamp>? silenced, CancellationToken cancellation)
    {
        Timestamp? end = null;
        foreach (Sweep sweep in recording.ReadSweeps())
        {
            if (sweep.Start - end > LongestGapSeconds)
            {
                silenced?.Invoke(sweep.Start);
                sweep.Dispose();
                yield break;
            }
            end = sweep.End;
            bool first = sweep.Lidar == 0;
            yield return sweep;
            if (first && cancellation.IsCancellationRequested)
                yield break;
        }
    }

    private static IEnumerable<PatchedSweep> Ahead(IEnumerable<Sweep> sweeps, Func<Sweep, PatchedSweep> bin, int threads)
    {
        using BlockingCollection<Task<PatchedSweep>> queue = new(Math.Clamp(threads, 4, 8));
        using CancellationTokenSource stop = new();
        Task reader = Task.Factory.StartNew(
            () =>
            {
                try
                {
                    // With two threads the other one is the solver's.
                    foreach (Sweep sweep in sweeps)
                        queue.Add(threads > 2 ? Task.Run(() => bin(sweep)) : Task.FromResult(bin(sweep)), stop.Token);
                }
                finally
                {
                    queue.CompleteAdding();
                }
            },
            CancellationToken.None,
            TaskCreationOptions.LongRunning,
            TaskScheduler.Default);
        try
        {
            foreach (Task<PatchedSweep> next in queue.GetConsumingEnumerable())
                yield return next.GetAwaiter().GetResult();
            reader.GetAwaiter().GetResult();
        }
        finally
        {
            stop.Cancel();
            Task.WaitAny(reader);
        }
    }
}
