using System.Runtime.InteropServices;

namespace CtSlam.Formats.Laz;

/// <summary>The items that a record of a point format is compressed as, and the record that declares them.</summary>
internal sealed class LazLayout
{
    public const string User = "laszip encoded";
    public const int RecordId = 22204, CompressedBit = 0x80;

    /// <summary>The chunk size of a file whose chunks each have their own.</summary>
    public const int Variable = -1;
    private const int ChunkSizeAt = 12, ItemsAt = 32;
    private readonly (int Type, int Bytes)[] items;

    public LazLayout(int format, int stride)
    {
        (Format, Stride) = (format, stride);
        (items, int[] sizes) = format switch
        {
            0 => ([(6, 20)], []),
            1 => ([(6, 20), (7, 8)], []),
            2 => ([(6, 20), (8, 6)], [6]),
            3 => ([(6, 20), (7, 8), (8, 6)], [6]),
            6 => ([(10, 30)], []),
            7 => ([(10, 30), (11, 6)], [6]),
            8 => (((int, int)[])[(10, 30), (12, 8)], (int[])[6, 2]),
            _ => throw new NotSupportedException($"its point format, {format}, has waveforms"),
        };
        int extra = stride - items.Sum(item => item.Bytes), at = stride - extra - sizes.Sum();
        items = extra > 0 ? [.. items, (IsLayered ? 14 : 0, extra)] : items;
        Fields = [.. sizes.Concat(Enumerable.Repeat(1, extra)).Select(size => at..(at += size))];
    }

    public int Format { get; }

    public int Stride { get; }

    public bool IsLayered => Format >= 6;

    /// <summary>What follows the core and the time: the colour, near infrared, and each extra byte.</summary>
    public Range[] Fields { get; }

    private ushort Version => IsLayered ? (ushort)3 : (ushort)2;

    /// <summary>Compressor, coder, LASzip's version, no options, chunk size, no special records, and the items.</summary>
    public byte[] Record(int chunkPoints)
    {
        ushort[] words =
        [
            Version, 0, 0x0403, 3, 0, 0, (ushort)chunkPoints, (ushort)(chunkPoints >> 16),
            .. Enumerable.Repeat(ushort.MaxValue, 8),
            (ushort)items.Length, .. items.SelectMany(item => new[] { (ushort)item.Type, (ushort)item.Bytes, Version }),
        ];
        return MemoryMarshal.AsBytes(words.AsSpan()).ToArray();
    }

    /// <summary>The points in a chunk, from a file's record, which must declare what <see cref="Record"/> does.</summary>
    public int ChunkPoints(ReadOnlySpan<byte> record)
    {
        byte[] expected = Record(0);
        if (record.Length < expected.Length)
            throw new InvalidDataException();
        return record[..4].SequenceEqual(expected.AsSpan(..4)) && record[ItemsAt..].StartsWith(expected.AsSpan(ItemsAt))
            ? MemoryMarshal.Read<int>(record[ChunkSizeAt..])
            : throw new NotSupportedException("it is compressed in an early or unusual version of LAZ");
    }

    /// <summary>Codes the table that ends the points. Only chunks of variable size have their points in it.</summary>
    public static void CodeTable(RangeCoder coder, Span<(int Points, int Bytes)> chunks, bool isVariable)
    {
        IntegerCoder integers = new(coder, 32, 2);
        (int points, int bytes) = (0, 0);
        foreach (ref (int Points, int Bytes) chunk in chunks)
        {
            if (isVariable)
                chunk.Points = points = integers.Code(points, chunk.Points, 0);
            chunk.Bytes = bytes = integers.Code(bytes, chunk.Bytes, 1);
        }
    }
}
