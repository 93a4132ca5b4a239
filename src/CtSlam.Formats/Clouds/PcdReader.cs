using CtSlam.Execution;
using CtSlam.Formats.Points;
using CtSlam.Formats.Reading;
using CtSlam.Sensors;

namespace CtSlam.Formats.Clouds;

/// <summary>Reads PCD up to 0.7: ascii, binary and binary_compressed, organised or not.</summary>
internal sealed class PcdReader(string path, FileStream file)
{
    private const int MaxUnpackedBytes = 1 << 30;
    private const string Padding = "_";
    private readonly CloudHeader header = new(path, file);
    private readonly Dictionary<string, string[]> entries = [];

    public static CloudReader Open(string path) => CloudReader.Open(path, file => new PcdReader(path, file).FindPoints());

    private CloudReader FindPoints()
    {
        while (!entries.ContainsKey("DATA"))
        {
            string[] words = header.ReadLine();
            entries[words[0].ToUpperInvariant()] = words[1..];
        }
        List<Column> columns = ReadColumns();
        long count = Number("POINTS")
            ?? (long)Math.Min((double)(Number("WIDTH") ?? 0) * (Number("HEIGHT") ?? 1), long.MaxValue / 2);
        List<Column> unpadded = [.. columns.Where(column => column.Name != Padding)];
        return entries["DATA"].FirstOrDefault()?.ToLowerInvariant() switch
        {
            "binary" => CloudReader.OfBinary(path, LayoutOf(columns), count, file),
            "binary_compressed" => OfCompressed(unpadded, count),
            "ascii" => OfAscii(columns, count),
            _ => throw header.Error("DATA must be ascii, binary or binary_compressed"),
        };
    }

    private long? Number(string key) =>
        entries.TryGetValue(key, out string[]? words) ? header.Count(words.FirstOrDefault("")) : null;

    private List<Column> ReadColumns()
    {
        string[] names = entries.GetValueOrDefault("FIELDS")
            ?? entries.GetValueOrDefault("COLUMNS") ?? throw Invalid("it has no FIELDS line");
        string[] Each(string key, string otherwise) =>
            !entries.TryGetValue(key, out string[]? words) ? [.. names.Select(_ => otherwise)]
            : words.Length == names.Length ? words
            : throw Invalid($"it has {names.Length} FIELDS but {words.Length} of {key}");

        List<Column> columns =
            [.. names.Zip(Each("TYPE", "F").Zip(Each("SIZE", "4"), TypeOf), Each("COUNT", "1").Select(header.Count))
            .Select(column => new Column(column.First, column.Second, (int)Math.Min(column.Third, PointLayout.MaxStride + 1)))];
        return columns.Sum(column => (long)column.Bytes) <= PointLayout.MaxStride
            ? columns
            : throw Invalid($"its points are said to take over {PointLayout.MaxStride} bytes each");
    }

    private ScalarType TypeOf(string type, string size) => (type.ToUpperInvariant() + size) switch
    {
        "I1" => ScalarType.Int8,
        "U1" => ScalarType.UInt8,
        "I2" => ScalarType.Int16,
        "U2" => ScalarType.UInt16,
        "I4" => ScalarType.Int32,
        "U4" => ScalarType.UInt32,
        "I8" => ScalarType.Int64,
        "U8" => ScalarType.UInt64,
        "F4" => ScalarType.Float32,
        "F8" => ScalarType.Float64,
        _ => throw Invalid($"TYPE {Words.Quote(type)} of SIZE {Words.Quote(size)} is not a PCD type"),
    };

    private PointLayout LayoutOf(List<Column> columns)
    {
        PointLayout all = PointLayout.Packed(path, columns.SelectMany(column => column.Meant));
        return new(path, [.. all.Fields.Where(field => field.Name != Padding)], all.Stride);
    }

    private CloudReader OfAscii(List<Column> columns, long count)
    {
        // PCL lists padding in the header of an ascii file, and leaves it out of the lines; other programs write it.
        bool hasPadding = header.PeekRowLength() == columns.Sum(column => column.Count);
        List<Column> written = [.. columns.Where(column => hasPadding || column.Name != Padding)];
        PointLayout all = PointLayout.Packed(path, written.SelectMany(column => column.Fields));
        header.CheckRowLength(all.Fields.Count);
        return CloudReader.OfValues(path, LayoutOf(written), count, file, new AsciiValues(path, file).FillerOf(all));
    }

    /// <summary>The unpacked bytes hold one column after another, not one point after another.</summary>
    private CloudReader OfCompressed(List<Column> columns, long count)
    {
        PointLayout layout = LayoutOf(columns);
        byte[] unpacked = count == 0 ? [] : Unpack((double)count * layout.Stride);
        int[] sizes = [.. columns.Select(column => column.Bytes)];
        int point = 0;
        return new(path, layout, count, file, record =>
        {
            for (int column = 0, offset = 0; column < sizes.Length; offset += sizes[column++])
                unpacked.AsSpan((int)count * offset + point * sizes[column], sizes[column]).CopyTo(record[offset..]);
            point++;
            return true;
        });
    }

    private byte[] Unpack(double expectedBytes)
    {
        Span<byte> sizes = stackalloc byte[8];
        bool hasSizes = file.ReadAtLeast(sizes, sizes.Length, throwOnEndOfStream: false) == sizes.Length;
        (long packedBytes, long unpackedBytes) = (BitConverter.ToUInt32(sizes), BitConverter.ToUInt32(sizes[4..]));
        if (!hasSizes || packedBytes > file.Length - file.Position)
            throw new InputException(
                path, null, "the file is truncated inside its compressed points", "Copy or record it again.");
        if (unpackedBytes != expectedBytes || unpackedBytes > packedBytes * Lzf.BestRatio)
            throw Invalid("the size of its compressed points does not match its header");
        if (Math.Max(packedBytes, unpackedBytes) > MaxUnpackedBytes)
            throw new InputException(
                path, null, "compressed points may take at most 1 GiB", "Give the lidar's own scans, or save it as binary.");

        byte[] packed = new byte[packedBytes], unpacked = new byte[unpackedBytes];
        file.ReadExactly(packed);
        return Lzf.TryUnpack(packed, unpacked) ? unpacked : throw Invalid("its compressed points are damaged");
    }

    private InputException Invalid(string cause) => new(path, null, cause, "Check the program that wrote it.");

    private sealed record Column(string Name, ScalarType Type, int Count)
    {
        public int Bytes => Count * new PointField(Name, Type).Size;

        public IEnumerable<PointField> Fields =>
            Enumerable.Range(0, Count).Select(i => new PointField(i == 0 || Name == Padding ? Name : $"{Name}_{i}", Type));

        /// <summary>The same bytes, as the fields that they stand for.</summary>
        public IEnumerable<PointField> Meant => PointLayout.FirstOf(Name, Type, Count) is var first && first.Type != Type
            ? [first]
            : Fields.Select((one, i) => i == 0 ? first : one);
    }
}
