using CtSlam.Registration;

namespace CtSlam.Odometry;

/// <summary>A stream of sweeps that can be looked ahead in. Those that were seen stay usable after it has ended.</summary>
internal sealed class SweepQueue(IEnumerable<PatchedSweep> sweeps) : IDisposable
{
    private readonly IEnumerator<PatchedSweep> source = sweeps.GetEnumerator();
    private readonly List<PatchedSweep> waiting = [];

    /// <summary>The next sweep, which is then the caller's; null at the end.</summary>
    public PatchedSweep? Take()
    {
        if (waiting.Count == 0 && !Fetch())
            return null;
        PatchedSweep next = waiting[0];
        waiting.RemoveAt(0);
        return next;
    }

    /// <summary>The next sweeps of all lidars, as far as the first lidar's next so many; fewer at the end.</summary>
    public List<PatchedSweep> PeekAll(int count)
    {
        int length = 0;
        for (int found = 0; found < count && (length < waiting.Count || Fetch()); length++)
            found += waiting[length].Lidar == 0 ? 1 : 0;
        return waiting.GetRange(0, length);
    }

    /// <summary>The first lidar's next so many; fewer at the end.</summary>
    public List<PatchedSweep> Peek(int count) => PeekAll(count).FindAll(sweep => sweep.Lidar == 0);

    public void Dispose() => source.Dispose();

    private bool Fetch()
    {
        if (!source.MoveNext())
            return false;
        waiting.Add(source.Current);
        return true;
    }
}
