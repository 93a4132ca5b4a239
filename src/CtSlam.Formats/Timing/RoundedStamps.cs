using CtSlam.Geometry;

namespace CtSlam.Formats.Timing;

/// <summary>Stamps that were written with too few digits, as spreadsheets do, so that runs of them are the same.</summary>
internal static class RoundedStamps
{
    private const int FewestStamps = 6;

    /// <summary>The power of ten that they were rounded to, from a tenth of a second up; null if they were not.</summary>
    public static double? ResolutionSeconds(IReadOnlyList<Timestamp> stamps)
    {
        const long Tenth = 100_000_000, Coarsest = 1_000_000 * Tenth, ParsingError = 1000;
        bool AreMultiplesOf(long step) =>
            stamps.All(stamp => (Math.Abs(stamp.Nanoseconds) + ParsingError) % step <= 2 * ParsingError);
        if (stamps.Count < FewestStamps || !AreMultiplesOf(Tenth))
            return null;
        int[] signs = [.. stamps.Zip(stamps.Skip(1), (a, b) => b.CompareTo(a))];
        if (signs.Any(sign => sign < 0) || 3 * signs.Count(sign => sign == 0) < signs.Length)
            return null;
        long resolution = Tenth;
        while (resolution < Coarsest && AreMultiplesOf(10 * resolution))
            resolution *= 10;
        return resolution / 1e9;
    }

    /// <summary>
    /// Even stamps, on the line through the places where the rounded ones change. Null if they change less than twice.
    /// </summary>
    /// <returns>Also whether each of them would be rounded to about its own stamp, which rules out gaps.</returns>
    public static (Timestamp[] Stamps, bool Fit)? Spread(IReadOnlyList<Timestamp> stamps, double resolutionSeconds)
    {
        (double Index, double Seconds)[] changes = [.. Enumerable.Range(1, stamps.Count - 1)
            .Where(i => stamps[i] != stamps[i - 1]).Select(i => (i - 0.5, stamps[i] - stamps[0] - resolutionSeconds / 2))];
        if (changes.Length < 2)
            return null;
        (double index, double seconds) = (changes.Average(change => change.Index), changes.Average(change => change.Seconds));
        double period = changes.Sum(change => (change.Index - index) * (change.Seconds - seconds))
            / changes.Sum(change => Math.Pow(change.Index - index, 2));
        Timestamp[] even = [.. Enumerable.Range(0, stamps.Count).Select(i => stamps[0] + (seconds + (i - index) * period))];
        return (even, even.Zip(stamps, (a, b) => Math.Abs(a - b)).Max() <= resolutionSeconds / 2 + period);
    }
}
