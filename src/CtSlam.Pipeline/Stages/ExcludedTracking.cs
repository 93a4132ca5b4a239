using CtSlam.Execution;
using CtSlam.Formats.Reading;
using CtSlam.Geometry;
using CtSlam.Odometry;
using CtSlam.Pipeline.Runs;
using CtSlam.Sensors;

namespace CtSlam.Pipeline.Stages;

/// <summary>
/// Tracks a recording without its excluded spans. Where the track is lost across one, it is tracked through that span instead,
/// whose sweeps still stay out of all results.
/// </summary>
internal static class ExcludedTracking
{
    /// <summary>Takes the sweeps, the times of those that must not be kept, and a listener. Each pass starts afresh.</summary>
    public delegate OdometryResult Tracking(IRecording recording, Func<Timestamp, bool> isExcluded, RunContext context);

    public static OdometryResult Run(RunState run, IRecording recording, Tracking track, RunContext context)
    {
        ExcludedSpan[] spans = Exclusions.Of(run.Settings.Read);
        if (spans.Length == 0)
            return track(recording, _ => false, context);

        Remarks said = new();
        OdometryResult result = track(recording, _ => false, said.Hearing(context));
        Timestamp start = run.RecordingStart;
        ExcludedSpan[] unbridged = Array.FindAll(spans, span => result.WeakSpans.Any(weak =>
            !weak.Trusted && weak.Start - start < span.ToSeconds && span.FromSeconds < weak.End - start));
        if (unbridged.Length == 0 || result.Interrupted)
        {
            said.Tell(context);
            return result;
        }

        context.Note($"the track was lost across {string.Join(" and ", unbridged.Select(span => span.Text))}, "
            + "so the sweeps there carry it through, and are used for nothing else.");
        bool IsExcluded(Timestamp time) => unbridged.Any(span => span.Holds(time - start));
        string[] others = [.. spans.Except(unbridged).Select(span => span.Text)];
        recording = InitialPoses.OpenRecording(run.Request, run.Settings.Read with { Exclude = others }, new());
        result = track(recording, IsExcluded, context);
        return result with
        {
            SweepTimes = [.. result.SweepTimes.Where(time => !IsExcluded(time))],
            Fits = [.. result.Fits.Where(fit => !IsExcluded(fit.Time))],
        };
    }
}
