using CtSlam.Formats.Reading;
using CtSlam.Sensors;

namespace CtSlam.Formats.Inspection;

/// <summary>What shows of a frozen receiver without a run: it holds one place, but reaches or leaves it at full speed.</summary>
internal static class HeldFixes
{
    private const double LeastSeconds = 3, LeastMetresPerSecond = 2, MetresPerDegree = 111_000;

    /// <summary>A clause about the first such span, or null if there is none.</summary>
    public static string? Describe(IReadOnlyList<GnssFix> fixes)
    {
        bool IsFast(int i) => i >= 0 && i + 1 < fixes.Count && SpeedBetween(fixes[i], fixes[i + 1]) > LeastMetresPerSecond;
        List<(GnssFix From, GnssFix To)> spans = [];
        for (int first = 0, last; first < fixes.Count; first = last + 1)
        {
            for (last = first; last + 1 < fixes.Count && fixes[last + 1].IsAt(fixes[first]);)
                last++;
            if (fixes[last].Time - fixes[first].Time >= LeastSeconds && (IsFast(first - 1) || IsFast(last)))
                spans.Add((fixes[first], fixes[last]));
        }
        return spans is not [(GnssFix from, GnssFix to), ..] ? null
            : $"the fixes seem frozen in {Words.Count(spans.Count, "span")}, first for {Words.Number(to.Time - from.Time)} s "
                + $"from {Words.Number(from.Time - fixes[0].Time)} s in; a run checks them against the lidar";
    }

    private static double SpeedBetween(GnssFix a, GnssFix b) => MetresPerDegree / (b.Time - a.Time) * double.Hypot(
        b.LatitudeDegrees - a.LatitudeDegrees,
        (b.LongitudeDegrees - a.LongitudeDegrees) * Math.Cos(double.DegreesToRadians(a.LatitudeDegrees)));
}
