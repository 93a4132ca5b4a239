using CtSlam.Execution;
using CtSlam.Formats.Sources;
using CtSlam.Formats.Timing;
using CtSlam.Geometry;
using CtSlam.Sensors;

namespace CtSlam.Formats.Sweeps;

/// <summary>
/// Takes the steps out of the lidars' clocks, so that time runs on from the first sweep. The whole recording is looked at, so
/// that every range of it gets the same times, but only once some stamp gives cause.
/// </summary>
internal sealed class RecordingClock
{
    /// <summary>Over a shorter gap, a vehicle that slows down sees too little change for the scans alone to decide.</summary>
    private const double LeastLeapSeenSeconds = 1.5;

    private readonly RecordingSource source;
    private readonly ReadSettings settings;
    private readonly RunContext context;
    private readonly Func<int, ScanDecoder> decoderOf;
    private readonly Func<IReadOnlyList<ImuSample>> readImu;
    private readonly Lazy<MendedClock>[] lidars;

    public RecordingClock(RecordingSource source, ReadSettings settings, RunContext context, Func<int, ScanDecoder> decoderOf,
        Func<IReadOnlyList<ImuSample>> readImu)
    {
        (this.source, this.settings, this.context) = (source, settings, context);
        (this.decoderOf, this.readImu) = (decoderOf, readImu);
        lidars = [.. source.Lidars.Select((_, lidar) => new Lazy<MendedClock>(() => Mend(lidar)))];
    }

    /// <summary>Reads the whole recording, if that has not been done yet.</summary>
    public MendedClock Of(int lidar) => lidars[lidar].Value;

    /// <summary>What to subtract from a sweep's times.</summary>
    /// <param name="sweep">Timed as stored.</param>
    /// <param name="previous">The stored start of the one before it in this pass, if there is one.</param>
    public double ShiftOf(Sweep sweep, Timestamp? previous) =>
        lidars[sweep.Lidar].IsValueCreated || GivesCause(sweep, previous)
            ? ClockStep.ShiftAt(Of(sweep.Lidar).Mended, sweep.Number)
            : 0;

    private bool GivesCause(Sweep sweep, Timestamp? previous)
    {
        if (previous is Timestamp start)
            return sweep.Start - start is < 0 or > ClockStep.LeastForwardSeconds;
        if (sweep.Number == 0)
            return false;

        // A range that begins later is compared with the recording's first scans. A motor's rate is good to a few in a thousand.
        List<Timestamp> first = [];
        foreach ((int index, Scan scan) in ScansOf(sweep.Lidar).Take(6).Index())
        {
            using Sweep? early = decoderOf(sweep.Lidar).DecodeQuietly(scan, index);
            if (early is null)
                return true;
            first.Add(early.Start);
        }
        double expected = sweep.Number * ClockStep.PeriodOf(first);
        return Math.Abs(sweep.Start - first[0] - expected) > ClockStep.LeastBackSeconds + 0.002 * expected;
    }

    private IEnumerable<Scan> ScansOf(int lidar) => source.ReadScans().Where(scan =>
    {
        context.Cancellation.ThrowIfCancellationRequested();
        return scan.Lidar == lidar;
    });

    private MendedClock Mend(int lidar)
    {
        LidarTimeline timeline = new(() => ScansOf(lidar), decoderOf(lidar));
        string subject = lidars.Length > 1 ? $"{source.Name}, {source.Lidars[lidar].Name}" : source.Name;
        List<ClockStep> back = [], leaps = [], unclear = [], shared = [];
        foreach (ClockStep step in timeline.Steps)
        {
            Continuity continuity = timeline.ContinuityAt(step);
            if (lidar > 0 && Of(0).MendedMatch(step, timeline.PeriodSeconds) is ClockStep same)
                shared.Add(same);
            else if (step.Seconds < 0 && continuity == Continuity.Breaks)
                ReportBreak(subject, step);
            else if (continuity is Continuity.Breaks or Continuity.Repeats)
                continue;
            else if (step.Seconds < 0)
                back.Add(step);
            else if (LidarTimeline.IsLong(step) || timeline.RecorderRanOn(step))
                leaps.Add(step);
            else if (timeline.IsSteadyAround(step))
                (continuity == Continuity.Continues && step.Seconds > LeastLeapSeenSeconds ? leaps : unclear).Add(step);
        }
        List<ClockStep> own =
            [.. back.Concat(CheckAgainstImu(timeline, [.. back, .. shared], leaps, unclear)).OrderBy(step => step.At)];
        MendedClock clock = new(timeline.Times, timeline.Steps, [.. own.Concat(shared).OrderBy(step => step.At)]);
        if (own.Count > 0)
            context.Warn($"{subject}: {clock.Describe(own, "sweep")}");
        return clock;
    }

    /// <summary>
    /// Which steps forward are leaps. An IMU whose clock ran evenly shows how long the recording truly is. One that shares a step
    /// may show that the motion ran on across it.
    /// </summary>
    private List<ClockStep> CheckAgainstImu(
        LidarTimeline timeline, List<ClockStep> settled, List<ClockStep> leaps, List<ClockStep> unclear)
    {
        if (leaps.Count + unclear.Count == 0 || readImu() is not [_, .., ImuSample last] imu)
            return leaps;
        List<ClockStep> imuSteps = ClockStep.Find([.. imu.Select(sample => sample.Time)]);
        if (imuSteps.Count > 0)
        {
            return [.. leaps, .. unclear.Where(step =>
                imuSteps.Exists(own => own.Matches(step, timeline.PeriodSeconds) && RatesRunOn(imu, own.At)))];
        }
        double excess = timeline.Times[^1] - last.Time - settled.Sum(step => step.Seconds);
        List<ClockStep>[] choices = [[], leaps, [.. leaps, .. unclear]];
        return choices.FirstOrDefault(choice => MendedClock.Explain(choice, excess)) ?? leaps;
    }

    /// <summary>Whether the rates change no more at that sample than at its neighbours, and much more over longer.</summary>
    private static bool RatesRunOn(IReadOnlyList<ImuSample> imu, int at)
    {
        const int Near = 8, Far = 50;
        double Change(int a, int b) =>
            (imu[Math.Max(a, 0)].AngularVelocity - imu[Math.Min(b, imu.Count - 1)].AngularVelocity).Length;
        double usual = 1.2 * Enumerable.Range(at - Near, 2 * Near + 1).Where(i => i != at && i > 0 && i < imu.Count)
            .Max(i => Change(i - 1, i));
        return Change(at - 1, at) <= usual && Math.Min(Change(at - Far, at - 1), Change(at, at + Far)) > 4 * usual;
    }

    private void ReportBreak(string subject, ClockStep step)
    {
        if (step.At > settings.First && step.At - settings.First < (settings.Count ?? int.MaxValue))
        {
            context.Distrust($"{subject}: the clock {step.Describe()} at sweep {step.At}, where the view changes too, as if "
                + $"another recording began. Sweeps are skipped until it catches up: run that part with --first {step.At}.");
        }
    }
}
