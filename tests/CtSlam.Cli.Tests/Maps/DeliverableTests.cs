using System.Globalization;
using System.Text;
using System.Text.Json;
using System.Text.RegularExpressions;
using CtSlam.Formats.Clouds;
using CtSlam.Formats.Maps;
using CtSlam.Formats.Runs;
using CtSlam.Geodesy;
using CtSlam.Geometry;
using CtSlam.Mapping;
using CtSlam.Simulation;
using CtSlam.Simulation.Scenery;
using CtSlam.Simulation.Worlds;

namespace CtSlam.Cli.Tests.Maps;

public sealed class DeliverableTests : IDisposable
{
    private static readonly SimulatedDrive Short = (Scenes.HardBraking() with { Seconds = 0.3 }).WithResolution(16, 128);
    private readonly TemporaryFolder folder = new();

    public void Dispose() => folder.Dispose();

    [Theory]
    [InlineData("tiles", "laz", "--crs EPSG:27700")]
    [InlineData("tiles.ply", "ply", "")]
    [InlineData("tiles", "copc.laz", "--format copc.laz")]
    public void TilesHoldEachPointOnceAndWithinTheirSquares(string name, string extension, string flags)
    {
        string[] words = ["export", Placed(), .. flags.Split(' ', StringSplitOptions.RemoveEmptyEntries)];
        Call.Succeed([.. words, "-o", folder[$"whole.{extension}"]]);
        Call.Succeed([.. words, "-o", folder[name], "--tile", "70"]);
        Call.Succeed([.. words, "-o", folder[name], "--tile", "30"]);

        var all = new List<Vec3>();
        foreach (string path in Directory.GetFiles(folder[name]))
        {
            double[] corner = Numbers(Path.GetFileName(path), $@"^tile_(.*)_(.*?)\.{extension}$");
            var points = new Cloud(path).Positions;
            Assert.All(points, point =>
                Assert.InRange(Math.Max(Math.Abs(point.X - corner[0] - 15), Math.Abs(point.Y - corner[1] - 15)), 0, 15));
            all.AddRange(points);
        }
        static IEnumerable<string> Sorted(List<Vec3> points) =>
            points.Select(p => $"{p.X + 1e-6:F3} {p.Y + 1e-6:F3} {p.Z + 1e-6:F3}").Order();
        Assert.Equal(Sorted(new Cloud(folder[$"whole.{extension}"]).Positions), Sorted(all));
    }

    [Fact]
    public void PcdTilesAreListedForAutowareAndKeepOffOtherFiles()
    {
        string[] words = ["export", Placed(), "-o", folder["map.pcd"], "--tile", "20"];
        Call.Succeed(words);

        string[] index = File.ReadAllLines(folder["map.pcd/pointcloud_map_metadata.yaml"]);
        Assert.Equal(["x_resolution: 20.0", "y_resolution: 20.0"], index[1..3]);
        Assert.All(index[3..], line => Assert.Matches(@"^tile_(-?\d+)_(-?\d+)\.pcd: \[\1, \2\]$", line));
        Assert.Equal(index[3..].Select(line => line.Split(':')[0]).Order(),
            Directory.GetFiles(folder["map.pcd"], "*.pcd").Select(Path.GetFileName).Order());
        Assert.Contains("SIZE 4 4 4 4", File.ReadAllText(folder["map.pcd/" + index[3].Split(':')[0]]));

        File.WriteAllText(folder["map.pcd/tile_0_0.pcd"], "mine");
        Assert.Contains("which no export wrote", Call.Refuse(words));
        Assert.Contains("which no export wrote", Call.Refuse("export", folder["run"], "-o", folder["run"], "--tile", "20"));
        Assert.Equal("mine", File.ReadAllText(folder["map.pcd/tile_0_0.pcd"]));
    }

    [Theory]
    [InlineData("a.tum", "--tile 20", "no format of point clouds")]
    [InlineData("a.ply", "--classify", "only LAS")]
    [InlineData("a", "--tile 0", "whole number")]
    [InlineData("a", "--tile wide", "not a size")]
    [InlineData("a.yaml", "--crs EPSG:27700", "own frame")]
    [InlineData("a.yaml", "--rate 5", "the file is a map")]
    [InlineData("a.geojson", "--geoid 50", "always in WGS 84")]
    public void AFlagThatDoesNotFitIsRefused(string name, string flags, string cause) =>
        Assert.Contains(cause, Call.Refuse(["export", Placed(), "-o", folder[name], .. flags.Split(' ')]));

    [Fact]
    public void GeoJsonHasLongitudeLatitudeHeightAndTimes()
    {
        Call.Succeed("export", Placed(), "-o", folder["a.geojson"], "--rate", "1");
        Call.Succeed("export", folder["run"], "-o", folder["a.geojson"]);

        using var json = JsonDocument.Parse(File.ReadAllText(folder["a.geojson"]));
        var feature = json.RootElement.GetProperty("features")[0];
        Assert.Equal("LineString", feature.GetProperty("geometry").GetProperty("type").GetString());
        var worldFromEarth = new GeodeticPoint(50.2996, -5.9, 80).EarthFromLocal().Inverse();
        Assert.Equal(
            Short.SweepTimes.Select(time => Short.PoseAt(time).Translation),
            feature.GetProperty("geometry").GetProperty("coordinates").Deserialize<double[][]>()!
                .Select(place => worldFromEarth * new GeodeticPoint(place[1], place[0], place[2]).InEarth()),
            (a, b) => (a - b).Length < 0.002);
        Assert.Equal(Short.SweepTimes.Last().Seconds,
            feature.GetProperty("properties").GetProperty("times")[2].GetDouble(), 1e-6);
        Assert.Contains("--gnss", Call.Refuse("export", TrueRun.Write(Short, folder["local"], false), "-o", folder["b.geojson"]));
    }

    [Fact]
    public void EachPointOfAMergeNamesItsDriveThoughBothDroveAtOnce()
    {
        var far = new Pose(Rotation.Identity, new(0, 500, 0));
        var world = new World(Short.World.Solids.Select(solid => solid.Transformed(far)));
        var other = Short with { World = world, Path = t => far * Short.Path(t) };
        MapInput[] drives =
        [
            new(TrueRun.Write(Short, folder["merge/drives/a"], withMap: true)),
            new(TrueRun.Write(other, folder["merge/drives/c"], withMap: true)),
        ];
        RunMap.Fuse(folder["merge"], drives, new MapSettings(), 0, 1, new());
        DriveSummary[] listed = [new("a", "", true, []), new("b", "", false, []), new("c", "", true, [])];
        new RunFolder(folder["merge"]).WriteSummary(new() { Status = RunStatus.Finished, Drives = listed });

        Call.Succeed("export", folder["merge"], "-o", folder["a.las"]);

        int[] sources = BytesAt(folder["a.las"], Las.SourceAt);
        double between = Short.Path(0).Translation.Y + 250;
        Assert.Equal(new Cloud(folder["a.las"]).Positions.Select(point => point.Y < between ? 1 : 3), sources);
        Assert.Equal([1, 3], sources.Distinct().Order());
    }

    [Fact]
    public void MoversThatWereKeptGetAClassAndWhatStoodDoesNot()
    {
        var world = new World([Props.Ground, Solid.Between(new(-40, 9, 0), new(60, 10, 8))]);
        var drive = new SimulatedDrive("road", world, t => new(Rotation.Identity, new(6 * t, 0, 1.5)), 3, 1)
        {
            Movers = [.. Props.Moving(Props.Car(new(25, 4, 0)), -10)],
        };
        string[] words = ["export", TrueRun.Write(drive, folder["run"], withMap: true), "-o", folder["a.las"], "--classify"];
        Assert.Contains("--keep-movers", Call.Refuse(words));
        var trajectory = new RunFolder(folder["run"]).ReadTrajectory();
        RunMap.Build(folder["run"], drive, trajectory, [Pose.Identity], new() { KeepMovers = true }, new());

        Call.Succeed(words);

        var classes = new Cloud(folder["a.las"]).Positions.Zip(BytesAt(folder["a.las"], Las.ClassAt))
            .ToLookup(point => world.DistanceTo(point.First) > 0.3, point => point.Second);
        Assert.InRange(classes[true].Count(one => one == 64), Math.Max(100, 0.8 * classes[true].Count()), double.MaxValue);
        Assert.InRange(classes[false].Count(one => one != 1), 0, 0.01 * classes[false].Count());
    }

    [Theory]
    [InlineData(0)]
    [InlineData(0.08)]
    public void TheGridIsFreeWhereRaysPassedOccupiedAtObstaclesAndUnknownBehindThem(double slopeRadians)
    {
        var tilt = new Pose(Rotation.Exp(new(0, -slopeRadians, 0)), Vec3.Zero);
        Solid[] solids =
        [
            Props.Ground, Solid.Between(new(-40, 6.05, 0), new(60, 7, 5)), Props.Pole(new(12, -4, 0), 1, 0.15),
            Solid.Between(new(2, -5, 2.6), new(5, 3, 3)), Solid.Between(new(-40, -30, 0), new(60, -7, 0.12)),
        ];
        var drive = new SimulatedDrive(
            "yard", new(solids.Select(solid => solid.Transformed(tilt))),
            t => tilt * new Pose(Rotation.Identity, new(8 * t, 0, 1.5)), 2.5, 1);
        string run = TrueRun.Write(drive, folder["run"], withMap: true);
        Call.Succeed("export", run, "-o", folder["it's.yaml"]);
        Call.Succeed("export", run, "-o", folder["it's.yaml"]);

        string yaml = File.ReadAllText(folder["it's.yaml"]), image = File.ReadAllText(folder["it's.pgm"], Encoding.Latin1);
        double[] place = Numbers(yaml, @"image: 'it''s.pgm'\n.*\nresolution: (.*)\norigin: \[(.*), (.*), 0.0\]");
        double[] size = Numbers(image, @"^P5\n#.*\n(\d+) (\d+)\n255\n");
        int[] Within(double x0, double x1, double y0, double y1) =>
        [
            .. (from column in Enumerable.Range((int)((x0 - place[1]) / place[0]), (int)Math.Ceiling((x1 - x0) / place[0]))
                from row in Enumerable.Range((int)((y0 - place[2]) / place[0]), (int)Math.Ceiling((y1 - y0) / place[0]))
                select (int)image[image.Length - (row + 1) * (int)size[0] + column]).Distinct(),
        ];
        Assert.Equal([254], Within(0, 20, -3, 5.5));
        Assert.Equal([254], Within(0, 10, -9, -3));
        Assert.Equal([0], Within(0, 20, 6.05, 6.1));
        Assert.Contains(0, Within(11.7, 12.3, -4.3, -3.7));
        Assert.Equal([205], Within(0, 20, 6.6, 20));

        File.WriteAllText(folder["mine.pgm"], "P5 mine");
        Assert.Contains("which no export wrote", Call.Refuse("export", run, "-o", folder["mine.yaml"]));
    }

    private static int[] BytesAt(string las, int offset)
    {
        byte[] file = File.ReadAllBytes(las);
        return [.. file[BitConverter.ToInt32(file, Las.PointsOffsetAt)..].Chunk(30).Select(record => (int)record[offset])];
    }

    private static double[] Numbers(string text, string pattern) =>
        [.. Regex.Match(text, pattern).Groups.Values.Skip(1)
            .Select(group => double.Parse(group.Value, CultureInfo.InvariantCulture))];

    private string Placed() =>
        TrueRun.Write(Short, folder["run"], withMap: true, summary => summary.Gnss = new(50.2996, -5.9, 80, 3, 0, 0, 0));
}
