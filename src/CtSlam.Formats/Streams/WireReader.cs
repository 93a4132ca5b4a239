using System.Buffers.Binary;
using System.Text;
using CtSlam.Geometry;

namespace CtSlam.Formats.Streams;

/// <summary>
/// Reads numbers and counted strings one after another, as ROS 1, MCAP, pcap and (with alignment) CDR store them.
/// Reading past the end throws <see cref="InvalidDataException"/>.
/// </summary>
/// <param name="data">Alignment counts from its start.</param>
/// <param name="bigEndian">The byte order.</param>
/// <param name="alignment">Each number is aligned to its own size, up to this; 1 for packed data.</param>
internal struct WireReader(ReadOnlyMemory<byte> data, bool bigEndian = false, int alignment = 1)
{
    private int position;

    public readonly int Remaining => data.Length - position;

    public ReadOnlyMemory<byte> Bytes(long count)
    {
        if (count < 0 || count > Remaining)
            throw new InvalidDataException($"a field needs {count} bytes where only {Remaining} are left");
        position += (int)count;
        return data.Slice(position - (int)count, (int)count);
    }

    public void Skip(long count) => Bytes(count);

    public byte UInt8() => Bytes(1).Span[0];

    public ushort UInt16() =>
        bigEndian ? BinaryPrimitives.ReadUInt16BigEndian(Number(2)) : BinaryPrimitives.ReadUInt16LittleEndian(Number(2));

    public uint UInt32() =>
        bigEndian ? BinaryPrimitives.ReadUInt32BigEndian(Number(4)) : BinaryPrimitives.ReadUInt32LittleEndian(Number(4));

    public long Int64() =>
        bigEndian ? BinaryPrimitives.ReadInt64BigEndian(Number(8)) : BinaryPrimitives.ReadInt64LittleEndian(Number(8));

    public float Float32() => BitConverter.UInt32BitsToSingle(UInt32());

    public double Float64() => BitConverter.Int64BitsToDouble(Int64());

    public Vec3 Vector() => new(Float64(), Float64(), Float64());

    /// <summary>Seconds, then nanoseconds.</summary>
    public Timestamp Time() => new(UInt32() * 1_000_000_000L + UInt32());

    /// <summary>Bytes after their 32-bit count.</summary>
    public ReadOnlyMemory<byte> CountedBytes() => Bytes(UInt32());

    /// <summary>UTF-8 after its 32-bit length, less the final zero that CDR counts in.</summary>
    public string Text() => Encoding.UTF8.GetString(CountedBytes().Span.TrimEnd((byte)0));

    /// <summary>Whether an array of structures has its size in bytes before its length, as in XCDR2.</summary>
    public bool HasArraySizes { get; init; }

    /// <summary>The length of an array of structures, checked against the bytes that are left.</summary>
    public int Count(int leastBytesEach)
    {
        if (HasArraySizes)
            UInt32();
        uint count = UInt32();
        return count <= Remaining / leastBytesEach
            ? (int)count
            : throw new InvalidDataException($"an array claims {count} items where only {Remaining} bytes are left");
    }

    private ReadOnlySpan<byte> Number(int size)
    {
        Skip(-position & (Math.Min(size, alignment) - 1));
        return Bytes(size).Span;
    }
}
