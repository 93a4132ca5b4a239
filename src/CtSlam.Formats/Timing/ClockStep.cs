using CtSlam.Formats.Reading;
using CtSlam.Geometry;
using CtSlam.Solving;

namespace CtSlam.Formats.Timing;

/// <summary>A lasting break in a sensor's cadence. One forwards is either a leap of the clock or a true gap.</summary>
/// <param name="At">The index of the first stamp after it, in the order of storing.</param>
/// <param name="Before">The last stamp before it, as stored.</param>
/// <param name="Seconds">How much later than the cadence the stamps are from there on.</param>
internal sealed record ClockStep(int At, Timestamp Before, double Seconds)
{
    /// <summary>Smaller steps cannot be told from a few lost sweeps, or from jitter.</summary>
    public const double LeastForwardSeconds = 0.9, LeastBackSeconds = 0.15;

    /// <summary>A sensor is seldom silent for so long within one recording.</summary>
    public const double LongestPauseSeconds = 1800;

    /// <summary>So many stamps on either side must agree, which a few that are swapped or wild do not.</summary>
    private const int Witnesses = 7;

    /// <summary>The usual time from one stamp to the next; zero if they never rise.</summary>
    public static double PeriodOf(IReadOnlyList<Timestamp> stamps) =>
        Median.Lower(stamps.Zip(stamps.Skip(1), (a, b) => b - a).Where(step => step > 0)) ?? 0;

    public static List<ClockStep> Find(IReadOnlyList<Timestamp> stamps)
    {
        double period = PeriodOf(stamps), leastForward = Math.Max(LeastForwardSeconds, 2 * period);
        bool IsSteady(int i) => stamps[i] >= stamps[i - 1] && stamps[i] - stamps[i - 1] < period + leastForward;
        double Lateness(int from, int to, int origin) => Median.Lower(
            Enumerable.Range(from, to - from).Select(i => stamps[i] - stamps[origin] - (i - origin) * period))!.Value;

        List<ClockStep> steps = [];
        for (int i = 2; i < stamps.Count - 1; i++)
        {
            double seconds = stamps[i] - stamps[i - 1] - period;
            (int from, int to) = (Math.Max(0, i - Witnesses), Math.Min(stamps.Count, i + Witnesses));
            bool breaks = seconds >= leastForward || (stamps[i] < stamps[i - 1] && seconds <= -LeastBackSeconds);
            if (breaks && IsSteady(i - 1) && IsSteady(i + 1) && stamps[from] != stamps[i - 1]
                && Math.Abs(Lateness(i, to, i) - Lateness(from, i, i) - seconds) < 0.4 * Math.Abs(seconds))
            {
                steps.Add(new(i, stamps[i - 1], seconds));
            }
        }
        return WithoutMisplacedBlocks(steps, stamps, period);
    }

    /// <summary>What to subtract from the stamp of that index.</summary>
    public static double ShiftAt(IReadOnlyList<ClockStep> steps, int index)
    {
        double seconds = 0;
        for (int i = 0; i < steps.Count && steps[i].At <= index; i++)
            seconds += steps[i].Seconds;
        return seconds;
    }

    /// <summary>Whether both are the same event, seen by sensors of which the slower has that period.</summary>
    public bool Matches(ClockStep other, double periodSeconds) =>
        Math.Abs(Seconds - other.Seconds) < 0.15 + 1.5 * periodSeconds && Math.Abs(Before - other.Before) < 1 + periodSeconds;

    /// <summary>Such as "stepped back by 3 s".</summary>
    public string Describe() => $"{(Seconds < 0 ? "stepped back" : "jumped forward")} by " + Math.Abs(Seconds) switch
    {
        < 7200 and double seconds => $"{Words.Number(seconds)} s",
        < 172_800 and double seconds => $"{Words.Number(Math.Round(seconds / 3600, 1))} hours",
        double seconds => $"{Words.Number(Math.Round(seconds / 86_400))} days",
    };

    /// <summary>A block of stamps that takes up just where another left off is only stored in the wrong place.</summary>
    private static List<ClockStep> WithoutMisplacedBlocks(List<ClockStep> steps, IReadOnlyList<Timestamp> stamps, double period)
    {
        int[] bounds = [0, .. steps.Select(step => step.At), stamps.Count];
        HashSet<int> seams = [];
        for (int earlier = 0; earlier <= steps.Count && steps.Count > 0; earlier++)
        {
            for (int later = 0; later <= steps.Count; later++)
            {
                double pause = stamps[bounds[later]] - stamps[bounds[earlier + 1] - 1];
                if (later != earlier && pause > 0 && pause < 2.5 * period)
                    seams.UnionWith([bounds[earlier], bounds[earlier + 1], bounds[later], bounds[later + 1]]);
            }
        }
        return steps.FindAll(step => !seams.Contains(step.At));
    }
}
