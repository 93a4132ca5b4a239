using CtSlam.Formats.Reading;
using CtSlam.Formats.Sources;
using CtSlam.Geometry;
using CtSlam.Sensors;

namespace CtSlam.Formats.Streams;

/// <summary>A bag or a capture, once its sensors have been found.</summary>
internal sealed class StreamedRecording(
    string name, string format, IReadOnlyList<(LidarFeed Feed, Pose BodyFromLidar)> lidars, IReadOnlyList<ImuSource> imus,
    IReadOnlyList<GnssSource> gnss) : RecordingSource
{
    public override string Name => name;

    public override string Format => format;

    public override IReadOnlyList<Lidar> Lidars { get; } =
    [
        .. lidars.Select(lidar =>
            new Lidar(lidar.Feed.Name, lidar.BodyFromLidar, int.CreateSaturating(lidar.Feed.ExpectedSweeps))),
    ];

    public override bool IsIndexed => lidars.All(lidar => lidar.Feed.IsIndexed);

    public override IReadOnlyList<ImuSource> Imus => imus;

    public override IReadOnlyList<GnssSource> Gnss => gnss;

    /// <summary>Which moment of a scan without point times its stamp gives.</summary>
    public StampPlace Stamp { get; init; }

    public override TimingHints Timing => new() { Stamp = Stamp };

    public override IReadOnlyList<Timestamp>? StampsOf(int lidar) => lidars[lidar].Feed.ListStamps?.Invoke();

    /// <summary>Each lidar has a reader of its own, since tools that merge bags often write one topic after another.</summary>
    public override IEnumerable<Scan> ReadScans()
    {
        List<IEnumerator<(Timestamp Due, Scan Scan)>> readers = [.. lidars.Select(lidar => Schedule(lidar.Feed).GetEnumerator())];
        try
        {
            List<int> unfinished = [.. Enumerable.Range(0, readers.Count).Where(lidar => Advance(readers[lidar]))];
            while (unfinished.Count > 0)
            {
                int next = unfinished.MinBy(lidar => readers[lidar].Current.Due);
                yield return readers[next].Current.Scan with { Lidar = next };
                if (!Advance(readers[next]))
                    unfinished.Remove(next);
            }
        }
        finally
        {
            readers.ForEach(reader => reader.Dispose());
        }
    }

    /// <summary>
    /// A scan is due at its stamp, unless that leaps ahead of the recorder: it would hold up its lidar for good.
    /// </summary>
    private static IEnumerable<(Timestamp Due, Scan Scan)> Schedule(LidarFeed feed)
    {
        ReceivedScan? last = null;
        foreach (ReceivedScan scan in feed.Read())
        {
            bool leaps = scan.Stamp - last?.Stamp - (scan.Received - last?.Received) > SensorClock.LongestLagSeconds;
            yield return (leaps ? last!.Value.Stamp : scan.Stamp, scan.Scan);
            last = scan;
        }
    }

    private bool Advance(IEnumerator<(Timestamp, Scan)> reader) => InputFiles.Guard(name, reader.MoveNext);
}
