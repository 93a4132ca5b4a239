using System.Runtime.InteropServices;
using System.Text;
using CtSlam.Execution;
using CtSlam.Formats.Points;
using CtSlam.Sensors;

namespace CtSlam.Formats.Clouds;

/// <summary>Writes LAS 1.4 in point format 6, or 7 with colour. Fields that LAS has no place for become extra bytes.</summary>
internal class LasWriter : CloudWriter
{
    protected const double Step = 0.001;
    private const double OriginGrid = 1000;
    private const byte FirstOfOneReturn = 0x11;
    private const ushort TimeIsAdjusted = 0x01, CrsIsWkt = 0x10;
    private readonly string path;
    private readonly List<byte[]> ownRecords = [];

    public LasWriter(string path, Stream stream, CloudContents contents) : base(stream)
    {
        this.path = path;
        byte format = Format = contents.HasColour ? (byte)7 : (byte)6;
        Stride = Las.Formats[format].Size;
        Places = [.. contents.Fields.Select((field, index) => PlaceOf(field, index, contents, format))];

        if (contents.CrsWkt is string wkt)
            ownRecords.Add(Record(Las.ProjectionUser, Las.WktId, [.. Encoding.UTF8.GetBytes(wkt), 0]));
        if (contents is { CrsWkt: not null, Comments: [_, ..] lines })
            ownRecords.Add(Record(Las.SpecUser, Las.TextId, [.. Encoding.UTF8.GetBytes(string.Join('\n', lines)), 0]));
        if (Places.Where(place => place.Offset >= Las.Formats[format].Size).SelectMany(Describe).ToArray() is [_, ..] extras)
            ownRecords.Add(Record(Las.SpecUser, Las.ExtraBytesId, extras));

        // The date of creation stays zero, so that the same points give the same bytes.
        "LASF"u8.CopyTo(Header);
        "OTHER"u8.CopyTo(Header.AsSpan(Las.SystemAt));
        "CtSlam"u8.CopyTo(Header.AsSpan(Las.SoftwareAt));
        (Header[Las.VersionAt], Header[Las.VersionAt + 1], Header[Las.FormatAt]) = (1, 4, format);
        Set(Header, Las.GlobalEncodingAt, (ushort)(CrsIsWkt | (contents.HasAdjustedGpsTime ? TimeIsAdjusted : 0)));
        Set(Header, Las.HeaderSizeAt, (ushort)Las.HeaderSize);
        Set(Header, Las.StrideAt, checked((ushort)Stride));
        Set(Header, Las.CountAt, contents.Count);
        Set(Header, Las.CountByReturnAt, contents.Count);
    }

    protected byte[] Header { get; } = new byte[Las.HeaderSize];

    protected byte Format { get; }

    /// <summary>The bounds so far, as the records have them.</summary>
    protected int[] Least { get; } = [int.MaxValue, int.MaxValue, int.MaxValue];

    protected int[] Greatest { get; } = [int.MinValue, int.MinValue, int.MinValue];

    /// <summary>The variable-length records. They are written last, so their data may change, but not their lengths.</summary>
    protected virtual IEnumerable<byte[]> Records => ownRecords;

    protected int PointsAt => Las.HeaderSize + Records.Sum(record => record.Length);

    protected override void Store(ReadOnlySpan<byte> records)
    {
        if (Stream.Position == 0)
            Stream.Position = PointsAt;
        Stream.Write(records);
    }

    /// <summary>Comes after the last point, and before the header is written.</summary>
    protected virtual void EndPoints()
    {
    }

    protected override PointField Place(int field, double firstValue)
    {
        if (field < 3 && IsEmpty(field))
            Places[field] = Places[field] with { Shift = Math.Round(firstValue / OriginGrid) * OriginGrid + 0.0 };
        return Places[field];
    }

    protected override void Complete(Span<byte> records)
    {
        for (int at = 0; at < records.Length; at += Stride)
        {
            records[at + Las.ReturnsAt] = FirstOfOneReturn;
            for (int axis = 0; axis < 3; axis++)
            {
                int value = MemoryMarshal.Read<int>(records[(at + 4 * axis)..]);
                (Least[axis], Greatest[axis]) = (Math.Min(Least[axis], value), Math.Max(Greatest[axis], value));
            }
        }
        if (Least.Contains(int.MinValue) || Greatest.Contains(int.MaxValue))
            throw new InputException(
                path, null, "LAS cannot hold points over 2,000 km apart to a millimetre", "Write PLY instead.");
    }

    protected override void Finish()
    {
        EndPoints();
        for (int axis = 0; axis < 3; axis++)
        {
            double shift = Places[axis].Shift;
            Set(Header, Las.ScalesAt + 8 * axis, Step);
            Set(Header, Las.ShiftsAt + 8 * axis, shift);
            Set(Header, Las.BoundsAt + 16 * axis, IsEmpty(axis) ? 0 : Greatest[axis] * Step + shift);
            Set(Header, Las.BoundsAt + 16 * axis + 8, IsEmpty(axis) ? 0 : Least[axis] * Step + shift);
        }
        Set(Header, Las.PointsOffsetAt, PointsAt);
        Set(Header, Las.RecordCountAt, Records.Count());
        Stream.Position = 0;
        Stream.Write([.. Header, .. Records.SelectMany(record => record)]);
    }

    protected static void Set<T>(byte[] bytes, int at, T value) where T : struct =>
        MemoryMarshal.Write(bytes.AsSpan(at), in value);

    protected static byte[] Record(string user, ushort id, byte[] data)
    {
        byte[] record = [.. new byte[Las.RecordHeaderSize], .. data];
        Encoding.ASCII.GetBytes(user, record.AsSpan(Las.RecordUserAt));
        Set(record, Las.RecordIdAt, id);
        Set(record, Las.RecordLengthAt, checked((ushort)data.Length));
        return record;
    }

    private static byte[] Describe(PointField extra)
    {
        const int LongestName = 31;
        byte[] description = new byte[Las.ExtraSize];
        description[Las.ExtraTypeAt] = (byte)(Array.IndexOf(Las.ExtraTypes, extra.Type) + 1);
        Encoding.ASCII.GetBytes(
            string.Concat(CloudContents.OneWord(extra.Name).Take(LongestName)), description.AsSpan(Las.ExtraNameAt));
        return description;
    }

    private bool IsEmpty(int axis) => Least[axis] > Greatest[axis];

    private PointField PlaceOf(PointField field, int index, CloudContents contents, int format)
    {
        if (index < 3)
            return new(field.Name, ScalarType.Int32, 4 * index) { Scale = Step };
        if (field.Name == "intensity")
            return new(field.Name, ScalarType.UInt16, Las.IntensityAt) { Scale = contents.FullIntensity / ushort.MaxValue };
        if (field is { Name: Las.ClassField, Type: ScalarType.UInt8 } or { Name: Las.SourceField, Type: ScalarType.UInt16 })
            return new(field.Name, field.Type, field.Name == Las.ClassField ? Las.ClassAt : Las.SourceAt);
        if (field.Name == "time")
            return new(field.Name, ScalarType.Float64, Las.Formats[format].TimeAt!.Value);
        if (Las.Formats[format].ColourAt is int colours && Array.IndexOf(Las.Colours, field.Name) is int colour and >= 0)
            return new(field.Name, ScalarType.UInt16, colours + 2 * colour) { Scale = (double)byte.MaxValue / ushort.MaxValue };
        Stride += field.Size;
        return new(field.Name, field.Type, Stride - field.Size);
    }
}
