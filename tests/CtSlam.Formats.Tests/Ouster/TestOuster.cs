using System.Text.Json;
using CtSlam.Formats.Tests.Captures;
using CtSlam.Formats.Tests.Ros;
using CtSlam.Geometry;

namespace CtSlam.Formats.Tests.Ouster;

/// <summary>
/// A made-up Ouster at 10 Hz, whose clock starts at 500 s. Its packets follow the tables of the sensor's manual.
/// </summary>
internal sealed record TestOuster(string Profile = "RNG19_RFL8_SIG16_NIR16", int Beams = 16, int Columns = 128)
{
    public static readonly Timestamp PowerOn = new(500_000_000_000);

    public long Serial { get; init; } = 122247000785;

    public bool Fusa { get; init; } = Profile.StartsWith("FUSA", StringComparison.Ordinal);

    public bool NewImu { get; init; }

    public (int First, int Last) Window { get; init; } = (0, Columns - 1);

    /// <summary>Along x in the rig's frame.</summary>
    public double ExtrinsicsMetres { get; init; }

    private int ColumnsPerPacket => Beams > 128 ? 8 : 16;

    public string Json => JsonSerializer.Serialize(new Dictionary<string, object>
    {
        ["sensor_info"] = new { prod_line = "OS-1-16", prod_sn = $"{Serial}" },
        ["beam_intrinsics"] = new
        {
            beam_altitude_angles = Enumerable.Range(0, Beams).Select(Altitude),
            beam_azimuth_angles = Enumerable.Range(0, Beams).Select(Azimuth),
            beam_to_lidar_transform = new[] { 1, 0, 0, 30, 0, 1, 0, 0, 0, 0, 1, 40, 0, 0, 0, 1 },
        },
        ["lidar_intrinsics"] = new { lidar_to_sensor_transform = new[] { -1, 0, 0, 0, 0, -1, 0, 0, 0, 0, 1, 38, 0, 0, 0, 1 } },
        ["imu_intrinsics"] = new { imu_to_sensor_transform = new[] { 1, 0, 0, -2, 0, 1, 0, -9, 0, 0, 1, 7, 0, 0, 0, 1 } },
        ["imu_data_format"] = new { imu_measurements_per_packet = 2 },
        ["ouster-sdk"] = new { extrinsic = new[] { 1, 0, 0, ExtrinsicsMetres, 0, 1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1 } },
        ["lidar_data_format"] = new
        {
            pixels_per_column = Beams,
            columns_per_packet = ColumnsPerPacket,
            columns_per_frame = Columns,
            column_window = new[] { Window.First, Window.Last },
            udp_profile_lidar = Profile,
            udp_profile_imu = NewImu ? "ACCEL32_GYRO32_NMEA" : "LEGACY",
            header_type = Fusa ? "FUSA" : "STANDARD",
        },
    });

    public static int RangeMillimetres(int column, int beam, int echo = 0) =>
        beam == 3 ? 0 : 8 * (1000 + column + 7 * beam + 500 * echo);

    public Timestamp TimeOf(int frame, int column) => PowerOn + 0.1 * (frame + (double)column / Columns);

    /// <summary>By the manual's formula, in the sensor frame.</summary>
    public Vec3 Point(int column, int beam, int echo = 0)
    {
        var (e, a, p) =
            (Math.Tau * (1 - (double)column / Columns), -Azimuth(beam) * Math.PI / 180, Altitude(beam) * Math.PI / 180);
        var d = RangeMillimetres(column, beam, echo) - 50;
        return new Vec3(-(d * Math.Cos(e + a) * Math.Cos(p) + 30 * Math.Cos(e)),
            -(d * Math.Sin(e + a) * Math.Cos(p) + 30 * Math.Sin(e)),
            d * Math.Sin(p) + 40 + 38) / 1000;
    }

    /// <summary>Each frame's lidar packets, then an IMU packet. Frame numbers wrap after the second.</summary>
    public List<TestDatagram> Datagrams(int frames = 3, byte sender = 1)
    {
        List<TestDatagram> all = [];
        for (var frame = 0; frame < frames; frame++)
        {
            foreach (var columns in Enumerable.Range(0, Columns)
                .Chunk(ColumnsPerPacket).Where(columns => columns.Any(IsInWindow)))
                all.Add(new(TestBag.Epoch + (TimeOf(frame, columns[^1]) - PowerOn), 7502, LidarPacket(frame, columns), sender));
            all.Add(new(all[^1].Received, 7503, ImuPacket(TimeOf(frame, 0).Nanoseconds), sender));
        }
        return all;
    }

    public string Save(string path, IEnumerable<TestDatagram>? datagrams = null, TestCapture? capture = null)
    {
        File.WriteAllText(Path.ChangeExtension(path, "json"), Json);
        return (capture ?? new()).Save(path, datagrams ?? Datagrams());
    }

    public TestBag Bag(bool withMetadata = true, int spareBytes = 0)
    {
        var bag = withMetadata ? new TestBag().Add("/os/metadata", "std_msgs/String", 0, message => message.Text(Json)) : [];
        foreach (var (received, port, payload, _) in Datagrams())
        {
            bag.Add(new(port == 7502 ? "/os/lidar_packets" : "/os/imu_packets", "ouster_sensor_msgs/PacketMsg", received,
                message => message.Counted([.. payload, .. new byte[spareBytes]])));
        }
        return bag;
    }

    private double Altitude(int beam) => 20 - 40.0 * beam / Beams;

    private static double Azimuth(int beam) => 4 - 2.5 * (beam % 4);

    private bool IsInWindow(int column) =>
        (column - Window.First + Columns) % Columns <= (Window.Last - Window.First + Columns) % Columns;

    private byte[] LidarPacket(int frame, int[] columns)
    {
        var (packet, isLegacy, number) = (new TestWriter(), Profile == "LEGACY", 65534 + frame);
        if (!isLegacy && Fusa)
            packet.Put(1, number).Raw(new byte[3]).Put(Serial).Raw(new byte[13]);
        else if (!isLegacy)
            packet.Put((ushort)1, (ushort)number).Raw(new byte[3]).Put(Serial).Raw(new byte[17]);
        foreach (var column in columns)
        {
            var valid = IsInWindow(column) ? 1 : 0;
            packet.Put(TimeOf(frame, column).Nanoseconds)
                .Put((ushort)column, (ushort)(isLegacy ? number : valid)).Raw(new byte[isLegacy ? 4 : 0]);
            for (var beam = 0; beam < Beams; beam++)
                packet.Put(Pixel(RangeMillimetres(column, beam), RangeMillimetres(column, beam, 1), beam % 200));
            packet.Put(isLegacy ? [-valid] : Array.Empty<int>());
        }
        return packet.Raw(new byte[isLegacy ? 0 : 32]).ToArray();
    }

    /// <summary>A pixel's words, with every flag and unused channel set.</summary>
    private int[] Pixel(int first, int second, int reflectivity)
    {
        int Wide(int range) => range | 0xF8_0000 | reflectivity << 24;
        int Narrow(int range) => range / 8 | 0x8000 | reflectivity << 16 | 0xFF << 24;
        return Profile switch
        {
            "LEGACY" => [first | 0xF << 28, reflectivity | 0xFFFF << 16, -1],
            "RNG19_RFL8_SIG16_NIR16" or "RNG19_RFL8_SIG16_NIR16_ZONE16" => [first | ~0x7FFFF, reflectivity | ~0xFF, -1],
            "RNG19_RFL8_SIG16_NIR16_RGB16" => [Wide(first), -1, -1, -1],
            "RNG19_RFL8_SIG16_NIR16_DUAL" or "RNG19_RFL8_SIG16_ZONE16_DUAL" => [Wide(first), Wide(second), -1, -1],
            "RNG19_RFL8_SIG16_NIR16_RGB16_DUAL" or "FIVE_WORD_PIXEL" => [Wide(first), Wide(second), -1, -1, -1],
            "RNG15_RFL8_NIR8" or "RNG15_RFL8_WIN8" => [Narrow(first)],
            "RNG15_RFL8_NIR8_ZONE16" => [Narrow(first), -1],
            _ => [Narrow(first), Narrow(second)],
        };
    }

    private byte[] ImuPacket(long time) => NewImu
        ? new TestWriter().Raw(new byte[132])
        .Put(time).Put<ushort>(0, 1).Put(0, 0, 9.80665f, MathF.PI, 0, 0).Raw(new byte[36 + 32]).ToArray()
        : new TestWriter().Put(0, 0, time).Put(0, 0, 1f, 180, 0, 0).ToArray();
}
