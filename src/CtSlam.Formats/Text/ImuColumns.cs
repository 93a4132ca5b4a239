using CtSlam.Execution;
using CtSlam.Geometry;
using CtSlam.Solving;

namespace CtSlam.Formats.Text;

/// <summary>Three columns of a table, and what turns the unit that their header states into SI.</summary>
internal sealed record AxisColumns(int X, int Y, int Z, double Scale = 1)
{
    public static AxisColumns From(int first) => new(first, first + 1, first + 2);

    public Vec3 Read(TextRow row) => Scale * row.Vector(X, Y, Z);
}

/// <summary>Which columns of an IMU's table hold what.</summary>
internal sealed record ImuColumns(int Time, AxisColumns Gyro, AxisColumns Accel)
{
    private const double StandardGravity = 9.80665, Degree = Math.PI / 180;

    /// <summary>The tables of MulRan and NCLT, which have no header.</summary>
    public static readonly OrderedDictionary<string, (int Count, ImuColumns Columns)> Datasets = new()
    {
        ["xsens_imu.csv"] = (17, new(0, AxisColumns.From(8), AxisColumns.From(11))),
        ["ms25.csv"] = (10, new(0, AxisColumns.From(7), AxisColumns.From(4))),
    };

    private static readonly string[] GyroNames =
    [
        "w", "g", "gyro", "gyr", "gyroscope", "omega", "angularvelocity", "angvel", "angularrate", "rate", "wrss", "imuw",
        "imugyro",
    ];

    private static readonly string[] AccelNames =
        ["a", "acc", "accel", "acceleration", "accelerometer", "linearacceleration", "linacc", "f", "arss", "imua", "imuacc"];

    /// <summary>Units as they follow a name or stand in brackets, without punctuation.</summary>
    private static readonly string[] SiUnits = ["", "rads", "radps", "ms2", "mps2", "mss"];

    private static readonly Dictionary<string, double> GyroUnits = new()
    {
        ["degs"] = Degree,
        ["dps"] = Degree,
        ["mdegs"] = Degree / 1000,
        ["mdps"] = Degree / 1000,
        ["degh"] = Degree / 3600,
        ["mrads"] = 0.001,
    };

    private static readonly Dictionary<string, double> AccelUnits =
        new() { ["g"] = StandardGravity, ["mg"] = StandardGravity / 1000, ["mms2"] = 0.001 };

    /// <summary>How many cells a row must have.</summary>
    public int Needed => new[] { Time, Gyro.X, Gyro.Y, Gyro.Z, Accel.X, Accel.Y, Accel.Z }.Max() + 1;

    public static ImuColumns Of(TextTable table)
    {
        AxisColumns? gyro = FindAxes(table, GyroNames, GyroUnits);
        AxisColumns? accel = FindAxes(table, AccelNames, AccelUnits);
        if (gyro is not null && accel is not null)
        {
            int[] rest = [.. Enumerable.Range(0, table.Columns).Except([gyro.X, gyro.Y, gyro.Z, accel.X, accel.Y, accel.Z])];
            int time = table.FindTime() ?? (rest is [int only] ? only : throw Unclear(table, "no column is named as the time"));
            return new(time, gyro, accel);
        }
        if (Datasets.TryGetValue(Path.GetFileName(table.Path), out (int Count, ImuColumns Columns) known)
            && known.Count == table.Columns)
        {
            return known.Columns;
        }
        if (table.Columns == 7 && table.FindTime() is null or 0)
            return ByPosition(table, gyro, accel);
        throw Unclear(table, table.Header.Count == 0
            ? $"it has {table.Columns} columns, not 7, and no header to say which is which"
            : $"its header does not name the three {(gyro is null ? "gyro" : "accelerometer")} columns");
    }

    /// <summary>The time and two triples, of which one or none is named. Gravity gives the accelerometer away.</summary>
    private static ImuColumns ByPosition(TextTable table, AxisColumns? gyro, AxisColumns? accel)
    {
        (AxisColumns first, AxisColumns second) = (AxisColumns.From(1), AxisColumns.From(4));
        bool FeelsGravity(AxisColumns axes) =>
            Median.Lower(table.Rows.Take(1000).Where(row => row.Count >= 7).Select(row => axes.Read(row).Length))
                is (> 8.8 and < 11) or (> 0.9 and < 1.1);

        bool accelIsFirst = accel is not null ? accel.X <= 3
            : gyro is not null ? gyro.X > 3
            : FeelsGravity(first) && !FeelsGravity(second);
        return new(0, gyro ?? (accelIsFirst ? second : first), accel ?? (accelIsFirst ? first : second));
    }

    /// <summary>The columns called, say, gyro_x or x_gyro; with a scale if the header states one of the other units.</summary>
    private static AxisColumns? FindAxes(TextTable table, string[] names, Dictionary<string, double> otherUnits)
    {
        IEnumerable<string> Keys(char axis, IEnumerable<string> units) =>
            units.SelectMany(unit => names.SelectMany(name => new[] { name + axis + unit, axis + name + unit }));
        int? Find(char axis) => table.Find(Keys(axis, SiUnits.Concat(otherUnits.Keys)));
        if (Find('x') is not int x || Find('y') is not int y || Find('z') is not int z)
            return null;

        (string key, string stated) = table.Header[x];
        stated = string.Concat(stated.Replace("°", "deg").Replace('²', '2').Where(char.IsLetterOrDigit));
        string? unit = otherUnits.Keys.FirstOrDefault(unit => stated == unit || Keys('x', [unit]).Contains(key))
            ?? (stated.Contains("deg") ? "degs" : null);
        return new(x, y, z, otherUnits.GetValueOrDefault(unit ?? "", 1));
    }

    private static InputException Unclear(TextTable table, string cause) =>
        new(table.Path, null, cause, "Give it the header time,wx,wy,wz,ax,ay,az, in the order of its columns.");
}
