using System.Buffers;
using CtSlam.Geometry;
using CtSlam.Solving;

namespace CtSlam.Formats.Velodyne;

/// <summary>The packets of one sweep. A turn may begin and end inside a packet, which then belongs to two.</summary>
internal sealed class VelodyneTurn
{
    private readonly ArrayBufferWriter<byte> copies = new();
    private readonly List<ReadOnlyMemory<byte>> packets = [];
    private readonly List<(Timestamp Time, int FirstBlock, int EndBlock)> entries = [];

    public int Count => entries.Count;

    /// <summary>The time of each packet's first block, and the blocks that belong to this turn.</summary>
    public IReadOnlyList<(Timestamp Time, int FirstBlock, int EndBlock)> Entries => entries;

    public VelodynePacket this[int index] => new(packets[index].Span);

    /// <summary>Adds a packet whose bytes outlast this turn.</summary>
    public void Add(ReadOnlyMemory<byte> packet, Timestamp time, int firstBlock = 0, int endBlock = VelodynePacket.Blocks)
    {
        packets.Add(packet);
        entries.Add((time, firstBlock, endBlock));
    }

    public void AddCopy(ReadOnlySpan<byte> packet, Timestamp time, int firstBlock, int endBlock)
    {
        if (firstBlock == endBlock)
            return;
        copies.Write(packet);
        Add(copies.WrittenMemory[^packet.Length..], time, firstBlock, endBlock);
    }

    /// <summary>
    /// In azimuth steps a second: a median, which lost packets and a limited field of view do not move. Zero if unknown.
    /// </summary>
    public double MeasureSpin()
    {
        double[] rates = [.. Enumerable.Range(1, Math.Max(0, Count - 1)).Select(i =>
            VelodynePacket.Turned(this[i - 1].Azimuth(0), this[i].Azimuth(0)) / (entries[i].Time - entries[i - 1].Time))];
        // These sensors turn 5 to 20 times a second.
        double spin = rates.Length == 0 ? 0 : Median.Of(rates);
        return spin / VelodynePacket.AzimuthsPerTurn is > 2 and < 50 ? spin : 0;
    }

    public void Clear()
    {
        copies.ResetWrittenCount();
        packets.Clear();
        entries.Clear();
    }
}
