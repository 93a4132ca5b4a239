using CtSlam.Geometry;
using CtSlam.Solving;

namespace CtSlam.Formats.Ouster;

/// <summary>The columns of one turn, as sent. Each is kept in its own place, so packets may repeat or change order.</summary>
internal sealed class OusterFrame(OusterMetadata metadata)
{
    /// <summary>
    /// No mode's turn takes as long, so a column this far from the others belongs to a clock that was set meanwhile.
    /// </summary>
    private const long StrayNanoseconds = 250_000_000;

    private readonly OusterPacketFormat format = metadata.Packets;
    private readonly byte[] bytes = new byte[metadata.Columns * metadata.Packets.ColumnBytes];
    private readonly bool[] present = new bool[metadata.Columns];

    public int Count { get; private set; }

    /// <summary>The columns that came, in the order of the turn.</summary>
    public IEnumerable<int> Indexes => Enumerable.Range(0, present.Length).Where(index => present[index]);

    public ReadOnlySpan<byte> this[int index] => bytes.AsSpan(index * format.ColumnBytes, format.ColumnBytes);

    public Timestamp TimeOf(int index) => new(OusterPacketFormat.NanosecondsOf(this[index]));

    public void Add(ReadOnlySpan<byte> packet)
    {
        for (int i = 0; i < format.ColumnsPerPacket; i++)
        {
            ReadOnlySpan<byte> column = format.Column(packet, i);
            int index = OusterPacketFormat.IndexOf(column);
            if (!format.IsValid(column) || index >= present.Length || present[index])
                continue;
            column.CopyTo(bytes.AsSpan(index * format.ColumnBytes));
            present[index] = true;
            Count++;
        }
    }

    /// <summary>Drops the columns whose times stray, and returns the span of the others. There must be a column.</summary>
    public (Timestamp Start, Timestamp End) Settle()
    {
        long[] times = [.. Indexes.Select(index => TimeOf(index).Nanoseconds)];
        long median = Median.Among(times);
        bool IsNear(long time) => Math.Abs(time - median) <= StrayNanoseconds;
        foreach (int stray in Indexes.Where(index => !IsNear(TimeOf(index).Nanoseconds)))
            (present[stray], Count) = (false, Count - 1);
        return (new(times.First(IsNear)), new(times.Last(IsNear)));
    }

    public void Clear()
    {
        Array.Clear(present);
        Count = 0;
    }
}
