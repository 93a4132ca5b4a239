using CtSlam.Execution;
using CtSlam.Formats.Reading;
using CtSlam.Sensors;

namespace CtSlam.Formats.Points;

/// <summary>
/// One number in a point's record. Its value is what is stored times <see cref="Scale"/> plus <see cref="Shift"/>.
/// </summary>
internal sealed record PointField(string Name, ScalarType Type, int Offset = 0)
{
    public double Scale { get; init; } = 1;

    public double Shift { get; init; }

    /// <summary>For a time, its unit, where the format fixes that.</summary>
    public double? UnitSeconds { get; init; }

    public int Size => Type switch
    {
        ScalarType.Int8 or ScalarType.UInt8 => 1,
        ScalarType.Int16 or ScalarType.UInt16 => 2,
        ScalarType.Int32 or ScalarType.UInt32 or ScalarType.Float32 => 4,
        _ => 8,
    };

    public bool IsScaled => Scale != 1 || Shift != 0;
}

/// <summary>The fields of a point's record, and which of them mean what.</summary>
internal sealed class PointLayout
{
    /// <summary>The most points in one sweep: forty times the densest lidar's.</summary>
    public const int MaxPoints = 20_000_000;

    public const int MaxStride = 65_535;

    private static readonly string[] IntensityNames = ["intensity", "reflectivity", "reflectance", "remission", "signal", "i"];
    private static readonly string[] RingNames =
        ["ring", "channel", "laserid", "laser", "line", "beam", "ringid", "lasernumber", "lineindex"];
    private static readonly string[] TimeNames =
    [
        "time", "t", "timestamp", "timestamps", "times", "stamp", "stamps", "offsettime", "timeoffset", "pointtimeoffset",
        "pointtime", "reltime", "relativetime", "gpstime", "timens", "timeus", "timems", "timestampns", "timestampus",
        "offsetns", "ts", "timeoffsetns",
    ];

    /// <summary>Checks that the fields fit in the record and include x, y and z. The path is for messages.</summary>
    public PointLayout(string path, IReadOnlyList<PointField> fields, int stride, bool bigEndian = false)
    {
        (Fields, Stride, BigEndian) = (fields, stride, bigEndian);
        InputException Invalid(string cause) => new(path, null, cause, "Check the program that wrote it.");
        PointField Required(string name) => Find(name)
            ?? throw Invalid(
                $"its points have no field {name}, only {Words.Quote(string.Join(' ', fields.Select(f => f.Name)))}");

        (X, Y, Z) = (Required("x"), Required("y"), Required("z"));
        if (stride is <= 0 or > MaxStride)
            throw Invalid($"its points are said to take {stride} bytes each; the limit is {MaxStride}");
        if (fields.FirstOrDefault(field => field.Offset < 0 || field.Offset > stride - field.Size) is PointField outside)
            throw Invalid($"its field {Words.Quote(outside.Name)} lies outside the {stride} bytes of a point");

        (Intensity, Ring) = (Find(IntensityNames), Find(RingNames));
        PointField? seconds = Find("timesec", "timestampsec", "stampsec", "sec", "secs");
        PointField? nanoseconds = Find("timensec", "timestampnsec", "stampnsec", "nsec", "nsecs", "nanosec");
        (Time, TimeNanoseconds) = seconds is null || nanoseconds is null ? (Find(TimeNames), null) : (seconds, nanoseconds);
    }

    public IReadOnlyList<PointField> Fields { get; }

    /// <summary>Bytes from one point to the next.</summary>
    public int Stride { get; }

    public bool BigEndian { get; }

    public PointField X { get; }

    public PointField Y { get; }

    public PointField Z { get; }

    public PointField? Intensity { get; }

    public PointField? Ring { get; }

    /// <summary>The firing time, in a unit and from an origin yet to be found.</summary>
    public PointField? Time { get; }

    /// <summary>The fraction, where <see cref="Time"/> holds whole seconds.</summary>
    public PointField? TimeNanoseconds { get; }

    /// <summary>The fields that a sweep has no channel for.</summary>
    public IEnumerable<PointField> Others =>
        Fields.Except([X, Y, Z, Intensity, Ring, Time, TimeNanoseconds]).OfType<PointField>();

    /// <summary>A field that may hold the points' times, though none is taken for that.</summary>
    public PointField? UnusedTime => Time is not null ? null : Others.FirstOrDefault(other =>
        other.Name.Contains("time", StringComparison.OrdinalIgnoreCase)
        || other.Name.Contains("stamp", StringComparison.OrdinalIgnoreCase));

    /// <summary>
    /// What to call the first of several values under one name. A time of eight bytes is one number, as Luminar's is; any other
    /// list is no time.
    /// </summary>
    public static PointField FirstOf(string name, ScalarType type, long count) =>
        count <= 1 || !TimeNames.Contains(KeyOf(name)) ? new(name, type)
        : (type, count) is (ScalarType.UInt8, sizeof(ulong)) ? new(name, ScalarType.UInt64)
        : new($"{name}_0", type);

    /// <summary>Fields laid end to end, whatever offsets they come with.</summary>
    public static PointLayout Packed(string path, IEnumerable<PointField> fields, bool bigEndian = false)
    {
        List<PointField> placed = [];
        int offset = 0;
        foreach (PointField field in fields)
        {
            placed.Add(field with { Offset = offset });
            offset += field.Size;
        }
        return new(path, placed, offset, bigEndian);
    }

    /// <summary>
    /// The field with the first of these names that any has, ignoring case, underscores and CloudCompare's prefix.
    /// </summary>
    public PointField? Find(params ReadOnlySpan<string> names)
    {
        string[] keys = [.. Fields.Select(field => KeyOf(field.Name))];
        foreach (string name in names)
        {
            if (Array.IndexOf(keys, name) is int index and >= 0)
                return Fields[index];
        }
        return null;
    }

    private static string KeyOf(string name) => name.ToLowerInvariant().Replace("scalar_", "").Replace("_", "");
}
