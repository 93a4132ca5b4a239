using CtSlam.Geometry;
using static System.FormattableString;

namespace CtSlam.Sensors;

/// <summary>Puts all the spans of one kind of fault into one clause.</summary>
internal static class SpanList
{
    private const int MostNamed = 4;
    private const double LeastPauseSeconds = 0.5;

    /// <summary>The parts of some spans that lie within a run, with close ones joined; null if there are none.</summary>
    public static string? Describe(IEnumerable<(Timestamp From, Timestamp To)> spans, Timestamp start, Timestamp end)
    {
        List<(double From, double To)> joined = [];
        foreach ((Timestamp from, Timestamp to) in spans.Where(span => span.To > start && span.From < end).Order())
        {
            double until = Math.Min(to - start, end - start);
            if (joined.Count > 0 && from - start - joined[^1].To < LeastPauseSeconds)
                joined[^1] = (joined[^1].From, Math.Max(joined[^1].To, until));
            else
                joined.Add((Math.Max(0, from - start), until));
        }
        string more = joined.Count > MostNamed ? $" and in {joined.Count - MostNamed} later spans" : "";
        IEnumerable<string> named = joined.Take(MostNamed).Select(span => Invariant($"{span.From:F2} to {span.To:F2} s"));
        return joined.Count == 0 ? null : $"from {string.Join(", ", named)} into the run{more}";
    }
}
