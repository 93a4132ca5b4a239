using CtSlam.Geometry;
using CtSlam.Odometry;

namespace CtSlam.Pipeline.Stages;

/// <summary>One warning for all weak spans of one cause, of which a drive of keyframes may have one after every sweep.</summary>
internal readonly record struct WeakSpanWarning(string Sentence, bool Trusted)
{
    public static IEnumerable<WeakSpanWarning> Of(IEnumerable<WeakSpan> spans, Timestamp runStart) => spans
        .GroupBy(span => (span.Cause, span.Trusted))
        .Select(alike => new WeakSpanWarning(Describe([.. alike], runStart), alike.Key.Trusted));

    private static string Describe(WeakSpan[] alike, Timestamp runStart)
    {
        (WeakSpan first, WeakSpan last) = (alike[0], alike[^1]);
        double seconds = alike.Sum(span => span.End - span.Start);
        string when = alike.Length == 1
            ? $"from {first.Start.Seconds:F2} s to {first.End.Seconds:F2} s "
                + $"({first.Start - runStart:F1} s into the run, for {seconds:F1} s)"
            : $"{alike.Length} times between {first.Start - runStart:F1} s and {last.End - runStart:F1} s into the run "
                + $"(for {seconds:F1} s in all; run.json lists them)";
        return $"{when}: {first.Cause.TrimEnd('.')}.{(first.Trusted ? "" : " The trajectory cannot be trusted there.")}";
    }
}
