using CtSlam.Formats.Reading;
using CtSlam.Formats.Sources;
using CtSlam.Formats.Timing;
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
    /// A scan is due at its stamp, less any step that its clock took back, or ahead of the recorder's: its lidar would otherwise
    /// run ahead of the others, or be held up for good.
    /// </summary>
    private static IEnumerable<(Timestamp Due, Scan Scan)> Schedule(LidarFeed feed)
    {
        ReceivedScan? last = null;
        (double shift, double period) = (0, 0);
        foreach (ReceivedScan scan in feed.Read())
        {
            double step = scan.Stamp - last?.Stamp ?? 0, ahead = step - (scan.Received - last?.Received ?? 0);
            if (shift != 0 && Math.Abs(shift + step) < ClockStep.LeastForwardSeconds)
                shift = 0;
            else if (step < -ClockStep.LeastForwardSeconds || ahead > SensorClock.LongestLagSeconds)
                shift += step - period;
            else if (step is > 0 and < PointTimes.SlowestTurnSeconds)
                period = step;
            yield return (scan.Stamp - shift, scan.Scan with { Received = scan.Received });
            last = scan;
        }
    }

    private bool Advance(IEnumerator<(Timestamp, Scan)> reader) => InputFiles.Guard(name, reader.MoveNext);
}
