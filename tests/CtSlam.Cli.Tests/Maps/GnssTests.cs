using System.Runtime.InteropServices;
using System.Text;
using CtSlam.Formats.Coordinates;
using CtSlam.Formats.Poses;
using CtSlam.Formats.Runs;
using CtSlam.Formats.Tests.Bags;
using CtSlam.Formats.Tests.Ros;
using CtSlam.Geodesy;
using CtSlam.Geometry;
using CtSlam.Pipeline.Simulating;
using CtSlam.Sensors;
using CtSlam.Simulation;

namespace CtSlam.Cli.Tests.Maps;

public sealed class GnssTests : IDisposable
{
    private static readonly GeodeticPoint Place = new(50.2996, -5.9, 80);
    private static readonly GridFrame Utm = new(Place, CoordinateSystem.Parse("EPSG:32630"));
    private static readonly SimulatedDrive Short = (Scenes.HardBraking() with { Seconds = 0.3 }).WithResolution(16, 128);
    private readonly TemporaryFolder folder = new();

    public void Dispose() => folder.Dispose();

    [Fact]
    public void ARunWithFixesOfAnOffsetAntennaLandsOnTheTruthInUtm()
    {
        var drive = Scenes.Block() with { Seconds = 4 };
        var localFromWorld = new Pose(Rotation.Exp(new(0, 0, 2)), new(300, -100, 5));
        SimulatedFolder.Write(drive, folder["drive"], force: false, new());
        WriteFixes(drive.SweepTimes.Select((time, i) =>
            (time - 18, localFromWorld * drive.PoseAt(time) * new Vec3(-1, 0.5, 0.8) + new Vec3(i == 0 ? 30 : 0, 0, 0))));

        var call = Call.Succeed(
            "run", folder["drive"], "-o", folder["run"], "--gnss", folder["fixes.csv"], "--no-map", "--no-report", "--set",
            "gnss.time_offset_seconds=18",
            "--set", "gnss.antenna_x_metres=-1", "--set", "gnss.antenna_y_metres=0.5", "--set", "gnss.antenna_z_metres=0.8",
            "--set", "gnss.sigma_metres=0.02");
        Call.Succeed("export", folder["run"], "-o", folder["utm.tum"]);

        Assert.Contains("1 of 40 fixes jump", call.Error);
        Assert.StartsWith("# crs EPSG:32630 (WGS 84 / UTM zone 30N)\n", File.ReadAllText(folder["utm.tum"]));
        Assert.All(PoseReader.Read(folder["utm.tum"]), pose =>
        {
            var error = pose.Pose.Minus(Utm.Project(localFromWorld * drive.PoseAt(pose.Time)));
            Assert.InRange(error.Linear.Length, 0, 0.04);
            Assert.InRange(error.Angular.Length, 0, 0.02);
        });
        Assert.InRange(PoseReader.Read(folder["run/trajectory.tum"])[0].Pose.Translation.Length, 0, 1e-5);
    }

    [Theory]
    [InlineData(0, true)]
    [InlineData(1.2, true)]
    [InlineData(1.2, false)]
    public void ANavSatFixTopicPlacesTheRunOfItsBag(double antennaMetres, bool hasAltitudes)
    {
        var antenna = antennaMetres * new Vec3(-0.6, 0.8, 0.5);
        var drive = (Scenes.HardBraking() with { Seconds = 1.5, Imu = null }).WithResolution(32, 512);
        var localFromWorld = new Pose(Rotation.Exp(new(0, 0, -1)), Vec3.Zero);
        var bag = antennaMetres == 0 ? [] : new TestBag().Transforms(("lidar", "gps", new(Rotation.Identity, antenna)));
        foreach (var sweep in drive.ReadSweeps())
        {
            var (latitude, longitude, height) =
                GeodeticPoint.Of(Place.EarthFromLocal() * localFromWorld * drive.PoseAt(sweep.Middle) * antenna);
            bag.Add(new("/fix", "sensor_msgs/NavSatFix", sweep.Middle, message => message.Header(sweep.Middle, "gps")
                .Put((sbyte)0).Put((ushort)1).Put(latitude, longitude, hasAltitudes ? height : double.NaN)
                .Put(4e-4, 0, 0, 0, 4e-4, 0, 0, 0, 4e-4).Put((byte)2)));
            bag.Add(new("/points", "sensor_msgs/PointCloud2", sweep.End, message => WriteCloud(message, sweep)));
        }
        string[] words = ["run", bag.Save(folder["drive.mcap"]), "-o", folder["run"], "--odometry-only", "--gnss"];

        Assert.Contains("name one of: /fix", Call.Refuse([.. words, "/gps"]));
        Call.Succeed([.. words, "/fix"]);
        Call.Succeed("export", folder["run"], "-o", folder["utm.tum"]);

        Assert.Equal(15, new RunFolder(folder["run"]).ReadSummary().Gnss!.FixesUsed);
        Assert.All(PoseReader.Read(folder["utm.tum"]), pose =>
        {
            var error = pose.Pose.Translation - Utm.Project(localFromWorld * drive.PoseAt(pose.Time).Translation);
            Assert.InRange((hasAltitudes ? error : error with { Z = 0 }).Length, 0, 0.05);
        });
    }

    [Fact]
    public void TheMapIsExportedInUtmToAMillimetreWithItsCrs()
    {
        string run =
            TrueRun.Write(Short, folder["run"], withMap: true, summary => summary.Gnss = new(50.2996, -5.9, 80, 3, 0, 0, 0));
        var local = new Cloud(folder["run/map.ply"]).Positions;

        foreach (var (name, flags, crs) in new (string, string[],
            string)[] { ("utm.las", [], "AUTHORITY[\"EPSG\",\"32630\"]"), ("utm.ply", ["--frame", "utm"], "EPSG:32630") })
        {
            Call.Succeed(["export", run, "-o", folder[name], .. flags]);
            Assert.Equal(local.Select(Utm.Project), new Cloud(folder[name]).Positions, (a, b) => (a - b).Length < 0.001);
            Assert.Contains(crs, Encoding.ASCII.GetString(File.ReadAllBytes(folder[name]), 0, 2000));
        }
        Call.Succeed("export", run, "-o", folder["local.las"], "--frame", "local");
        Assert.Equal(local, new Cloud(folder["local.las"]).Positions, (a, b) => (a - b).Length < 0.001);
    }

    [Fact]
    public void ACsvInUtmStatesItsCrsAndIsReadBack()
    {
        string run =
            TrueRun.Write(Short, folder["run"], withMap: false, summary => summary.Gnss = new(50.2996, -5.9, 80, 3, 0, 0, 0));

        Call.Succeed("export", run, "-o", folder["utm.csv"]);

        Assert.EndsWith(",32630", File.ReadLines(folder["utm.csv"]).Last());
        Assert.All(PoseReader.Read(folder["utm.csv"]), pose =>
            Assert.InRange((pose.Pose.Translation - Utm.Project(
                new RunFolder(run).ReadTrajectory().PoseAt(pose.Time).Translation)).Length, 0, 2e-6));
    }

    [Fact]
    public void ExportsInANationalSystemStateItTheirHeightsAndTheDatumShift()
    {
        string run =
            TrueRun.Write(Short, folder["run"], withMap: true, summary => summary.Gnss = new(50.2996, -5.9, 80, 3, 0, 0, 0));
        var frame = new GridFrame(Place, CoordinateSystem.Parse("EPSG:27700", "53.5"));
        string[] flags = ["--crs", "EPSG:27700+5701", "--geoid", "53.5"];

        foreach (string name in new[] { "grid.las", "grid.ply", "grid.tum", "grid.tum" })
        {
            Assert.Contains("datum is shifted", Call.Succeed(["export", run, "-o", folder[name], .. flags]).Error);
            Assert.Matches("(?s)British National Grid.*ODN height", File.ReadAllText(folder[name], Encoding.Latin1));
        }

        Assert.Equal(
            new Cloud(folder["run/map.ply"]).Positions.Select(frame.Project), new Cloud(folder["grid.las"]).Positions,
            (a, b) => (a - b).Length < 0.001);
        Assert.Equal(3, PoseReader.Read(folder["grid.tum"]).Count);
        Assert.Contains("--geoid", Call.Refuse(["export", run, "-o", folder["a.las"], .. flags[..2]]));
        Assert.Contains("not meant for", Call.Refuse("export", run, "-o", folder["a.las"], "--crs", "EPSG:2263"));
        Assert.Contains("contradicts", Call.Refuse(["export", run, "-o", folder["a.las"], "--frame", "local", .. flags]));
    }

    [Fact]
    public void ARunWithoutGnssHasNoUtm() =>
        Assert.Contains("--gnss",
            Call.Refuse("export", TrueRun.Write(Short, folder["run"], withMap: false), "-o", folder["a.tum"], "--frame", "utm"));

    [Fact]
    public void FixesThatAreMissingOrOnAnotherClockAreRefusedBeforeAnyWork()
    {
        SimulatedFolder.Write(Short, folder["drive"], force: false, new());
        string[] words = ["run", folder["drive"], "-o", folder["run"], "--gnss", folder["fixes.csv"]];

        Assert.Contains("no such file", Call.Refuse(words));
        WriteFixes(Enumerable.Range(0, 5).Select(i => (Timestamp.FromSeconds(i), Vec3.Zero)));
        Assert.Contains("gnss.time_offset_seconds", Call.Refuse(words));
        Assert.False(Directory.Exists(folder["run"]));
    }

    [Fact]
    public void FixesThatMissTheDriveLeaveItUnplacedAndUntrusted()
    {
        SimulatedFolder.Write(Scenes.StandingStill() with { Seconds = 0.5, Imu = null }, folder["drive"], force: false, new());
        WriteFixes(Enumerable.Range(100, 5).Select(i => (Short.Start + i, Vec3.Zero)));

        var call = Call.Run("run", folder["drive"], "-o", folder["run"], "--gnss", folder["fixes.csv"], "--odometry-only");

        Assert.Equal(3, call.ExitCode);
        Assert.Contains("not georeferenced", call.Error);
        Assert.Null(new RunFolder(folder["run"]).ReadSummary().Gnss);
    }

    private static void WriteCloud(TestWriter message, Sweep sweep)
    {
        const byte Float32 = 7;
        message.Header(sweep.Start, "lidar").Put(1, sweep.Count, 4);
        foreach (var (index, name) in new[] { "x", "y", "z", "time" }.Index())
            message.Text(name).Put(4 * index).Put(Float32).Put(1);
        float[] values = [.. Enumerable.Range(0, sweep.Count)
            .SelectMany(i => new[] { sweep.X[i], sweep.Y[i], sweep.Z[i], sweep.OffsetSeconds[i] })];
        message.Put(false).Put(16, 16 * sweep.Count).Counted(MemoryMarshal.AsBytes(values.AsSpan())).Put(true);
    }

    private void WriteFixes(IEnumerable<(Timestamp Time, Vec3 Local)> fixes) =>
        File.WriteAllLines(folder["fixes.csv"], fixes.Select(fix =>
    {
        var (latitude, longitude, height) = GeodeticPoint.Of(Place.EarthFromLocal() * fix.Local);
        return $"{fix.Time},{latitude},{longitude},{height}";
    }).Prepend("time,latitude,longitude,altitude"));
}
