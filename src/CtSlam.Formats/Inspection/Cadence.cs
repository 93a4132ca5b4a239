using CtSlam.Formats.Reading;
using CtSlam.Geometry;
using CtSlam.Solving;

namespace CtSlam.Formats.Inspection;

/// <summary>A time in which a sensor gave nothing.</summary>
internal readonly record struct Gap(Timestamp After, double Seconds);

/// <summary>A sensor's span, rate and gaps.</summary>
internal sealed record Cadence(Timestamp First, Timestamp Last, double? RateHertz, IReadOnlyList<Gap> Gaps)
{
    private const double GapPeriods = 3.5, ShortestGapSeconds = 0.05;

    /// <summary>From rising times; null if there are none.</summary>
    public static Cadence? Of(IReadOnlyList<Timestamp> times)
    {
        if (times.Count == 0)
            return null;

        // Over runs of samples, since some drivers stamp them in bursts.
        int run = Math.Clamp(times.Count / 10, 1, 10);
        double? period = Median.Lower(times.Zip(times.Skip(run), (from, to) => (to - from) / run));
        List<Gap> gaps = [.. times.Zip(times.Skip(1), (from, to) => new Gap(from, to - from))
            .Where(gap => gap.Seconds > ShortestGapSeconds && gap.Seconds > GapPeriods * period)];
        return new(times[0], times[^1], period > 0 ? 1 / period : null, gaps);
    }

    /// <summary>A clause about the gaps, or null if there are none.</summary>
    public string? DescribeGaps()
    {
        const int MostNamed = 5;
        IEnumerable<string> longest = Gaps.OrderByDescending(gap => gap.Seconds).Take(MostNamed).OrderBy(gap => gap.After)
            .Select(gap => $"{Words.Number(gap.Seconds)} s after {Words.Number(gap.After.Seconds)} "
                + $"({Words.Number(gap.After - First)} s in)");
        return Gaps.Count == 0
            ? null
            : $"{Words.Count(Gaps.Count, "gap")}{(Gaps.Count > MostNamed ? ", the longest" : "")}: {string.Join(", ", longest)}";
    }
}
