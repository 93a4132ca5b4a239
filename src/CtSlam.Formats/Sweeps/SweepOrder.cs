using System.IO.Hashing;
using System.Runtime.InteropServices;
using CtSlam.Formats.Reading;
using CtSlam.Geometry;
using CtSlam.Sensors;

namespace CtSlam.Formats.Sweeps;

/// <summary>Holds a few sweeps back, to put them in order of their end times and to drop repeats and strays.</summary>
internal sealed class SweepOrder(int lidars, Faults faults) : IDisposable
{
    private const int HeldForEachLidar = 3, FingerprintPoints = 4096;
    private const double SameTimeSeconds = 1e-4, StraySeconds = 60;
    private readonly PriorityQueue<(Sweep Sweep, bool CameLate), (Timestamp End, int Arrival)> held = new();
    private readonly Timestamp?[] lastAdded = new Timestamp?[lidars];
    private readonly Seen?[] lastSeen = new Seen?[lidars];
    private Timestamp? newest;
    private int arrivals;
    private bool comeCloseTogether;

    public int Taken { get; private set; }

    public void Add(Sweep sweep)
    {
        double? step = sweep.End - lastAdded[sweep.Lidar];
        comeCloseTogether |= step is > 0 and < StraySeconds;
        lastAdded[sweep.Lidar] = sweep.End;
        held.Enqueue((sweep, step is < -SameTimeSeconds and > -StraySeconds), (sweep.End, arrivals++));
    }

    /// <summary>The next sweep, or null if more must be added first.</summary>
    public Sweep? Take(bool atEnd)
    {
        while (held.Count > (atEnd ? 0 : HeldForEachLidar * lidars))
        {
            (Sweep sweep, bool cameLate) = held.Dequeue();
            if (IsMisplaced(sweep) || IsDuplicate(sweep))
            {
                sweep.Dispose();
                continue;
            }
            if (cameLate)
                faults.Add("sweeps were out of order and sorted",
                    $"{sweep.Place}: the sweep is out of order; it is sorted by its stamp.");
            newest = sweep.End;
            Taken++;
            return sweep;
        }
        return null;
    }

    public void Dispose()
    {
        while (held.TryDequeue(out (Sweep Sweep, bool) left, out _))
            left.Sweep.Dispose();
    }

    /// <summary>Too late to be sorted in, or alone in time, far from the sweeps on both sides.</summary>
    private bool IsMisplaced(Sweep sweep)
    {
        double? since = sweep.End - newest;
        double? until = held.TryPeek(out _, out (Timestamp End, int) next) ? next.End - sweep.End : null;
        bool isLate = since < 0, isAlone = comeCloseTogether && !(since < StraySeconds) && !(until < StraySeconds);
        if (isLate || isAlone)
        {
            faults.Add("sweeps were too far out of order, and skipped",
                $"{sweep.Place}: the sweep is out of order by {Words.Number(Math.Abs(since ?? until ?? 0))} s; it is skipped.");
        }
        return isLate || isAlone;
    }

    /// <summary>
    /// The same points twice are a copy only where sweeps otherwise differ: a simulator at rest may have no noise.
    /// </summary>
    private bool IsDuplicate(Sweep sweep)
    {
        ulong fingerprint = XxHash3.HashToUInt64(
            MemoryMarshal.AsBytes(sweep.X[..Math.Min(sweep.Count, FingerprintPoints)]), sweep.Count)
            ^ XxHash3.HashToUInt64(MemoryMarshal.AsBytes(sweep.Y[Math.Max(0, sweep.Count - FingerprintPoints)..]));
        Seen? last = lastSeen[sweep.Lidar];
        lastSeen[sweep.Lidar] = new(sweep.End, fingerprint, IsNew: last is not null && last.Fingerprint != fingerprint);
        bool isSameTime = sweep.End - last?.End < SameTimeSeconds;
        if (!isSameTime && !(last is { IsNew: true } && last.Fingerprint == fingerprint))
            return false;
        string sign = isSameTime ? "a repeated stamp" : "the points of the one before";
        faults.Add("sweeps were duplicates and skipped", $"{sweep.Place}: the sweep is a duplicate, with {sign}; it is skipped.");
        return true;
    }

    private sealed record Seen(Timestamp End, ulong Fingerprint, bool IsNew);
}
