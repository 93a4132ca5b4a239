using CtSlam.Formats.Points;
using CtSlam.Formats.Streams;
using CtSlam.Sensors;

namespace CtSlam.Formats.Ros;

/// <summary>A sensor_msgs/PointCloud2, parsed as far as its data.</summary>
internal sealed record CloudMessage(
    uint Height, uint Width, List<PointField> Fields, bool BigEndian, uint PointStep, uint RowStep, WireReader Rest)
{
    private const int LeastFieldBytes = 13;

    /// <summary>By PointField's datatype, which counts from 1.</summary>
    private static readonly ScalarType[] Types =
    [
        ScalarType.Int8, ScalarType.UInt8, ScalarType.Int16, ScalarType.UInt16, ScalarType.Int32, ScalarType.UInt32,
        ScalarType.Float32, ScalarType.Float64, ScalarType.Int64, ScalarType.UInt64,
    ];

    public long Points => long.CreateSaturating((ulong)Height * Width);

    public static CloudMessage Parse(WireReader body)
    {
        (uint height, uint width) = (body.UInt32(), body.UInt32());
        List<PointField> fields = [];
        for (int left = body.Count(LeastFieldBytes); left > 0; left--)
        {
            (string name, uint offset, byte type, uint count) = (body.Text(), body.UInt32(), body.UInt8(), body.UInt32());
            if (type >= 1 && type <= Types.Length)
                fields.Add(PointLayout.FirstOf(name, Types[type - 1], count) with { Offset = int.CreateSaturating(offset) });
        }
        return new(height, width, fields, body.UInt8() != 0, body.UInt32(), body.UInt32(), body);
    }

    public PointLayout Layout(string place) => new(place, Fields, int.CreateSaturating(PointStep), BigEndian);

    public RawSweep Decode(string place, bool keepOtherFields)
    {
        // An empty cloud often has no fields either.
        if (Points == 0)
            return RawSweep.Timed(new(0), "none");
        PointLayout layout = Layout(place);
        ReadOnlySpan<byte> data = Rest.CountedBytes().Span;
        if (Points > data.Length / layout.Stride)
            throw new InvalidDataException($"the cloud is truncated: {data.Length} bytes for {Points} points of {layout.Stride}");

        // Many publishers leave row_step wrong, so it counts only where it plausibly tells of padded rows.
        int rowBytes = (int)Width * layout.Stride;
        bool padded = RowStep > rowBytes && (long)RowStep * (Height - 1) + rowBytes <= data.Length;
        if (!padded)
            return RawSweep.Decode(place, layout, data[..(rowBytes * (int)Height)], keepOtherFields);
        RawSweep raw = new(place, layout, Points, keepOtherFields);
        for (long row = 0; row < Height; row++)
            raw.Append(data.Slice((int)(row * RowStep), rowBytes));
        return raw.Finish();
    }
}
