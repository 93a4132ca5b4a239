using CtSlam.Execution;
using CtSlam.Formats.Reading;
using CtSlam.Formats.Timing;
using CtSlam.Geometry;
using CtSlam.Sensors;

namespace CtSlam.Formats.Sweeps;

/// <summary>Mends the stamps of IMU samples and GNSS fixes, in the order of storing, going by the first lidar's clock.</summary>
/// <param name="name">The sensor's topic or file.</param>
/// <param name="lidar">Asked for only if the stamps have a step; it gives null if there is no lidar.</param>
/// <param name="context">Is told of what was mended.</param>
internal sealed class SampleClock(string name, Func<MendedClock?> lidar, RunContext context)
{
    public List<ImuSample> Mend(IEnumerable<ImuSample> stored)
    {
        // Rows without a time, and a block that was stored twice, are no steps. The former are kept, to be counted.
        List<ImuSample> all = [.. stored], usable = [], rest = [];
        Timestamp[] times = [.. all.Select(sample => sample.Time)];
        if (RoundedStamps.ResolutionSeconds(times) is double resolution
            && RoundedStamps.Spread(times, resolution) is (Timestamp[] even, true))
        {
            context.Warn($"{name}: its stamps are rounded to {Words.Number(resolution)} s; the samples are spaced evenly.");
            return [.. all.Zip(even, (sample, time) => sample with { Time = time })];
        }
        if (ClockStep.Find(times).Count == 0)
            return all;
        HashSet<ImuSample> seen = [];
        all.ForEach(sample => (sample.AngularVelocity.IsFinite && seen.Add(sample) ? usable : rest).Add(sample));
        return Mend([.. usable.Select(sample => sample.Time)], mayStepAlone: true) is Timestamp[] mended
            ? [.. usable.Zip(mended, (sample, time) => sample with { Time = time }), .. rest.Except(seen)]
            : all;
    }

    /// <summary>Receivers fall silent often, so only the steps that the lidar's clock shares are taken out.</summary>
    public List<GnssFix> Mend(IEnumerable<GnssFix> stored)
    {
        List<GnssFix> fixes = [.. stored];
        return Mend([.. fixes.Select(fix => fix.Time)], mayStepAlone: false) is Timestamp[] mended
            ? [.. fixes.Zip(mended, (fix, time) => fix with { Time = time })]
            : fixes;
    }

    private Timestamp[]? Mend(Timestamp[] times, bool mayStepAlone)
    {
        List<ClockStep> steps = ClockStep.Find(times), shared = [], own = [], gaps = [];
        if (steps.Count == 0 || lidar() is not { Stored.Count: > 0 } reference)
            return null;
        double period = Math.Max(ClockStep.PeriodOf(times), ClockStep.PeriodOf(reference.Stored));
        (Timestamp start, Timestamp end) = (reference[0], reference[reference.Stored.Count - 1]);

        // The stamps that the lidar began with stay as they are. A log may also hold other drives, before or after this one.
        int[] bounds = [0, .. steps.Select(step => step.At), times.Length];
        int anchor = bounds
            .Where((from, i) => from < times.Length && times[from] - 1 <= start && start <= times[bounds[i + 1] - 1])
            .FirstOrDefault();
        double shift = 0;
        foreach (ClockStep step in steps)
        {
            bool isWithin = step.At > anchor && step.Before - shift < end;
            ClockStep? match = reference.MendedMatch(step, period);
            if (match is not null)
                shared.Add(match);
            else if (!mayStepAlone || reference.Steps.Any(other => other.Matches(step, period)))
                continue;
            else if (step.Seconds < 0 || (isWithin && step.Seconds > ClockStep.LongestPauseSeconds))
                own.Add(step);
            else if (isWithin)
                gaps.Add(step);
            shift = shared.Concat(own).Where(taken => taken.At > anchor).Sum(taken => taken.Seconds);
        }
        double excess = times[^1] - end - shift;
        if (!MendedClock.Explain([], excess) && MendedClock.Explain(gaps, excess))
            own.AddRange(gaps);
        if (shared.Count + own.Count == 0)
            return null;

        MendedClock clock = new(times, steps, [.. shared.Concat(own).OrderBy(step => step.At)]);
        if (own.Count > 0)
            context.Warn($"{name}: {clock.Describe([.. own.OrderBy(step => step.At)], "sample")}");
        if (shared.Count > 0)
            context.Note($"{name}: the clock stepped when the lidar's did, and its stamps are moved likewise.");
        double atAnchor = ClockStep.ShiftAt(clock.Mended, anchor);
        return [.. Enumerable.Range(0, times.Length).Select(i => clock[i] + atAnchor)];
    }
}
