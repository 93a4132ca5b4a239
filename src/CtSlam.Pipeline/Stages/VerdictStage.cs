using CtSlam.Execution;
using CtSlam.Formats.Runs;
using CtSlam.Odometry;
using CtSlam.Pipeline.Runs;
using CtSlam.Verdicts;

namespace CtSlam.Pipeline.Stages;

/// <summary>Judges the finished trajectory, and tells of all its weak spans.</summary>
internal sealed class VerdictStage : IStage
{
    public string Name => "verdict";

    public void Run(RunState run, RunContext context)
    {
        OdometryResult odometry = run.Odometry;
        List<WeakSpan> spans = Verdict.SpansOf(run.Trajectory, odometry, odometry.Imu is null ? null : run.Recording.ReadImu());
        Pieces pieces = new(spans, run.Summary.Loops.Select(loop => (loop.FromTime, loop.ToTime)), run.FixTimes);
        WeakSpanSummary Judged(WeakSpan span)
        {
            bool tied = span.Trusted || pieces.AreTiedAcross(span);
            // A gap holds no sweep that could be misplaced.
            return tied && !span.Trusted && !odometry.SweepTimes.Any(time => span.Start < time && time < span.End)
                ? new(span.Start, span.End, "there were no sweeps, and a loop or fixes tied the drive across the gap", true, tied)
                : new(span.Start, span.End, span.Cause, span.Trusted, tied);
        }
        run.Summary.WeakSpans = spans.ConvertAll(Judged);
        foreach (WeakSpanWarning warning in WeakSpanWarning.Of(run.Summary.WeakSpans, run.Trajectory.Start, odometry.Fits))
            (warning.Trusted ? context.Warn : context.Distrust)(warning.Sentence);
    }
}
