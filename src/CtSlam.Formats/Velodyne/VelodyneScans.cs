using CtSlam.Execution;
using CtSlam.Formats.Reading;
using CtSlam.Formats.Sources;
using CtSlam.Formats.Streams;
using CtSlam.Geometry;

namespace CtSlam.Formats.Velodyne;

/// <summary>Cuts a stream of Velodyne packets into sweeps, where the azimuth passes zero.</summary>
/// <param name="place">What to call the stream in messages.</param>
/// <param name="sensor">The sensor.</param>
/// <param name="hasGpsTime">Whether its clock is set by GPS.</param>
/// <param name="context">Takes warnings.</param>
internal sealed class VelodyneScans(string place, VelodyneSensor sensor, bool hasGpsTime, RunContext context)
{
    /// <summary>The slowest turn takes 0.2 s, in which the busiest model sends 3,800 packets.</summary>
    private const double LongestTurnSeconds = 0.25;
    private const int MostPackets = 8192, AzimuthJitter = 100;

    public IEnumerable<ReceivedScan> Read(IEnumerable<Packet> packets)
    {
        TurnFilter filter = new(place, context);
        int countBefore = 0;
        foreach ((VelodyneTurn turn, Timestamp received, bool isLast) in Cut(packets))
        {
            Timestamp start = turn.Entries[0].Time;
            Scan scan = new(0, $"{place}, turn at {start}", start, () => VelodyneGeometry.Decode(sensor, turn));
            double share = (turn.Entries[^1].Time - start) * turn.MeasureSpin() / VelodynePacket.AzimuthsPerTurn;
            bool lostPackets = turn.Count < 0.97 * countBefore - 1;
            countBefore = turn.Count;
            if (filter.Keep(scan, share, lostPackets, isLast) is Scan kept)
                yield return new(received, kept);
        }
    }

    /// <summary>Of the first three pieces, one is whole if any is.</summary>
    public int CountPacketsPerTurn(IEnumerable<Packet> packets) =>
        Cut(packets).Take(3).Select(piece => piece.Turn.Count).DefaultIfEmpty(1).Max();

    /// <summary>Every piece, whole or not. Each is valid until the next is asked for.</summary>
    public IEnumerable<(VelodyneTurn Turn, Timestamp Received, bool IsLast)> Cut(IEnumerable<Packet> packets)
    {
        VelodyneClock clock = new(sensor.HasClock, hasGpsTime);
        VelodyneTurn turn = new();
        (int azimuth, Timestamp received) = (0, default(Timestamp));
        foreach (Packet packet in packets.Where(packet => new VelodynePacket(packet.Data.Span).IsValid))
        {
            if (clock.Next(new VelodynePacket(packet.Data.Span).Microseconds, packet.Received) is not Timestamp time)
                continue;
            int cut = FindWrap(new(packet.Data.Span), ref azimuth);
            if (turn.Count > 0 && (time - turn.Entries[0].Time > LongestTurnSeconds || turn.Count >= MostPackets))
                cut = 0;
            turn.AddCopy(packet.Data.Span, time, 0, cut);
            if (cut < VelodynePacket.Blocks)
            {
                if (turn.Count > 0)
                    yield return (turn, received, false);
                turn.Clear();
                turn.AddCopy(packet.Data.Span, time, cut, VelodynePacket.Blocks);
            }
            received = packet.Received;
        }
        if (turn.Count > 0)
            yield return (turn, received, true);
        if (clock.Jumps > 0)
            context.Warn(
                $"{place}: the sensor's clock jumps {Words.Count(clock.Jumps, "time")}; the recorder's clock bridges that.");
    }

    /// <summary>The first block of a new turn, or the number of blocks if none begins.</summary>
    private static int FindWrap(VelodynePacket packet, ref int azimuth)
    {
        int wrap = VelodynePacket.Blocks;
        for (int block = 0; block < VelodynePacket.Blocks; block++)
        {
            if (!packet.IsUsed(block))
                continue;
            if (packet.Azimuth(block) < azimuth - AzimuthJitter)
                wrap = Math.Min(wrap, block);
            azimuth = packet.Azimuth(block);
        }
        return wrap;
    }
}
