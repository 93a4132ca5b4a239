using CtSlam.Formats.Points;
using CtSlam.Formats.Reading;
using CtSlam.Formats.Text;
using CtSlam.Sensors;
using CtSlam.Solving;

namespace CtSlam.Formats.Timing;

/// <summary>
/// How to read a time field, as its values show. Its name says little: drivers use the same names for different units.
/// </summary>
/// <param name="UnitSeconds">What one of its units is.</param>
/// <param name="IsAbsolute">Whether it is a clock's reading, not an offset from the scan's stamp.</param>
/// <param name="UsualSpan">From a whole sweep's first point to its last, in its units.</param>
/// <param name="IsSpinning">Whether time follows azimuth.</param>
/// <param name="Description">All of that in words.</param>
internal sealed record TimeEncoding(double UnitSeconds, bool IsAbsolute, double UsualSpan, bool IsSpinning, string Description)
{
    /// <summary>Units are a thousand apart, so only one of them makes a sweep last between 1.5 ms and this.</summary>
    private const double LongestSweepSeconds = 1.5;

    public double UsualSeconds => UsualSpan * UnitSeconds;

    /// <summary>The end where offsets are negative, and otherwise the start.</summary>
    public StampPlace Stamp { get; private init; }

    /// <summary>Null if the scans have no time field, or one that cannot tell their points apart.</summary>
    public static TimeEncoding? Find(TimingSurvey survey, double? periodSeconds)
    {
        List<TimeSample> samples = [.. survey.Samples.Where(sample => sample.Varies)];
        if (survey.Layout?.Time is not PointField field || samples.Count == 0)
            return null;

        // The upper median: some of these sweeps may have lost packets.
        double span = -Median.Lower(samples.Select(sample => -sample.Span))!.Value;
        double advance = Median.Lower(samples.Zip(samples.Skip(1), (a, b) => Math.Abs(b.Min - a.Min))) ?? 0;
        double unit = field.UnitSeconds ?? TimeUnits.LargestWithin(span, LongestSweepSeconds);
        // The offsets of a view that was cut from a turn begin late, but within the turn.
        bool absolute = advance > span / 2
            || Math.Abs(samples[^1].Min) > Math.Max(2 * span, PointTimes.SlowestTurnSeconds / unit);
        // LAS defines its time as seconds, and a cloud that took longer than that is no sweep.
        if (unit == 0 || (unit != 1 && field == survey.Layout.Find("gpstime")))
            return null;

        string unitName = TimeUnits.NameOf(unit);
        bool isShare = span is > 0.9 and <= 1 && periodSeconds is null;
        if (!absolute && field.UnitSeconds is null && (isShare || span * unit > 2.5 * periodSeconds))
        {
            unit = (periodSeconds ?? PointTimes.UsualPeriodSeconds) / span;
            unitName = $"a scale of {Words.Number(span)} to a sweep";
        }
        string name = survey.Layout.TimeNanoseconds is PointField fraction ? $"{field.Name} and {fraction.Name}" : field.Name;
        StampPlace stamp = !absolute && samples[0].Max < 0.1 * span ? StampPlace.End : StampPlace.Start;
        string origin = absolute
            ? "absolute"
            : stamp == StampPlace.End ? "up to a stamp at the sweep's end" : "from the scan's stamp";
        string description = $"field {Words.Quote(name)} ({field.Type.ToString().ToLowerInvariant()}) in {unitName}, {origin}";
        return new(unit, absolute, span, samples.Any(sample => sample.FollowsAzimuth), description) { Stamp = stamp };
    }

    /// <summary>Sets a sweep's offsets and duration, after repairing stray times; null if its times are of no use.</summary>
    /// <returns>The field's earliest time in seconds, and whether any was repaired.</returns>
    public (double FirstSeconds, bool HadStrays)? TrySetOffsets(RawSweep raw)
    {
        if (raw.Layout?.Time is not PointField field)
            return null;
        bool hadFalseZeros = IsSpinning && !IsAbsolute && LostPackets.EraseFalseZeros(raw, UsualSpan);
        (double min, double max) = Spans.Extent<double>(raw.Times);
        bool hadStrays = hadFalseZeros || !(max - min < 2 * UsualSpan);
        if (hadStrays)
        {
            if (TimeSample.Of(raw) is not { Varies: true } good || good.Span > 20 * UsualSpan)
                return null;
            LostPackets.RepairTimes(raw, good.Min, good.Max);
            (min, max) = Spans.Extent<double>(raw.Times);
        }
        if (!(max > min) || TimeSample.IsTooCoarse(field, min, max))
            return null;

        Spans.Rebase(raw.Times, min, UnitSeconds, raw.Points.OffsetSeconds);
        raw.Points.DurationSeconds = (float)((max - min) * UnitSeconds);
        return (min * UnitSeconds, hadStrays);
    }
}
