using System.Runtime.InteropServices;
using System.Text;
using CtSlam.Execution;
using CtSlam.Formats.Laz;
using CtSlam.Formats.Points;
using CtSlam.Sensors;

namespace CtSlam.Formats.Clouds;

/// <summary>Reads LAS 1.0 to 1.4, point formats 0 to 10, with the fields in their extra bytes; and LAZ.</summary>
internal static class LasReader
{
    private const int CompressedBits = 0xC0;

    public static CloudReader Open(string path) => CloudReader.Open(path, file =>
    {
        InputException Invalid(string cause) => new(path, null, cause, "Check the program that wrote it.");
        byte[] header = new byte[Las.HeaderSize];
        int read = file.ReadAtLeast(header, header.Length, throwOnEndOfStream: false);
        if (!header.AsSpan().StartsWith("LASF"u8))
            throw new InputException(path, null, "it does not begin as a LAS file does", "Check that it is the right file.");
        (int size, long pointsAt, int format) =
            (Get<ushort>(header, Las.HeaderSizeAt), Get<uint>(header, Las.PointsOffsetAt), header[Las.FormatAt]);
        if (read < Las.ShortestHeader || size < Las.ShortestHeader || pointsAt < size || pointsAt > file.Length)
            throw Invalid("its header is truncated or damaged");
        bool isCompressed = (format & CompressedBits) != 0;
        format &= ~CompressedBits;
        int stride = Get<ushort>(header, Las.StrideAt);
        if (format >= Las.Formats.Length || stride < Las.Formats[format].Size)
            throw Invalid($"point format {format} with {stride} bytes a point is not part of LAS 1.4");

        long count = header[Las.VersionAt + 1] >= 4
            && size >= Las.HeaderSize && Get<long>(header, Las.CountAt) is long many and > 0
            ? many
            : Get<uint>(header, Las.LegacyCountAt);
        byte[] extras = FindRecord(file, size, pointsAt, Las.SpecUser, Las.ExtraBytesId);
        byte[] laz = isCompressed ? FindRecord(file, size, pointsAt, LazLayout.User, LazLayout.RecordId) : [];
        List<PointField> fields = [.. StandardFields(header, format), .. ExtraFields(extras, Las.Formats[format].Size, stride)];
        file.Position = pointsAt;
        return isCompressed
            ? new(path, new(path, fields, stride), count, file, new LazPoints(path, file, format, stride, count, laz).Fill)
            : CloudReader.OfBinary(path, new(path, fields, stride), count, file);
    });

    private static T Get<T>(ReadOnlySpan<byte> bytes, int at) where T : struct => MemoryMarshal.Read<T>(bytes[at..]);

    private static string Text(ReadOnlySpan<byte> bytes) => Encoding.Latin1.GetString(bytes).Split('\0')[0];

    private static IEnumerable<PointField> StandardFields(byte[] header, int format)
    {
        for (int axis = 0; axis < 3; axis++)
        {
            yield return new($"{"xyz"[axis]}", ScalarType.Int32, 4 * axis)
            {
                Scale = Get<double>(header, Las.ScalesAt + 8 * axis),
                Shift = Get<double>(header, Las.ShiftsAt + 8 * axis),
            };
        }
        yield return new("intensity", ScalarType.UInt16, Las.IntensityAt);
        if (Las.Formats[format].TimeAt is int time)
            yield return new("gps_time", ScalarType.Float64, time);
        for (int colour = 0; colour < 3 && Las.Formats[format].ColourAt is int colours; colour++)
            yield return new(Las.Colours[colour], ScalarType.UInt16, colours + 2 * colour);
    }

    private static byte[] FindRecord(FileStream file, long at, long end, string user, int id)
    {
        byte[] record = new byte[Las.RecordHeaderSize];
        while (at + record.Length <= end)
        {
            file.Position = at;
            file.ReadExactly(record);
            int length = Get<ushort>(record, Las.RecordLengthAt);
            at += record.Length + length;
            if (at <= end && Text(record.AsSpan(Las.RecordUserAt, 16)) == user && Get<ushort>(record, Las.RecordIdAt) == id)
            {
                byte[] data = new byte[length];
                file.ReadExactly(data);
                return data;
            }
        }
        return [];
    }

    private static IEnumerable<PointField> ExtraFields(byte[] descriptions, int offset, int stride)
    {
        const int HasScale = 8, HasShift = 16;
        foreach (byte[] one in descriptions.Chunk(Las.ExtraSize).Where(chunk => chunk.Length == Las.ExtraSize))
        {
            // Type 0 is padding, as long as its options say; types above 10 are pairs and triples, since withdrawn.
            (int type, int options) = (one[Las.ExtraTypeAt] - 1, one[Las.ExtraOptionsAt]);
            if (type < 0)
            {
                offset += options;
                continue;
            }
            PointField field = new(Text(one.AsSpan(Las.ExtraNameAt, 32)), Las.ExtraTypes[type % Las.ExtraTypes.Length], offset)
            {
                Scale = (options & HasScale) != 0 ? Get<double>(one, Las.ExtraScaleAt) : 1,
                Shift = (options & HasShift) != 0 ? Get<double>(one, Las.ExtraShiftAt) : 0,
            };
            offset += field.Size * (1 + type / Las.ExtraTypes.Length);
            if (type < Las.ExtraTypes.Length && offset <= stride)
                yield return field;
        }
    }
}
