using CtSlam.Formats.Runs;
using CtSlam.Geometry;
using CtSlam.Odometry;
using CtSlam.Solving;
using static System.FormattableString;

namespace CtSlam.Pipeline.Stages;

/// <summary>One warning for all weak spans of one cause, of which a drive of keyframes may have one after every sweep.</summary>
internal readonly record struct WeakSpanWarning(string Sentence, bool Trusted)
{
    public static IEnumerable<WeakSpanWarning> Of(
        IEnumerable<WeakSpanSummary> spans, Timestamp runStart, IReadOnlyList<SweepFit> fits) => spans
        .GroupBy(span => (span.Cause, span.Trusted))
        .Select(alike => new WeakSpanWarning(Describe([.. alike], runStart, fits), alike.Key.Trusted));

    private static string Describe(WeakSpanSummary[] alike, Timestamp runStart, IReadOnlyList<SweepFit> fits)
    {
        (Timestamp from, Timestamp to) = (alike[0].FromTime, alike.Max(span => span.ToTime));
        int NumberAt(int index) => Math.Max(index, fits[index].Number);
        int first = Math.Min(fits.Count - 1, Bisection.First(fits.Count, i => fits[i].Time >= from));
        int last = Math.Max(0, Bisection.First(fits.Count, i => fits[i].Time > to) - 1);
        string sweeps = first == last ? $"sweep {NumberAt(first)}"
            : first < last ? $"sweeps {NumberAt(first)} to {NumberAt(last)}"
            : $"between sweeps {NumberAt(last)} and {NumberAt(first)}";
        string range = Invariant($"from {Math.Max(0, from - runStart):F1} s to {to - runStart:F1} s into the run");
        string when = alike.Length == 1
            ? $"{range} ({sweeps})"
            : Invariant($"{alike.Length} times {range} ({sweeps}; {alike.Sum(span => span.ToTime - span.FromTime):F1} s in all, ")
                + "listed in run.json)";
        bool PartsTheDrive(WeakSpanSummary span) => span.FromTime > fits[0].Time && span.ToTime < fits[^1].Time;
        string outcome = alike[0].Trusted ? ""
            : !alike.Any(PartsTheDrive) ? " The trajectory cannot be trusted there."
            : alike.Where(PartsTheDrive).All(span => span.Tied)
                ? " The trajectory cannot be trusted there; a loop or fixes tie what follows to what went before."
                : " The trajectory cannot be trusted there, and nothing ties what follows to what went before.";
        return $"{when}: {alike[0].Cause.TrimEnd('.')}.{outcome}";
    }
}
