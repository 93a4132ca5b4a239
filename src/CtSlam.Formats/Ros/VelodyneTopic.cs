using CtSlam.Execution;
using CtSlam.Formats.Points;
using CtSlam.Formats.Reading;
using CtSlam.Formats.Streams;
using CtSlam.Formats.Velodyne;
using CtSlam.Geometry;

namespace CtSlam.Formats.Ros;

/// <summary>A topic of velodyne_msgs/VelodyneScan: a header, then packets with a stamp each.</summary>
internal static class VelodyneTopic
{
    private const int FewestPacketsInTurn = 20, StampBytes = 8, MessagesLookedAt = 5;
    private const double LeastShareOfTurn = 0.8;

    public static LidarTopic Describe(RosTopic topic, IReadOnlyList<string> paths, OpenRequest request) =>
        new(topic, topic.Peek(message => message.Frame).FirstOrDefault(), LidarTopicKind.Packets,
            () => Open(topic, paths, request));

    private static LidarFeed Open(RosTopic topic, IReadOnlyList<string> paths, OpenRequest request)
    {
        IEnumerable<Packet> packets = topic.ReadHeaded(ReadPackets).SelectMany(message => message);
        List<byte[]> sample = [.. packets.Take(VelodyneSensor.SamplePackets).Select(packet => packet.Data.ToArray())];
        if (sample.Count == 0)
            throw new InputException(
                paths[0], topic.Name, "it holds no valid Velodyne packet", "Check that it was recorded and copied whole.");
        VelodyneSensor sensor = VelodyneSensor.Identify(sample, paths, request);
        int[][] first = [.. topic.ReadHeaded(ReadPackets).Take(MessagesLookedAt)
            .Select(message => message.Select(packet => new VelodynePacket(packet.Data.Span).Azimuth(0)).ToArray())];
        int perMessage = first.Max(azimuths => azimuths.Length);
        if (perMessage >= FewestPacketsInTurn && !ArePartsOfTurns(first))
            return topic.AsFeed((_, message) => Decode(sensor, ReadPackets(message)));

        VelodyneScans scans = new($"{paths[0]}, {topic.Name}", sensor, hasGpsTime: false, request.Context);
        long sweeps = topic.Count * perMessage / scans.CountPacketsPerTurn(packets);
        return new(topic.Name, sweeps, () => scans.Read(packets)) { IsIndexed = true };
    }

    /// <summary>The driver sends a turn a message, but half of one in dual-return mode, or as much as it was told to.</summary>
    private static bool ArePartsOfTurns(int[][] messages)
    {
        int[] azimuths = [.. messages.SelectMany(message => message)];
        // A small step back is jitter, not a whole turn.
        double turns = azimuths.Zip(azimuths.Skip(1), VelodynePacket.Turned)
            .Select(step => (double)step / VelodynePacket.AzimuthsPerTurn).Where(step => step < 0.99).Sum();
        return messages.Length > 1 && turns < LeastShareOfTurn * messages.Length;
    }

    /// <summary>
    /// The sensor's count gives the times within a sweep; the driver's stamps, which jitter, tie it to the bag's clock.
    /// </summary>
    private static RawSweep Decode(VelodyneSensor sensor, List<Packet> packets)
    {
        VelodyneClock clock = new(sensor.HasClock);
        List<(Packet Packet, Timestamp Time)> timed = [];
        foreach (Packet packet in packets)
        {
            if (clock.Next(new VelodynePacket(packet.Data.Span).Microseconds, packet.Received) is Timestamp time)
                timed.Add((packet, time));
        }
        double shift = timed.Select(entry => entry.Packet.Received - entry.Time).Order().ElementAtOrDefault(timed.Count / 2);
        VelodyneTurn turn = new();
        foreach ((Packet packet, Timestamp time) in timed)
            turn.Add(packet.Data, time + shift);
        return VelodyneGeometry.Decode(sensor, turn);
    }

    private static List<Packet> ReadPackets(Headed message)
    {
        WireReader body = message.Body;
        List<Packet> packets = [];
        for (int left = body.Count(StampBytes + VelodynePacket.Bytes); left > 0; left--)
        {
            (Timestamp stamp, ReadOnlyMemory<byte> data) = (body.Time(), body.Bytes(VelodynePacket.Bytes));
            if (new VelodynePacket(data.Span).IsValid)
                packets.Add(new(stamp == default ? message.Stamp : stamp, data));
        }
        return packets;
    }
}
