using CtSlam.Formats.Coordinates;
using CtSlam.Formats.Poses;
using CtSlam.Formats.Runs;
using CtSlam.Geometry;
using CtSlam.Pipeline.Simulating;
using CtSlam.Simulation;
using static System.FormattableString;

namespace CtSlam.Cli.Tests.Maps;

public sealed class ControlTests(ControlTests.Plain plain) : IClassFixture<ControlTests.Plain>, IDisposable
{
    private const string Crs = "EPSG:2263";
    private static readonly SimulatedDrive Drive = (Scenes.Block() with { Seconds = 4 }).WithResolution(32, 512);
    private static readonly Pose SiteFromWorld = new(Rotation.Exp(new(0, 0, 2)), new(1000, 2000, 50));
    private static readonly GridFrame Grid = new(new(40.7, -73.9, 20), CoordinateSystem.Parse(Crs));
    private readonly TemporaryFolder folder = new();

    public void Dispose() => folder.Dispose();

    [Fact]
    public void ControlInFeetPlacesTheRunNamesItsBlunderAndLeavesTheChecksOut()
    {
        Write("time", Enumerable.Range(0, 10).Select(i => Timed(i, Grid.Project, i == 3 ? 2 : i == 9 ? 0.5 : 0)));

        var call = Run("run", plain.Output, "--control", folder["control.csv"], "--crs", Crs);
        Call.Succeed("export", folder["run"], "-o", folder["grid.tum"]);

        var summary = new RunFolder(folder["run"]).ReadSummary();
        Assert.Contains("P3 is taken for a blunder", call.Error);
        Assert.Equal(["P3"], summary.Control.Where(point => point.Rejected).Select(point => point.Name));
        Assert.InRange(summary.Control[9].ResidualM!.Value.X, -0.53, -0.47);
        Assert.InRange(summary.ControlFit!.Check!.HorizontalRmseM, 0.33, 0.38);
        Assert.All(PoseReader.Read(folder["grid.tum"]), pose =>
            Assert.InRange(0.3048 * (pose.Pose.Translation - Grid.Project(Place(pose.Time))).Length, 0, 0.03));
    }

    [Fact]
    public void PickedPointsPutTheRunOnASiteGridAndHoldForLaterRuns()
    {
        var inMap = new RunFolder(plain.Output).ReadTrajectory();
        Write("x,y,z", Enumerable.Range(0, 4).Select(i =>
        {
            var (time, inLidar) = (Drive.Start + 0.5 + i, new Vec3(1, i % 2 == 0 ? 6 : -6, -1.7));
            var (site, picked) = (SiteFromWorld * Drive.PoseAt(time) * inLidar, inMap.PoseAt(time) * inLidar);
            return Invariant($"P{i},{site.X},{site.Y},{site.Z},0.01,control,{picked.X},{picked.Y},{picked.Z}");
        }));

        Assert.Contains("--from", Call.Refuse("run", plain.Recording, "-o", folder["none"], "--control", folder["control.csv"]));
        Run("first", plain.Output, "--control", folder["control.csv"]);
        Run("second", folder["first"], "--no-refine");
        Call.Succeed("export", folder["second"], "-o", folder["site.tum"]);

        Assert.All(PoseReader.Read(folder["site.tum"]), pose =>
            Assert.InRange((pose.Pose.Translation - Place(pose.Time)).Length, 0, 0.03));
        Assert.Contains("not georeferenced", Call.Refuse("export", folder["second"], "-o", folder["no.tum"], "--crs", Crs));
    }

    [Fact]
    public void ChecksMeasureARunThatFixesInTheSameGridPlace()
    {
        Write("time", [Timed(8, Grid.Project, 0), Timed(9, Grid.Project, 0)]);
        File.WriteAllLines(folder["fixes.csv"], Drive.SweepTimes.Select(time => (time, At: Grid.Project(Place(time))))
            .Select(fix => Invariant($"{fix.time},{fix.At.X},{fix.At.Y},{fix.At.Z},0.02"))
                .Prepend("time,easting,northing,height,sigma"));

        Run("run", plain.Output, "--control", folder["control.csv"], "--crs", Crs, "--gnss", folder["fixes.csv"]);

        var fit = new RunFolder(folder["run"]).ReadSummary().ControlFit!;
        Assert.Null(fit.Control);
        Assert.InRange(fit.Check!.HorizontalRmseM + fit.Check.VerticalRmseM, 0, 0.03);
    }

    [Theory]
    [InlineData(0, 0)]
    [InlineData(1.5, 3)]
    public void AMergeKeepsEachDriveOnItsControlOrSaysThatItCannot(double datumMetres, int exitCode)
    {
        foreach (var (name, shift) in new[] { ("a", 0), ("b", datumMetres) })
        {
            Write("time", Enumerable.Range(0, 8).Select(i => Timed(i, place => place, shift)));
            Run(name, plain.Output, "--control", folder["control.csv"]);
        }

        var call = Call.Run("merge", folder["a"], folder["b"], "-o", folder["merged"], "--no-map", "--no-report");
        Call.Succeed("export", folder["merged/drives/b"], "-o", folder["b.tum"]);

        Assert.True(exitCode == call.ExitCode, call.Error);
        Assert.All(PoseReader.Read(folder["b.tum"]), pose =>
            Assert.InRange((pose.Pose.Translation - Place(pose.Time)).Length, 0, 0.03));
    }

    private static Vec3 Place(Timestamp time) => SiteFromWorld * Drive.PoseAt(time).Translation;

    /// <summary>Eight control points along the drive, and then checks between them.</summary>
    private static string Timed(int number, Func<Vec3, Vec3> project, double eastMetres)
    {
        var time = Drive.Start + (number < 8 ? 0.2 + 0.5 * number : number - 6.5);
        var at = project(Place(time) + new Vec3(eastMetres, 0, 0));
        return Invariant($"P{number},{at.X},{at.Y},{at.Z},0.01,{(number < 8 ? "control" : "check")},{time}");
    }

    private void Write(string last, IEnumerable<string> rows) =>
        File.WriteAllLines(folder["control.csv"], rows.Prepend($"name,easting,northing,height,sigma,role,{last}"));

    private Call Run(string name, string from, params string[] flags) =>
        Call.Succeed(["run", plain.Recording, "-o", folder[name], "--from", from, "--no-map", "--no-report", .. flags]);

    /// <summary>The drive, and its run without control.</summary>
    public sealed class Plain : IDisposable
    {
        private readonly TemporaryFolder folder = new();

        public Plain()
        {
            SimulatedFolder.Write(Drive, Recording, force: false, new());
            Call.Succeed("run", Recording, "-o", Output, "--no-map", "--no-report");
        }

        public string Recording => folder["drive"];

        public string Output => folder["run"];

        public void Dispose() => folder.Dispose();
    }
}
