using CtSlam.Execution;
using CtSlam.Formats.Points;
using CtSlam.Formats.Sources;
using CtSlam.Formats.Streams;
using CtSlam.Geometry;

namespace CtSlam.Formats.Ouster;

/// <summary>Gathers an Ouster's lidar packets into sweeps, on the sensor's own clock.</summary>
/// <param name="place">What to call the stream in messages.</param>
/// <param name="metadata">The sensor.</param>
/// <param name="context">Takes warnings.</param>
internal sealed class OusterScans(string place, OusterMetadata metadata, RunContext context)
{
    private const string PointTimes = "each column's own timestamp, from the Ouster's packets";

    /// <summary>A packet of one of the last few frames is late. From further back, the sensor has restarted.</summary>
    private const int LateFrames = 2;

    private readonly OusterGeometry geometry = new(metadata);

    public IEnumerable<ReceivedScan> Read(IEnumerable<Packet> packets)
    {
        OusterFrame frame = new(metadata);
        TurnFilter turns = new(place, context);
        (uint number, Timestamp received) = (0, default(Timestamp));
        foreach (Packet packet in packets.Where(HasRightSize))
        {
            uint next = metadata.Packets.FrameOf(packet.Data.Span);
            if (frame.Count > 0 && next != number)
            {
                if ((ushort)(number - next) <= LateFrames)
                    continue;
                if (Finish(frame, number, turns, isLast: false) is Scan scan)
                    yield return new(received, scan);
                frame.Clear();
            }
            (number, received) = (next, packet.Received);
            frame.Add(packet.Data.Span);
        }
        if (frame.Count > 0 && Finish(frame, number, turns, isLast: true) is Scan last)
            yield return new(received, last);
    }

    private bool HasRightSize(Packet packet)
    {
        bool fits = metadata.Packets.Fits(packet.Data.Length);
        if (!fits)
            context.Warn($"{place}: packets that do not have the metadata's {metadata.Packets.PacketBytes} bytes are left out.");
        return fits;
    }

    private Scan? Finish(OusterFrame frame, uint number, TurnFilter turns, bool isLast)
    {
        (Timestamp start, Timestamp end) = frame.Settle();
        RawSweep Decode() => RawSweep.Timed(geometry.Decode(frame, start, end), PointTimes);
        Scan scan = new(0, $"{place}, frame {number}", start, Decode);
        // The odd column is marked invalid even in a sound stream.
        bool lostPackets = frame.Count <= metadata.WindowColumns - metadata.Packets.ColumnsPerPacket;
        return turns.Keep(scan, (double)frame.Count / metadata.WindowColumns, lostPackets, isLast);
    }
}
