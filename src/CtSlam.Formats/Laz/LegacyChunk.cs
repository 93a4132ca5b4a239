using System.Runtime.InteropServices;

namespace CtSlam.Formats.Laz;

/// <summary>Reads a chunk of point formats 0 to 3, whose fields share one coder (version 2 of LAZ's items).</summary>
internal sealed class LegacyChunk : IChunkReader
{
    private const int IntensityAt = 12, ReturnsAt = 14, ClassAt = 15, AngleAt = 16, UserAt = 17, SourceAt = 18, TimeAt = 20;

    /// <summary>The format's kinds of return in hexadecimal, by their count (rows) and their number.</summary>
    private static readonly string[] Kinds =
        ["FEDCBA98", "E0136AA9", "D1247BBA", "C3458CCB", "B6789DDC", "AABCDEED", "9ABCDEFE", "89ABCDEF"];

    private readonly RangeCoder coder;
    private readonly PositionCoder positions;
    private readonly IntegerCoder intensities, sources;
    private readonly TimeCoder? times;
    private readonly (Range Bytes, FieldCoder Coder)[] fields;
    private readonly SymbolModel changes = new(64);
    private readonly SymbolModel?[] returns = new SymbolModel?[256], classes = new SymbolModel?[256];
    private readonly SymbolModel?[] users = new SymbolModel?[256], angles = new SymbolModel?[2];
    private readonly ushort[] lastIntensities = new ushort[16];

    public LegacyChunk(LazLayout layout, byte[] chunk)
    {
        coder = new(chunk[layout.Stride..]);
        (positions, intensities, sources) = (new(coder, coder, 0), new(coder, 16, 4), new(coder, 16, 1));
        times = layout.Format % 2 == 1 ? new(coder, BitConverter.ToInt64(chunk, TimeAt), isLegacy: true) : null;
        fields = Array.ConvertAll(layout.Fields, bytes => (bytes, new FieldCoder(coder, chunk[bytes])));
    }

    public void Code(Span<byte> record)
    {
        int changed = coder.Symbol(changes, 0);
        if ((changed & 32) != 0)
            record[ReturnsAt] = (byte)coder.Symbol(ref returns[record[ReturnsAt]], 256, 0);
        (int number, int count, int direction) = (record[ReturnsAt] & 7, record[ReturnsAt] >> 3 & 7, record[ReturnsAt] >> 6 & 1);
        int kind = "0123456789ABCDEF".IndexOf(Kinds[count][number]);
        if ((changed & 16) != 0)
            lastIntensities[kind] = (ushort)intensities.Code(lastIntensities[kind], 0, Math.Min(3, kind));
        MemoryMarshal.Write(record[IntensityAt..], lastIntensities[kind]);
        if ((changed & 8) != 0)
            record[ClassAt] = (byte)coder.Symbol(ref classes[record[ClassAt]], 256, 0);
        if ((changed & 4) != 0)
            record[AngleAt] += (byte)coder.Symbol(ref angles[direction], 256, 0);
        if ((changed & 2) != 0)
            record[UserAt] = (byte)coder.Symbol(ref users[record[UserAt]], 256, 0);
        if ((changed & 1) != 0)
            MemoryMarshal.Write(record[SourceAt..], (ushort)sources.Code(MemoryMarshal.Read<ushort>(record[SourceAt..]), 0));
        positions.Code(ref MemoryMarshal.AsRef<Position>(record), default, kind, count, number);
        if (times is not null)
            MemoryMarshal.Write(record[TimeAt..], times.Code(0));
        foreach ((Range bytes, FieldCoder field) in fields)
            field.Code(record[bytes], field.Last);
    }
}
