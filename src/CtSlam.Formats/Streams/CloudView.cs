using CtSlam.Formats.Points;
using CtSlam.Formats.Sources;
using CtSlam.Formats.Timing;

namespace CtSlam.Formats.Streams;

/// <summary>Which way a cloud looks, and what follows from that for its stamp.</summary>
internal static class CloudView
{
    private const int Sectors = 180;

    /// <summary>The sectors of azimuth in which a scan has returns; none if it is damaged.</summary>
    public static HashSet<int> SectorsOf(Scan scan)
    {
        using RawSweep? raw = scan.TryDecode();
        return raw is null ? [] : [.. Enumerable.Range(0, raw.Points.Count)
            .Select(i => (int)Math.Floor(Sectors * Math.Atan2(raw.Points.Y[i], raw.Points.X[i]) / Math.Tau))];
    }

    /// <summary>
    /// Whether scans were recorded too soon after their stamps for those to be their starts. No lag at all shows nothing:
    /// converters copy the stamp.
    /// </summary>
    public static bool StampsEnds(LidarFeed feed)
    {
        const double Margin = 0.8;
        if (SensorClock.Of(feed) is not { LagSeconds: > 0, PeriodSeconds: <= PointTimes.SlowestTurnSeconds } clock
            || clock.LagSeconds > Margin * clock.PeriodSeconds)
            return false;
        // A lidar with a narrow view has its scan after that share of a turn.
        double share = feed.Read().Take(2).Max(scan => SectorsOf(scan.Scan).Count) / (double)Sectors;
        return clock.LagSeconds < Margin * share * clock.PeriodSeconds;
    }
}
