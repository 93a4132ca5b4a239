using System.Globalization;
using System.Text.Json;
using CtSlam.Execution;
using CtSlam.Formats.Reading;
using CtSlam.Formats.Streams;
using CtSlam.Formats.Text;
using CtSlam.Geometry;

namespace CtSlam.Formats.Ouster;

/// <summary>The JSON that an Ouster gives about itself, in the old flat form or the nested one. Defaults are the SDK's.</summary>
internal sealed class OusterMetadata
{
    private const int MostBeams = 512, MostColumns = OusterPacketFormat.MostColumns, MostPacketBytes = 65535;
    private static readonly Pose DefaultSensorFromLidar = new(Rotation.Exp(new(0, 0, Math.PI)), new(0, 0, 0.03618));

    /// <summary>What the sensor was doing comes before what it was asked to do.</summary>
    private static readonly string[] Sections =
    [
        "lidar_data_format", "data_format", "imu_data_format", "beam_intrinsics", "lidar_intrinsics", "imu_intrinsics",
        "sensor_info", "config_params", "ouster-sdk",
    ];

    private readonly string path;
    private readonly JsonElement root;

    /// <summary>The path is for messages.</summary>
    public OusterMetadata(string path, string json)
    {
        (this.path, root) = (path, Parse(path, json));
        AltitudesDegrees = Numbers("beam_altitude_angles") ?? throw Invalid("it has no beam_altitude_angles");
        AzimuthsDegrees = Numbers("beam_azimuth_angles") ?? throw Invalid("it has no beam_azimuth_angles");
        Packets = ReadPacketFormat();
        Columns = Whole("columns_per_frame", 1, MostColumns) ?? ColumnsOfMode();
        WindowColumns = Numbers("column_window") is [>= 0 and double first, >= 0 and double last]
            && Math.Max(first, last) < Columns
            ? ((int)(last - first) + Columns) % Columns + 1
            : Columns;
        SensorFromLidar = Transform("lidar_to_sensor_transform", 1e-3) ?? DefaultSensorFromLidar;
        SensorFromImu = Transform("imu_to_sensor_transform", 1e-3) ?? DefaultSensorFromImu;
        BeamOriginMetres = Transform("beam_to_lidar_transform", 1e-3)?.Translation
            ?? new((Number("lidar_origin_to_beam_origin_mm") ?? DefaultBeamOriginMillimetres()) / 1000, 0, 0);
        if (BeamOriginMetres.Length > 1)
            throw Invalid("its beams start over a metre from the lidar's origin");
        ImuSamplesPerPacket = Text("udp_profile_imu") == "ACCEL32_GYRO32_NMEA"
            ? Whole("imu_measurements_per_packet", 0, 1024)
            : null;
    }

    public static Pose DefaultSensorFromImu => new(Rotation.Identity, new(0.006253, -0.011775, 0.007645));

    public double[] AltitudesDegrees { get; }

    public double[] AzimuthsDegrees { get; }

    public OusterPacketFormat Packets { get; }

    /// <summary>In a whole turn.</summary>
    public int Columns { get; }

    /// <summary>How many of them lie in the azimuth window, which may wrap past zero.</summary>
    public int WindowColumns { get; }

    public Pose SensorFromLidar { get; }

    public Pose SensorFromImu { get; }

    /// <summary>Where the beams start, in the lidar frame, when the head points along x.</summary>
    public Vec3 BeamOriginMetres { get; }

    /// <summary>Null for the legacy IMU packet.</summary>
    public int? ImuSamplesPerPacket { get; }

    public string Model => Text("prod_line") is { Length: > 0 } line ? line : "Ouster";

    public int? LidarPort => Whole("udp_port_lidar", 0, ushort.MaxValue);

    public int? ImuPort => Whole("udp_port_imu", 0, ushort.MaxValue);

    /// <summary>The extrinsics that Ouster's SDK stores, if the user has set them.</summary>
    public Pose? RigFromSensor => Transform("extrinsic", 1);

    public double PacketsPerSweep => Math.Ceiling((double)WindowColumns / Packets.ColumnsPerPacket);

    /// <summary>The metadata for these packets, from the settings or from beside the recording.</summary>
    public static OusterMetadata? Find(SensorFiles files, byte[] packet, int? port = null) => files.Find(
        (path, json) => new OusterMetadata(path, json), found => found.FitTo(packet, port), found => found.Misfit(packet));

    public static InputException Missing(string recording) => new(recording, null,
        "it holds Ouster packets, but the sensor's metadata, which has the beam angles, was not found",
        $"Put the JSON file that was recorded with it beside it, under the same name, or {SensorFiles.HowToGive}.");

    public Fit FitTo(ReadOnlySpan<byte> packet, int? port = null)
    {
        if (!Packets.Fits(packet.Length))
            return Fit.No;
        if (Packets.SerialNumberOf(packet) is long serial and > 0 && Number("prod_sn") is double own and > 0)
            return serial == own ? Fit.Certain : Fit.Doubtful;
        return port is not null && port == LidarPort ? Fit.SamePort : Fit.Likely;
    }

    public string Misfit(ReadOnlySpan<byte> packet) =>
        $"it describes lidar packets of {Packets.PacketBytes} bytes, but those recorded have {packet.Length}";

    private static JsonElement Parse(string path, string json)
    {
        try
        {
            return JsonElement.Parse(json, new() { AllowTrailingCommas = true, CommentHandling = JsonCommentHandling.Skip });
        }
        catch (Exception failure) when (failure is JsonException or ArgumentException)
        {
            throw new InputException(path, failure is JsonException { LineNumber: long line } ? $"line {line + 1}" : null,
                "it is not valid JSON", "Use the file as the sensor gave it.", failure);
        }
    }

    private OusterPacketFormat ReadPacketFormat()
    {
        string name = Text("udp_profile_lidar") ?? OusterProfile.LegacyName;
        if (!OusterProfile.ByName.TryGetValue(name, out OusterProfile? profile))
            throw Invalid($"its lidar profile {Words.Quote(name)} is not one of {string.Join(", ", OusterProfile.ByName.Keys)}");
        int beams = Whole("pixels_per_column", 1, MostBeams) ?? AltitudesDegrees.Length;
        if (beams is 0 or > MostBeams || AltitudesDegrees.Length != beams || AzimuthsDegrees.Length != beams)
            throw Invalid($"it has {AltitudesDegrees.Length} altitudes and {AzimuthsDegrees.Length} azimuths for {beams} beams");
        if (AltitudesDegrees.Max(Math.Abs) is 0 or > 90 || AzimuthsDegrees.Max(Math.Abs) > 360)
            throw Invalid("its beam angles are all zero, or out of range");

        bool hasFusaHeader = !profile.IsLegacy
            && (Text("header_type") is string type ? type == "FUSA" : name == OusterProfile.FusaName);
        OusterPacketFormat format = new(profile, beams, Whole("columns_per_packet", 1, 256) ?? 16, hasFusaHeader);
        return format.PacketBytes <= MostPacketBytes
            ? format
            : throw Invalid($"its packets would take {format.PacketBytes} bytes");
    }

    private int ColumnsOfMode() =>
        int.TryParse(Text("lidar_mode")?.Split('x')[0], CultureInfo.InvariantCulture, out int columns)
            && columns is > 0 and <= MostColumns
            ? columns
            : throw Invalid("it has neither columns_per_frame nor a lidar_mode such as 1024x10");

    private double DefaultBeamOriginMillimetres() => Model switch
    {
        ['O', 'S', '-', '0', '-', ..] => 27.67,
        ['O', 'S', '-', '1', '-', ..] => 15.806,
        ['O', 'S', '-', '2', '-', ..] => 13.762,
        _ => 12.163,
    };

    private Pose? Transform(string key, double metresPerUnit)
    {
        if (Numbers(key) is not double[] m || m.All(value => value == 0))
            return null;
        if (m.Length != 16)
            throw Invalid($"its {key} has {m.Length} numbers, not 16");
        return ExtrinsicsFile.FromMatrix(
            path, key, [.. m.Select((value, i) => i is 3 or 7 or 11 ? metresPerUnit * value : value)]);
    }

    private int? Whole(string key, int least, int most) => Number(key) switch
    {
        null => null,
        double value when value >= least && value <= most && double.IsInteger(value) => (int)value,
        _ => throw Invalid($"its {key} is not a whole number from {least} to {most}"),
    };

    private double? Number(string key) => Value(key) is JsonElement value ? AsNumber(value) : null;

    private double[]? Numbers(string key) => Value(key) is { ValueKind: JsonValueKind.Array } array
        ? [.. array.EnumerateArray()
            .Select(item => AsNumber(item) ?? throw Invalid($"its {key} holds something that is not a number"))]
        : null;

    private string? Text(string key) =>
        Value(key) is { ValueKind: JsonValueKind.String } text ? text.GetRawText().Trim('"') : null;

    /// <summary>Some firmware quotes its numbers.</summary>
    private static double? AsNumber(JsonElement value) =>
        double.TryParse(value.GetRawText().Trim('"'), CultureInfo.InvariantCulture, out double number) && double.IsFinite(number)
            ? number
            : null;

    private JsonElement? Value(string key) =>
        Sections.Select(section => Child(Child(root, section), key))
            .Append(Child(root, key)).FirstOrDefault(value => value is not null);

    private static JsonElement? Child(JsonElement? parent, string key) =>
        parent is { ValueKind: JsonValueKind.Object } found && found.TryGetProperty(key, out JsonElement child) ? child : null;

    private InputException Invalid(string cause) =>
        new(path, null, cause, "Use the metadata that was recorded with the packets, as the sensor gave it.");
}
