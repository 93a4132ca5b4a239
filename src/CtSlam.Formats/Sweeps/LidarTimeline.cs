using CtSlam.Formats.Checks;
using CtSlam.Formats.Sources;
using CtSlam.Formats.Timing;
using CtSlam.Geometry;
using CtSlam.Sensors;
using CtSlam.Solving;

namespace CtSlam.Formats.Sweeps;

/// <summary>What the scans on either side of a step in their stamps show.</summary>
internal enum Continuity
{
    /// <summary>The lidar stood still, or its view changes too fast or too little to tell.</summary>
    Unclear,

    /// <summary>They are as alike as any two in a row, while the view is changing: no time was lost between them.</summary>
    Continues,

    Breaks,

    /// <summary>The scans after it were stored before.</summary>
    Repeats,
}

/// <summary>The time of each of one lidar's scans as stored, its steps, and the evidence about each.</summary>
internal sealed class LidarTimeline
{
    /// <summary>How many scans apart the view is expected to have changed.</summary>
    private const int Reach = 5;

    private readonly List<Timestamp> times = [];
    private readonly List<Timestamp?> received = [];
    private readonly Dictionary<int, CoarseScan> views = [];

    /// <summary>Reads all stamps. Scans are decoded only near a step, or if nothing else gives their time.</summary>
    public LidarTimeline(Func<IEnumerable<Scan>> scans, ScanDecoder decoder)
    {
        List<Timestamp?> found = [];
        foreach ((int index, Scan scan) in scans().Index())
        {
            using Sweep? sweep = scan.Stamp is null || decoder.Times.AreAbsolute ? decoder.DecodeQuietly(scan, index) : null;
            found.Add(sweep?.Start ?? (decoder.Times.AreAbsolute ? null : scan.Stamp));
            received.Add(scan.Received);
        }
        PeriodSeconds = Median.Lower(found.Zip(found.Skip(1), (a, b) => b - a).OfType<double>().Where(step => step > 0)) ?? 0;
        int first = found.FindIndex(time => time is not null);
        for (int i = 0; i < found.Count && first >= 0; i++)
            times.Add(found[i] ?? (i < first ? found[first]!.Value - (first - i) * PeriodSeconds : times[^1] + PeriodSeconds));
        Steps = ClockStep.Find(times);

        HashSet<int> wanted = [.. Steps.Where(step => step.Seconds < 0 || IsSteadyAround(step) || IsLong(step))
            .SelectMany(step => Enumerable.Range(step.At - 1 - Reach, 2 * Reach + 2).Append(times.IndexOf(times[step.At])))];
        foreach ((int index, Scan scan) in scans().Take(wanted.DefaultIfEmpty(-1).Max() + 1).Index())
        {
            using Sweep? sweep = wanted.Contains(index) ? decoder.DecodeQuietly(scan, index) : null;
            if (sweep is not null)
                views[index] = new(sweep);
        }
    }

    public IReadOnlyList<Timestamp> Times => times;

    public double PeriodSeconds { get; }

    public IReadOnlyList<ClockStep> Steps { get; }

    public static bool IsLong(ClockStep step) => step.Seconds > ClockStep.LongestPauseSeconds;

    /// <summary>Whether the scans around it come at a lidar's own rate. Keyframes look alike whatever the time between.</summary>
    public bool IsSteadyAround(ClockStep step) =>
        PeriodSeconds <= PointTimes.SlowestTurnSeconds && KeepsPace(i => times[i], step.At - 1, -1)
        && KeepsPace(i => times[i], step.At, 1);

    /// <summary>Whether the recorder's own clock kept the lidar's pace right across the step.</summary>
    public bool RecorderRanOn(ClockStep step) => received[step.At] - received[step.At - 1] is double pause
        && pause > 0 && pause < PeriodSeconds + step.Seconds / 3 && KeepsPace(i => received[i]!.Value, step.At - 1, -1);

    public Continuity ContinuityAt(ClockStep step)
    {
        (int last, int next, int twin) = (step.At - 1, step.At, times.IndexOf(times[step.At]));
        if (twin < next && Difference(twin, next) == 0)
            return Continuity.Repeats;
        double[] near = Known(
            Difference(last - 2, last - 1), Difference(last - 1, last),
            Difference(next, next + 1), Difference(next + 1, next + 2));
        double[] far = Known(Difference(last - Reach, last), Difference(next, next + Reach));
        double across = Difference(last, next);
        return near.Length == 0 ? Continuity.Unclear
            : across > 1.5 * near.Max() ? Continuity.Breaks
            : across < 1.2 * near.Max() && far.Length > 0 && 1.4 * across < far.Min() ? Continuity.Continues
            : Continuity.Unclear;

        static double[] Known(params double[] values) => Array.FindAll(values, double.IsFinite);
    }

    private double Difference(int a, int b) =>
        views.GetValueOrDefault(a)?.DifferenceFrom(views.GetValueOrDefault(b)) ?? double.NaN;

    private bool KeepsPace(Func<int, Timestamp> clock, int from, int direction)
    {
        int to = Math.Clamp(from + direction * Reach, 0, times.Count - 1);
        return Math.Abs((clock(to) - clock(from)) / ((to - from) * PeriodSeconds) - 1) < 0.3;
    }
}
