using CtSlam.Geometry;
using CtSlam.Solving;

namespace CtSlam.Mapping.Deskewing;

/// <summary>The times that a series of samples vouches for: its span, without its gaps.</summary>
internal sealed class Coverage
{
    private const double GapInUsualSteps = 5;
    private readonly (Timestamp From, Timestamp To)[] gaps;
    private readonly string subject;

    /// <param name="subject">What to call the samples in a message.</param>
    /// <param name="times">At least two, rising.</param>
    /// <param name="shortestGapSeconds">A pause up to this is interpolated, however frequent the samples are.</param>
    public Coverage(string subject, IReadOnlyList<Timestamp> times, double shortestGapSeconds = 0)
    {
        double usualStep = Median.Lower(times.Zip(times.Skip(1), (from, to) => to - from)) ?? 0;
        gaps = [.. times.Zip(times.Skip(1))
            .Where(step => step.Second - step.First > Math.Max(shortestGapSeconds, GapInUsualSteps * usualStep))];
        (this.subject, Start, End) = (subject, times[0], times[^1]);
    }

    public Timestamp Start { get; }

    public Timestamp End { get; }

    /// <summary>Where a span reaches that is not covered, in words; null if all of it is.</summary>
    public string? Lacks(Timestamp from, Timestamp to)
    {
        if (from < Start || to > End)
            return $"outside {subject}, from {Start} s to {End} s";
        int next = Bisection.First(gaps.Length, gap => gaps[gap].To > from);
        return next < gaps.Length && gaps[next].From < to
            ? $"into a gap of {subject}, from {gaps[next].From} s to {gaps[next].To} s"
            : null;
    }
}
