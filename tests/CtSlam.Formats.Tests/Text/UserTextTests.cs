using System.Text;
using CsCheck;
using CtSlam.Execution;
using CtSlam.Formats.Tests.Streams;
using CtSlam.Formats.Text;
using CtSlam.Geometry;
using CtSlam.Sensors;
using CtSlam.Tests.Geometry;

namespace CtSlam.Formats.Tests.Text;

public sealed class UserTextTests : IDisposable
{
    private const string Header = "time,wx,wy,wz,ax,ay,az\n";
    private const string Rows = "1700000000.123456789,0.5,-0.25,0,1,2,9.75\n1700000000.133456789,1,2,3,4,5,6.5\n";

    private static readonly ImuSample[] Samples =
    [
        new(new(1700000000_123456789), new(0.5, -0.25, 0), new(1, 2, 9.75)),
        new(new(1700000000_133456789), new(1, 2, 3), new(4, 5, 6.5)),
    ];

    private readonly TemporaryFolder folder = new();

    public static TheoryData<string> Tables =>
    [
        Rows,
        "0,1,2,3,4,5,6\n" + Rows,
        "2024-05-12\n12 May 2024, firmware 2.4\n" + Rows,
        "#counter,sec,nansec,wx,wy,wz,ax,ay,az\n"
            + "7,1700000000,123456789,0.5,-0.25,0,1,2,9.75\n8,1700000000,133456789,1,2,3,4,5,6.5",
        "Time,header.stamp.secs,header.stamp.nsecs,wx,wy,wz,ax,ay,az\n"
            + "1700000000.2,1700000000,123456789,0.5,-0.25,0,1,2,9.75\n1700000000.3,1700000000,133456789,1,2,3,4,5,6.5",
        "```csv\n" + Header + Rows + "```\n",
        (Header + Rows).Replace("\n", "\r\n"),
        (Header + Rows).Replace("\n", "\r"),
        (Header + Rows).Replace(',', ';').Replace('.', ','),
        (Header + Rows).Replace(',', '\t').Replace('.', ','),
        (Header + Rows).Replace(",", "   ").Replace('.', ','),
        (Header + Rows).Replace(",", " , "),
        (Header + Rows).Replace("\n", ",\n"),
        "\"" + (Header + Rows).TrimEnd().Replace(",", "\",\"").Replace("\n", "\"\n\"").Replace('.', ',') + "\"",
        "sep=;\nDrive 3, 12 May 2024\n\n" + (Header.ToUpperInvariant() + ",,,,,,\n" + Rows + "\n\n").Replace(',', ';'),
        Header + "s,rad/s,rad/s,rad/s,m/s2,m/s2,m/s2\n" + Rows.Replace("9.75\n", "9.75 # a remark\n# another\n" + Header),
        "#timestamp [ns],w_RS_S_x [rad s^-1],w_RS_S_y [rad s^-1],w_RS_S_z [rad s^-1],"
            + "a_RS_S_x [m s^-2],a_RS_S_y [m s^-2],a_RS_S_z [m s^-2]\n"
            + Rows.Replace("00.1", "001"),
        Rows.Replace("00.1", "001"),
        Rows.Replace("1700000000.", "2023-11-14T23:13:20.").Replace("789,", "789+01:00,"),
        "Acc X (m/s²),Acc Y,Acc Z,Temp,Gyro_X,Gyro_Y,Gyro_Z,Time (s)\n"
            + "1,2,9.75,21,0.5,-0.25,0,1700000000.123456789\n4,5,6.5,21,1,2,3,1700000000.133456789",
        "%time,field.header.stamp,field.header.frame_id,field.angular_velocity.x,field.angular_velocity.y,"
            + "field.angular_velocity.z,"
            + "field.linear_acceleration.x,field.linear_acceleration.y,field.linear_acceleration.z\n"
            + "1700000000200000000,1700000000123456789,imu,0.5,-0.25,0,1,2,9.75\n"
            + "1700000000300000000,1700000000133456789,imu,1,2,3,4,5,6.5",
    ];

    [Theory, MemberData(nameof(Tables))]
    public void AnImuTableReadsTheSameHoweverItIsSaved(string text) =>
        Assert.Equal(Samples, ReadImu(Encoding.UTF8.GetBytes(text)));

    [Theory]
    [InlineData("utf-8", true), InlineData("utf-16", true), InlineData("utf-16", false), InlineData("utf-16BE", true)]
    [InlineData("utf-16BE", false), InlineData("utf-32", true), InlineData("latin1", false)]
    public void TextIsReadInAnyUsualEncoding(string name, bool withMark)
    {
        var encoding = Encoding.GetEncoding(name);
        Assert.Equal(Samples,
            ReadImu([.. withMark ? encoding.GetPreamble() : [], .. encoding.GetBytes("Mühlburger Tor\n" + Header + Rows)]));
        Assert.StartsWith("Mühlburger Tor\ntime", TextFile.ReadAllText(folder["imu.csv"]));
    }

    [Fact]
    public void UnitsThatTheHeaderStatesAreConverted()
    {
        var sample = ReadImu("time_ms,gx [deg/s],gy [deg/s],gz [deg/s],ax [g],ay [g],az [g]\n1500,180,0,0,0,0,1\n"u8.ToArray())
            .Single();
        Assert.Equal(new(Timestamp.FromSeconds(1.5), new(Math.PI, 0, 0), new(0, 0, 9.80665)), sample);
    }

    [Theory]
    [InlineData("mdps", 180_000, "mg", 1000), InlineData("°/h", 648_000, "mm/s²", 9806.65)]
    [InlineData("mrad/s", 1000 * Math.PI, "m/s^2", 9.80665), InlineData("degrees/sec", 180, "G", 1)]
    public void SoAreSmallerUnits(string rateUnit, double rate, string forceUnit, double force)
    {
        var sample = ReadImu(Encoding.UTF8.GetBytes(
            $"t,gx ({rateUnit}),gy,gz,ax ({forceUnit}),ay,az\n1.5,{rate},0,0,{force},0,0\n")).Single();
        Assert.Equal(Math.PI, sample.AngularVelocity.X, 1e-12);
        Assert.Equal(9.80665, sample.SpecificForce.X, 1e-12);
    }

    [Fact]
    public void TextPastedFromAWebPageLosesItsFenceAndItsNoBreakSpaces()
    {
        File.WriteAllText(folder["a.toml"], "```toml\nimu\u00A0=\u00A0'a\u00A0b.csv'\n```\n");
        Assert.Equal("\nimu = 'a\u00A0b.csv'\n", TextFile.ReadAllText(folder["a.toml"]));
    }

    [Fact]
    public void WithoutAHeaderGravityShowsWhichColumnsAreTheAccelerometers() =>
        Assert.Equal(new Vec3(0, 0.1, 9.8), ReadImu("0,0,0.1,9.8,0.01,0,0\n0.01,0,0.1,9.8,0,0,0\n"u8.ToArray())[0].SpecificForce);

    [Theory]
    [InlineData(Header + "0,1,2,3,4,5,6\n0.1,1,2,3\n0.2,1,2,3,4,5,6\n", "line 3: expected 7 columns but found 4")]
    [InlineData(Header + "0,1,2,3,4,5,6\n0.1,1,2,3,4,five,6\n", "line 3: column 6 holds \"five\"")]
    [InlineData(Header + "0,1,2,3,4,5,6\n0,1,0,5,2,3,4,5,9,8\n0.2,1,2,3,4,5,6\n", "line 3: expected 7 columns but found 10")]
    [InlineData(Header + "0,1,0,5,2,3,4,5,9,8\n0,2,0,5,2,3,4,5,9,8\n", "10 columns")]
    [InlineData("time,wx,wy,wz,wx,ax,ay,az\n0,1,2,3,4,5,6,7\n", "columns 2 and 5 are both called wx")]
    [InlineData("time,wx,wy,wz,roll,pitch,yaw,mx\n0,1,2,3,4,5,6,7\n", "accelerometer")]
    [InlineData(Header + "#DIV/0!,1,2,3,4,5,6\n0.1,1,2,3,4,5,6\n", "line 2: column 1 holds \"#DIV/0!\"")]
    [InlineData(Header + Rows + "#WERT!,1,2,3,4,5,6\n" + Rows, "line 4: column 1 holds \"#WERT!\"")]
    [InlineData(Header + "1700000000.1,err,err,err,err,err,err\n" + Rows, "line 2: column 2 holds \"err\"")]
    [InlineData(Header + "0.1s,0.5*,0.5*,0.5*,1.0*,2.0*,9.8*\n" + Rows, "line 2: column 1 holds \"0.1s\"")]
    [InlineData("25,0,1,2,9.75\n" + Rows, "line 1: expected 7 columns but found 5")]
    [InlineData(Header + "1,0.1,1,2,3,4,5,6\n2,0.2,1,2,3,4,5,6\n", "line 1: the header names 7 columns, but the rows have 8")]
    [InlineData("sec,nsec,wx,wy,wz,ax,ay,az\n1,2000000000,1,2,3,4,5,6\n", "line 2: column 2")]
    [InlineData("PK\u0003\u0004\0\0\0", "workbook")]
    public void AnAmbiguousTableIsRefusedWithThePlace(string text, string message) =>
        Assert.Contains(message, Assert.Throws<InputException>(() => ReadImu(Encoding.UTF8.GetBytes(text))).Message);

    [Fact]
    public void AFirstRowWithABadCellIsNotTakenForTheHeader()
    {
        File.WriteAllText(folder["fixes.csv"], "time,latitude,longitude,altitude\n1,49.01*,8.4,116\n2,49.02,8.4,116\n");
        var table = TextTable.Read(folder["fixes.csv"]);
        Assert.Equal(1, table.Find("latitude"));
        Assert.Contains("line 2: column 2", Assert.Throws<InputException>(() => table.Rows.First().Number(1)).Message);
    }

    [Fact]
    public void TimesAreExactToTheNanosecond() =>
        Gen.Long[-4_000_000_000_000_000_000, 4_000_000_000_000_000_000].Check(nanoseconds =>
    {
        Assert.True(TextValues.TryTime(new Timestamp(nanoseconds).ToString(), 1, out var fromSeconds));
        Assert.True(TextValues.TryTime($"{nanoseconds}", 1e-9, out var fromNanoseconds));
        Assert.Equal((nanoseconds, nanoseconds), (fromSeconds.Nanoseconds, fromNanoseconds.Nanoseconds));
    });

    [Theory]
    [InlineData("0 -1 0 0.5\n1 0 0 0.25\n0 0 1 -2\n0 0 0 1\n")]
    [InlineData("IMU from lidar, 4 x 4\r\n0;-1;0;0,5\r\n1;0;0;0,25\r\n\r\n0;0;1;-2\r\n0;0;0;1")]
    [InlineData("\"0 -1 0 0.5\"\n1 0 0 0.25,\n0 0 1 -2,")]
    [InlineData("0,-1,0,0.5,1,0,0,0.25,0,0,1,-2")]
    [InlineData("%YAML:1.0\nT: !!opencv-matrix\n  rows: 3\n  cols: 4\n  data: [0, -1, 0, 0.5,\n 1, 0, 0, 0.25, 0, 0, 1, -2]")]
    [InlineData("0 -1 0 0,5\n1 0 0 0,25\n0 0 1 -2\n")]
    [InlineData("[[ 0. -1.  0.  0.5 ]\n [ 1.  0.  0.  0.25]\n [ 0.  0.  1. -2. ]\n [ 0.  0.  0.  1. ]]")]
    [InlineData("T = [0, -1, 0, 0.5; 1, 0, 0, 0.25; 0, 0, 1, -2; 0, 0, 0, 1];")]
    [InlineData("T_imu_lidar:\n- [0, -1, 0, 0.5]\n- [1, 0, 0, 0.25]\n- [0, 0, 1, -2]\n- [0, 0, 0, 1]\n")]
    [InlineData("# x y z qx qy qz qw\n0.5 0.25 -2 0 0 0.7071 0.7071")]
    [InlineData("x,y,z,qw,qx,qy,qz\n0.5,0.25,-2,0.7071,0,0,0.7071")]
    [InlineData("t: [0.5, 0.25, -2]\nq (w, x, y, z): [0.7071, 0, 0, 0.7071]")]
    public void ExtrinsicsAreReadAsPeopleWriteThem(string text) =>
        (ReadExtrinsics(text) * Vec3.UnitX).ShouldBeNear(new(0.5, 1.25, -2), 1e-9);

    [Theory]
    [InlineData("1 0 0\n0 1 0\n0 0 1", "9 numbers")]
    [InlineData("1 0 0 0\n0 1 0 0\n0 0 1 0\n0.5 0 0 1", "transposed")]
    [InlineData("1 0 0 0\n0 -1 0 0\n0 0 1 0", "mirror")]
    [InlineData("2 0 0 0\n0 1 0 0\n0 0 1 0", "not a rotation")]
    [InlineData("1 0 0 810\n0 1 0 0\n0 0 1 0", "in metres")]
    [InlineData("# converted from wxyz to xyzw\n0 0 0 0 0 0 1", "both wxyz and xyzw")]
    public void ExtrinsicsThatCannotBeAreRefused(string text, string message) =>
        Assert.Contains(message, Assert.Throws<InputException>(() => ReadExtrinsics(text)).Message);

    public void Dispose() => folder.Dispose();

    private List<ImuSample> ReadImu(byte[] bytes)
    {
        File.WriteAllBytes(folder["imu.csv"], bytes);
        return ImuTable.Read(folder["imu.csv"], new());
    }

    private Pose ReadExtrinsics(string text)
    {
        File.WriteAllText(folder["extrinsics.txt"], text);
        return ExtrinsicsFile.Read(folder["extrinsics.txt"]);
    }
}
