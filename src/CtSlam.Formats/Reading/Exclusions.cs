using System.Globalization;
using CtSlam.Execution;
using CtSlam.Geometry;
using CtSlam.Sensors;

namespace CtSlam.Formats.Reading;

/// <summary>A span that is left out of a recording, in seconds from its start.</summary>
internal sealed record ExcludedSpan(string Text, double FromSeconds, double ToSeconds)
{
    public bool Holds(double seconds) => FromSeconds <= seconds && seconds <= ToSeconds;
}

/// <summary>The spans of <see cref="ReadSettings.Exclude"/>. A sweep is left out if its middle lies in one.</summary>
internal static class Exclusions
{
    public static ExcludedSpan[] Of(ReadSettings settings) => Array.ConvertAll(settings.Exclude ?? [], Parse);

    public static Timestamp StartOf(IEnumerable<Sweep> sweeps)
    {
        using Sweep first = sweeps.First();
        return first.Start;
    }

    /// <summary>The sweeps that lie in no span.</summary>
    /// <param name="sweeps">It disposes of those that it leaves out.</param>
    /// <param name="spans">If there are none, the start is not asked for.</param>
    /// <param name="start">When the whole recording starts.</param>
    /// <param name="context">Is warned of a span that held no sweep.</param>
    public static IEnumerable<Sweep> Apply(
        IEnumerable<Sweep> sweeps, ExcludedSpan[] spans, Lazy<Timestamp> start, RunContext context)
    {
        HashSet<ExcludedSpan> met = [];
        bool isAnyLeft = spans.Length == 0;
        foreach (Sweep sweep in sweeps)
        {
            if (Array.FindAll(spans, span => span.Holds(sweep.Middle - start.Value)) is [_, ..] holding)
            {
                met.UnionWith(holding);
                sweep.Dispose();
                continue;
            }
            isAnyLeft |= sweep.Lidar == 0;
            yield return sweep;
        }
        if (!isAnyLeft)
            throw new InputException("--exclude", null, "it leaves no sweep", "Give shorter spans.");
        foreach (ExcludedSpan span in spans.Except(met))
            context.Warn($"the excluded span {span.Text} holds no sweep. It counts in seconds from the recording's start.");
    }

    private static ExcludedSpan Parse(string text)
    {
        static double Seconds(string bound, double open) => bound.Length == 0 ? open
            : double.TryParse(bound, NumberStyles.Float, CultureInfo.InvariantCulture, out double seconds) ? seconds : double.NaN;
        ExcludedSpan? span = text.Split("..", StringSplitOptions.TrimEntries) is [string from, string to and not ['.', ..]]
            ? new(text, Seconds(from, 0), Seconds(to, double.PositiveInfinity))
            : null;
        return span?.FromSeconds >= 0 && span.FromSeconds < span.ToSeconds ? span : throw new InputException(
            "--exclude", null, $"{Words.Quote(text)} is no span",
            "Give its beginning and its end in seconds from the recording's start, as in 12.5..40.");
    }
}
