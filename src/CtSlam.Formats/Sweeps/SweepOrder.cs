using CtSlam.Formats.Reading;
using CtSlam.Geometry;
using CtSlam.Sensors;

namespace CtSlam.Formats.Sweeps;

/// <summary>Holds a few sweeps back, to put them in order of their end times and to drop repeated stamps and strays.</summary>
/// <param name="lidars">How many there are.</param>
/// <param name="report">Takes a sweep with the kind and the cause of its fault.</param>
internal sealed class SweepOrder(int lidars, Action<Sweep, string, string> report) : IDisposable
{
    public const string Duplicates = "sweeps were duplicates and skipped";

    private const int HeldForEachLidar = 3;
    private const double SameTimeSeconds = 1e-4, StraySeconds = 60;
    private readonly PriorityQueue<(Sweep Sweep, bool CameLate), (Timestamp End, int Arrival)> held = new();
    private readonly Timestamp?[] lastAdded = new Timestamp?[lidars], lastTaken = new Timestamp?[lidars];
    private Timestamp? newest;
    private int arrivals;
    private bool comeCloseTogether;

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
                report(sweep, "sweeps were out of order and sorted", "the sweep is out of order; it is sorted by its stamp");
            newest = lastTaken[sweep.Lidar] = sweep.End;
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
            report(sweep, "sweeps were too far out of order, and skipped",
                $"the sweep is out of order by {Words.Number(Math.Abs(since ?? until ?? 0))} s; it is skipped");
        }
        return isLate || isAlone;
    }

    private bool IsDuplicate(Sweep sweep)
    {
        bool isSameTime = sweep.End - lastTaken[sweep.Lidar] < SameTimeSeconds;
        if (isSameTime)
            report(sweep, Duplicates, "the sweep is a duplicate, with a repeated stamp; it is skipped");
        return isSameTime;
    }
}
