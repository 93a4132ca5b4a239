using CtSlam.Execution;
using CtSlam.Formats.Points;
using CtSlam.Formats.Reading;
using CtSlam.Formats.Sources;
using CtSlam.Formats.Timing;
using CtSlam.Geometry;
using CtSlam.Sensors;

namespace CtSlam.Formats.Streams;

/// <summary>Joins clouds that each hold part of a turn, such as one packet, into sweeps.</summary>
internal sealed class TurnParts(LidarFeed feed, double partSeconds, double turnSeconds, OpenRequest request)
{
    private const string How = "from the stamps of the parts that each turn is joined from";

    /// <summary>Clouds that come less often are taken for whole without being decoded.</summary>
    private const double LongestPartSeconds = 0.075;

    private const int MostParts = 4000;

    /// <summary>The feed as it is, unless its clouds look in one direction after another and then in the first again.</summary>
    public static LidarFeed Join(LidarFeed feed, OpenRequest request)
    {
        if (SensorClock.Of(feed) is not { PeriodSeconds: > 0 and < LongestPartSeconds } || FirstTurn(feed) is not { } stamps)
            return feed;
        (double turnSeconds, int parts) = (stamps[^1] - stamps[0], stamps.Count - 1);
        // Two lidars that fire together on one topic also alternate, but not evenly.
        if (!(turnSeconds > 0) || stamps.Zip(stamps.Skip(1), (a, b) => b - a).Max() > 0.75 * turnSeconds)
            return feed;
        request.Context.Note(
            $"{request.Paths[0]}: the clouds of {feed.Name} are parts of a turn, and about {parts} make a sweep.");
        TurnParts joiner = new(feed, turnSeconds / parts, turnSeconds, request);
        return new(feed.Name, (feed.ExpectedSweeps + parts - 1) / parts, joiner.Read) { IsIndexed = feed.IsIndexed };
    }

    /// <summary>The stamps from the first cloud to the next that looks the same way, if others come between.</summary>
    private static List<Timestamp>? FirstTurn(LidarFeed feed)
    {
        List<Timestamp> stamps = [];
        HashSet<int>? first = null;
        bool hasLeft = false;
        foreach (ReceivedScan scan in feed.Read().Take(MostParts))
        {
            HashSet<int> sectors = CloudView.SectorsOf(scan.Scan);
            if (first is null && sectors.Count == 0)
                continue;
            first ??= sectors;
            stamps.Add(scan.Stamp);
            bool isBack = 2 * sectors.Count(first.Contains) >= Math.Max(1, Math.Min(first.Count, sectors.Count));
            if (isBack && hasLeft)
                return stamps;
            hasLeft |= !isBack && sectors.Count > 0;
            if (scan.Stamp - stamps[0] > (hasLeft ? PointTimes.SlowestTurnSeconds : LongestPartSeconds))
                break;
        }
        return null;
    }

    private static RawSweep? TryDecode(Scan scan, Faults faults)
    {
        try
        {
            return scan.Decode();
        }
        catch (InputException damage)
        {
            faults.Add("parts of turns were damaged and skipped", scan.Place, $"{damage.Cause}; that part is skipped");
            return null;
        }
    }

    /// <summary>A number that grows with each point's time: its time field, or else how far the head had turned.</summary>
    private static double[] Progress(RawSweep part)
    {
        if (part.Times.Length > 0 && Spans.Extent<double>(part.Times) is (double min, double max) && max > min)
            return part.Times.ToArray();
        Sweep points = part.Points;
        double[] azimuths = [.. Enumerable.Range(0, points.Count).Select(i => Math.Atan2(points.Y[i], points.X[i]))];
        double middle = Math.Atan2(azimuths.Sum(Math.Sin), azimuths.Sum(Math.Cos));
        double[] turned = Array.ConvertAll(azimuths, azimuth => Math.IEEERemainder(azimuth - middle, Math.Tau));
        double sense = turned.Select((angle, i) => angle * (i - (turned.Length - 1) / 2.0)).Sum() < 0 ? -1 : 1;
        return Array.ConvertAll(turned, angle => sense * angle);
    }

    private IEnumerable<ReceivedScan> Read()
    {
        Faults faults = new(request.Paths[0], request.Context);
        List<(ReceivedScan Scan, RawSweep Raw)> parts = [];
        try
        {
            foreach (ReceivedScan scan in feed.Read())
            {
                if (parts.Count > 0
                    && (Math.Abs(scan.Stamp - parts[0].Scan.Stamp) > turnSeconds - partSeconds / 2 || parts.Count == MostParts))
                {
                    yield return AsScan(parts);
                    parts.ForEach(part => part.Raw.Dispose());
                    parts.Clear();
                }
                // A cloud can be decoded only while the reader is at it.
                if (TryDecode(scan.Scan, faults) is { } raw)
                    parts.Add((scan, raw));
            }
            if (parts.Count > 0)
                yield return AsScan(parts);
            faults.SumUp();
        }
        finally
        {
            faults.GiveUp();
            parts.ForEach(part => part.Raw.Dispose());
        }
    }

    private ReceivedScan AsScan(List<(ReceivedScan Scan, RawSweep Raw)> parts)
    {
        bool stampsEnds = request.Settings.Stamp is { } given ? given == StampPlace.End
            : parts.Exists(part => part.Raw.Times is [< 0, .., <= 0]);
        Timestamp first = parts.Min(part => part.Scan.Stamp), start = first - (stampsEnds ? partSeconds : 0);
        RawSweep Decode()
        {
            Sweep sweep = Concatenate([.. parts.Where(part => part.Raw.Points.Count > 0)
                .Select(part => (part.Scan.Stamp - first, part.Raw))]);
            (sweep.Start, sweep.DurationSeconds) = (start, (float)(parts.Max(part => part.Scan.Stamp) - first + partSeconds));
            return RawSweep.Timed(sweep, How);
        }
        return new(parts[^1].Scan.Received, new(0, parts[0].Scan.Scan.Place, start, Decode));
    }

    private Sweep Concatenate((double Seconds, RawSweep Raw)[] parts)
    {
        Sweep[] clouds = [.. parts.Select(part => part.Raw.Points)];
        Sweep sweep = new(clouds.Sum(cloud => cloud.Count), clouds.Length > 0 && clouds.All(cloud => cloud.HasRings));
        int at = 0;
        foreach ((double seconds, RawSweep part) in parts)
        {
            part.Points.CopyPointsTo(sweep, at);
            double[] progress = Progress(part);
            (double min, double max) = (progress.Min(), progress.Max());
            foreach (double value in progress)
                sweep.OffsetSeconds[at++] = (float)(seconds + partSeconds * (max - min > 0 ? (value - min) / (max - min) : 0));
        }
        sweep.OtherFields =
        [
            .. clouds.SelectMany(cloud => cloud.OtherFields).GroupBy(field => (field.Name, field.Type))
                .Where(same => same.Count() == clouds.Length)
                .Select(same => same.First() with { Values = [.. same.SelectMany(field => field.Values)] }),
        ];
        return sweep;
    }
}
