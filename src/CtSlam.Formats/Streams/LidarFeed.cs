using CtSlam.Formats.Sources;
using CtSlam.Geometry;

namespace CtSlam.Formats.Streams;

/// <summary>One lidar's scans in a bag or a capture.</summary>
/// <param name="Name">Its topic, or its address and port.</param>
/// <param name="ExpectedSweeps">Counted, or worked out from the number of packets.</param>
/// <param name="Read">Streams them from the beginning. Their lidar number is filled in later.</param>
internal sealed record LidarFeed(string Name, long ExpectedSweeps, Func<IEnumerable<ReceivedScan>> Read)
{
    /// <summary>Whether the expected sweeps come from a bag's own count of its messages.</summary>
    public bool IsIndexed { get; init; }

    /// <summary>Lists the scans' stamps without decoding them; null where only decoding shows them.</summary>
    public Func<IReadOnlyList<Timestamp>>? ListStamps { get; init; }

    public LidarFeed Map(Func<Scan, Scan> change) =>
        this with { Read = () => Read().Select(scan => scan with { Scan = change(scan.Scan) }) };
}

/// <summary>A scan, and when the recorder had all of it.</summary>
internal readonly record struct ReceivedScan(Timestamp Received, Scan Scan)
{
    public Timestamp Stamp => Scan.Stamp ?? Received;
}
