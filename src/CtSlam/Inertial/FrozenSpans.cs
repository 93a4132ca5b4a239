using CtSlam.Geometry;
using CtSlam.Sensors;
using CtSlam.Solving;

namespace CtSlam.Inertial;

/// <summary>
/// Finds where a sensor repeats one value under fresh stamps. A coarse sensor at rest and an exact simulator do so too, so a
/// run counts only if the samples beside it have noise that could not have repeated itself.
/// </summary>
internal static class FrozenSpans
{
    private const double ShortestSeconds = 0.25, LeastQuantum = 1e-6;
    private const int FewestRepeats = 5, Neighbours = 16;

    /// <summary>The fourth difference of noise of 0.8 quanta, which repeats on all three axes once in 20 samples.</summary>
    private const double LeastNoiseQuanta = 10;

    /// <summary>In order of time; spans of the two sensors that overlap are one.</summary>
    public static List<ImuSpan> Of(IReadOnlyList<ImuSample> samples)
    {
        // A gyroscope with a dead band reads zero at rest, and an accelerometer never does.
        IEnumerable<ImuSpan> found = Runs(samples, sample => sample.AngularVelocity, zeroIsFrozen: false, "its gyroscope")
            .Concat(Runs(samples, sample => sample.SpecificForce, zeroIsFrozen: true, "its accelerometer"));
        List<ImuSpan> spans = [];
        foreach (ImuSpan span in found.OrderBy(span => span.From))
        {
            if (spans is [.., ImuSpan last] && span.From <= last.To)
                spans[^1] = new(last.From, span.To > last.To ? span.To : last.To, "it is frozen");
            else
                spans.Add(span);
        }
        return spans;
    }

    private static IEnumerable<ImuSpan> Runs(
        IReadOnlyList<ImuSample> samples, Func<ImuSample, Vec3> sensor, bool zeroIsFrozen, string name)
    {
        Vec3[] values = [.. samples.Select(sensor)];
        double quantum = Math.Max(LeastQuantum, Differences(values).Select(step => step.Length).Where(step => step > 0)
            .DefaultIfEmpty().Min());
        for (int first = 0, end; first < values.Length; first = end)
        {
            for (end = first + 1; end < values.Length && values[end] == values[first];)
                end++;
            if (end - first <= FewestRepeats || samples[end - 1].Time - samples[first].Time < ShortestSeconds)
                continue;
            bool frozen = values[first] == Vec3.Zero ? zeroIsFrozen
                : (first >= Neighbours && IsNoisy(values[(first - Neighbours)..first], quantum))
                || (end + Neighbours <= values.Length && IsNoisy(values[end..(end + Neighbours)], quantum));
            if (frozen && !IsFullScale(values, first, end))
                yield return new(samples[first].Time, samples[end - 1].Time, $"{name} is frozen");
        }
    }

    /// <summary>An extreme that is reached again and again is clipping, and is named as that.</summary>
    private static bool IsFullScale(Vec3[] values, int first, int end) =>
        (Array.IndexOf(values, values[first]) < first || Array.IndexOf(values, values[first], end) >= 0)
        && Enumerable.Range(0, 3).Any(axis => values[first][axis] != 0
            && Array.TrueForAll(values, value => value[axis] / values[first][axis] <= 1));

    /// <summary>Each further difference of smooth motion is much smaller than the last, and each of noise is larger.</summary>
    private static bool IsNoisy(Vec3[] values, double quantum)
    {
        static double Typical(Vec3[] steps) => Median.Lower(steps.Select(step => step.Length)) ?? 0;
        Vec3[] third = Differences(Differences(Differences(values)));
        return Typical(Differences(third)) > Math.Max(LeastNoiseQuanta * quantum, Typical(third) / 2);
    }

    private static Vec3[] Differences(Vec3[] values) => [.. values.Zip(values.Skip(1), (before, after) => after - before)];
}
