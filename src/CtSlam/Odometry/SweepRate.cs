using CtSlam.Registration;
using CtSlam.Solving;

namespace CtSlam.Odometry;

/// <summary>Tells a gap from the usual pause between sweeps, which in a thinned recording may be seconds.</summary>
internal sealed class SweepRate(SweepQueue upcoming)
{
    private const int Neighbours = 4;
    private const double GapPauses = 3.5;
    private readonly Queue<double> pausesSeconds = [];

    public void Add(double pauseSeconds)
    {
        pausesSeconds.Enqueue(pauseSeconds);
        if (pausesSeconds.Count > 2 * Neighbours)
            pausesSeconds.Dequeue();
    }

    /// <summary>Whether a pause is much longer than those before and after it.</summary>
    public bool IsGap(double pauseSeconds)
    {
        List<PatchedSweep> next = upcoming.Peek(Neighbours + 1);
        IEnumerable<double> around = pausesSeconds.Concat(next.Zip(next.Skip(1), (earlier, later) => later.Start - earlier.End));
        return pauseSeconds > GapPauses * (Median.Lower(around) ?? 0);
    }
}
