using CtSlam.Formats.Points;
using CtSlam.Formats.Streams;
using CtSlam.Sensors;

namespace CtSlam.Formats.Ros;

/// <summary>The CustomMsg of livox_ros_driver and livox_ros_driver2.</summary>
internal static class LivoxMessage
{
    private const int PointBytes = 19, AlignedPointBytes = 20;

    private static readonly PointField[] Fields =
    [
        new("offset_time", ScalarType.UInt32, 0) { UnitSeconds = 1e-9 },
        new("x", ScalarType.Float32, 4), new("y", ScalarType.Float32, 8), new("z", ScalarType.Float32, 12),
        new("reflectivity", ScalarType.UInt8, 16), new("tag", ScalarType.UInt8, 17), new("line", ScalarType.UInt8, 18),
    ];

    /// <summary>The message's <c>lidar_id</c>: the last byte of the unit's address.</summary>
    public static int UnitOf(Headed message)
    {
        WireReader body = message.Body;
        _ = (body.Int64(), body.UInt32()); // timebase and point_num
        return body.UInt8();
    }

    /// <summary>Offsets count from the header's stamp, which the drivers set to the time base.</summary>
    public static RawSweep Decode(string place, WireReader body, bool isCdr, bool keepOtherFields)
    {
        _ = (body.Int64(), body.UInt32(), body.Bytes(4)); // timebase, point_num, lidar_id and rsvd
        int count = body.Count(PointBytes), stride = isCdr ? AlignedPointBytes : PointBytes;
        ReadOnlySpan<byte> points = body.Bytes(count == 0 ? 0 : (count - 1L) * stride + PointBytes).Span;
        // Only CDR's final padding may follow. Anything more is another layout under the same name.
        if (body.Remaining >= sizeof(int))
            throw new InvalidDataException($"its points are not the {PointBytes} bytes each of Livox's CustomPoint");

        RawSweep raw = new(place, new(place, Fields, stride), count, keepOtherFields);
        raw.Append(points);
        if (points.Length % stride > 0)
        {
            // CDR does not pad the last point.
            Span<byte> last = stackalloc byte[AlignedPointBytes];
            points[^PointBytes..].CopyTo(last);
            raw.Append(last);
        }
        return raw.Finish();
    }
}
