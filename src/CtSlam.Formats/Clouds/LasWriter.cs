using System.Runtime.InteropServices;
using System.Text;
using CtSlam.Execution;
using CtSlam.Formats.Points;
using CtSlam.Sensors;

namespace CtSlam.Formats.Clouds;

/// <summary>Writes LAS 1.4 in point format 6, or 7 with colour. Fields that LAS has no place for become extra bytes.</summary>
internal sealed class LasWriter : CloudWriter
{
    private const double StepMetres = 0.001, OriginGridMetres = 1000;
    private const byte FirstOfOneReturn = 0x11;
    private const ushort TimeIsAdjusted = 0x01, CrsIsWkt = 0x10;
    private readonly string path;
    private readonly byte[] header = new byte[Las.HeaderSize];
    private readonly int[] least = [int.MaxValue, int.MaxValue, int.MaxValue];
    private readonly int[] greatest = [int.MinValue, int.MinValue, int.MinValue];

    public LasWriter(string path, Stream stream, CloudContents contents) : base(stream)
    {
        this.path = path;
        byte format = contents.HasColour ? (byte)7 : (byte)6;
        Stride = Las.Formats[format].Size;
        Places = [.. contents.Fields.Select((field, index) => PlaceOf(field, index, contents, format))];

        List<byte[]> records = [];
        if (contents.CrsWkt is string wkt)
            records.Add(Record(Las.ProjectionUser, Las.WktId, [.. Encoding.UTF8.GetBytes(wkt), 0]));
        if (Places.Where(place => place.Offset >= Las.Formats[format].Size).SelectMany(Describe).ToArray() is [_, ..] extras)
            records.Add(Record(Las.SpecUser, Las.ExtraBytesId, extras));

        // The date of creation stays zero, so that the same points give the same bytes.
        "LASF"u8.CopyTo(header);
        "OTHER"u8.CopyTo(header.AsSpan(Las.SystemAt));
        "CtSlam"u8.CopyTo(header.AsSpan(Las.SoftwareAt));
        (header[Las.VersionAt], header[Las.VersionAt + 1], header[Las.FormatAt]) = (1, 4, format);
        Set(header, Las.GlobalEncodingAt, (ushort)(CrsIsWkt | (contents.HasAdjustedGpsTime ? TimeIsAdjusted : 0)));
        Set(header, Las.HeaderSizeAt, (ushort)Las.HeaderSize);
        Set(header, Las.PointsOffsetAt, Las.HeaderSize + records.Sum(record => record.Length));
        Set(header, Las.RecordCountAt, records.Count);
        Set(header, Las.StrideAt, checked((ushort)Stride));
        Set(header, Las.CountAt, contents.Count);
        Set(header, Las.CountByReturnAt, contents.Count);
        stream.Write(header);
        records.ForEach(record => stream.Write(record));
    }

    protected override PointField Place(int field, double firstValue)
    {
        if (field < 3 && IsEmpty(field))
            Places[field] = Places[field] with { Shift = Math.Round(firstValue / OriginGridMetres) * OriginGridMetres + 0.0 };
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
                (least[axis], greatest[axis]) = (Math.Min(least[axis], value), Math.Max(greatest[axis], value));
            }
        }
        if (least.Contains(int.MinValue) || greatest.Contains(int.MaxValue))
            throw new InputException(
                path, null, "LAS cannot hold points over 2,000 km apart to a millimetre", "Write PLY instead.");
    }

    protected override void Finish()
    {
        for (int axis = 0; axis < 3; axis++)
        {
            double shift = Places[axis].Shift;
            Set(header, Las.ScalesAt + 8 * axis, StepMetres);
            Set(header, Las.ShiftsAt + 8 * axis, shift);
            Set(header, Las.BoundsAt + 16 * axis, IsEmpty(axis) ? 0 : greatest[axis] * StepMetres + shift);
            Set(header, Las.BoundsAt + 16 * axis + 8, IsEmpty(axis) ? 0 : least[axis] * StepMetres + shift);
        }
        Stream.Position = 0;
        Stream.Write(header);
    }

    private static void Set<T>(byte[] bytes, int at, T value) where T : struct => MemoryMarshal.Write(bytes.AsSpan(at), in value);

    private static byte[] Record(string user, ushort id, byte[] data)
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

    private bool IsEmpty(int axis) => least[axis] > greatest[axis];

    private PointField PlaceOf(PointField field, int index, CloudContents contents, int format)
    {
        if (index < 3)
            return new(field.Name, ScalarType.Int32, 4 * index) { Scale = StepMetres };
        if (field.Name == "intensity")
            return new(field.Name, ScalarType.UInt16, Las.IntensityAt) { Scale = contents.FullIntensity / ushort.MaxValue };
        if (field.Name == "time")
            return new(field.Name, ScalarType.Float64, Las.Formats[format].TimeAt!.Value);
        if (Las.Formats[format].ColourAt is int colours && Array.IndexOf(Las.Colours, field.Name) is int colour and >= 0)
            return new(field.Name, ScalarType.UInt16, colours + 2 * colour) { Scale = (double)byte.MaxValue / ushort.MaxValue };
        Stride += field.Size;
        return new(field.Name, field.Type, Stride - field.Size);
    }
}
