using System.Formats.Tar;
using System.Numerics;
using System.Text.Json.Nodes;
using CtSlam.Cli.Tests.Pipeline;
using CtSlam.Formats.Maps;
using CtSlam.Formats.Poses;
using CtSlam.Formats.Runs;
using CtSlam.Formats.Submaps;
using CtSlam.Geometry;
using CtSlam.Pipeline.Guarding;
using CtSlam.Pipeline.Settings;
using CtSlam.Trajectories;
using ZstdSharp;

namespace CtSlam.Cli.Tests.Released;

/// <summary>
/// <c>format-1.tar.zst</c> holds what the first release wrote, and is never made again: a run of the scene "braking" with an IMU
/// and GNSS, its settings file, a merge of it with a copy, and a trajectory of each model with the poses that it gave.
/// </summary>
public sealed class FormatOneTests : IDisposable
{
    private static readonly Timestamp Start = new(1_700_000_000_000_000_000);
    private readonly TemporaryFolder folder = new();
    private readonly RunFolder run;

    public FormatOneTests()
    {
        using var packed = File.OpenRead(Path.Combine(AppContext.BaseDirectory, "Released", "format-1.tar.zst"));
        using var archive = new DecompressionStream(packed);
        TarFile.ExtractToDirectory(archive, folder.Path, overwriteFiles: false);
        run = new(folder["run"]);
    }

    public void Dispose() => folder.Dispose();

    [Theory]
    [InlineData("se3")]
    [InlineData("split")]
    [InlineData("linear")]
    [InlineData("hermite")]
    [InlineData("gp")]
    [InlineData("rigid")]
    public void EachModelsKnotsGiveTheSameCurve(string model) =>
        AssertPassesThrough(folder[$"models/{model}.tum"], TrajectoryFile.Read(folder[$"models/{model}.json"]), 2e-6);

    [Fact]
    public void ThePosesAndTheirUncertaintyAreRead()
    {
        AssertPassesThrough(run.PathOf("trajectory.tum"), run.ReadTrajectory(), 2e-6);
        Call.Succeed("export", run.Path, "--at", "1700000001.234", "-o", folder["utm.tum"]);
        var inUtm = Assert.Single(PoseReader.Read(folder["utm.tum"])).Pose.Translation;
        Assert.InRange((inUtm - new Vec3(456133.071898, 5427626.064104, 116.810333)).Length, 0, 1e-5);

        var sigma = UncertaintyFile.Read(run.PathOf("uncertainty.json")).At(Start + 1.049869791);
        Assert.Equal(3.134169e-5, sigma.Angular.X, 1e-10);
        Assert.Equal(9.016024e-5, sigma.Linear.Z, 1e-10);
    }

    [Theory]
    [InlineData("run")]
    [InlineData("merge")]
    public void NothingOfASummaryIsLost(string name)
    {
        new RunFolder(folder["again"]).WriteSummary(new RunFolder(folder[name]).ReadSummary());

        AssertHolds(SmallRun.SummaryIn(folder[name]), SmallRun.SummaryIn(folder["again"]));
    }

    [Fact]
    public void TheSettingsFileAndTheStoredSettingsAreTakenWhole()
    {
        var stored = run.ReadSummary().Settings;
        AssertHolds(stored["map"], SettingsJson.Of(SettingsJson.Read(stored, "run.json"))["map"]);

        // The fixes are named by a path of the machine that made the sample.
        var settings = Setting.Assign(SettingsToml.Apply(new(), folder["settings.toml"]), "gnss.source=", "--set");
        stored["gnss"]!["source"] = null;
        AssertHolds(stored, JsonNode.Parse(SettingsJson.Of(settings).ToJsonString()));
        Assert.Equal((1, 0.05, false), (settings.Map.ResolutionMetres, settings.Gnss.SigmaMetres, settings.Stages.Report));
    }

    [Fact]
    public void TheStoredMapGivesItsPointsTimesAndDepthViews()
    {
        Call.Succeed("export", run.Path, "--frame", "local", "-o", folder["map.ply"]);
        Maps.Cloud then = new(run.PathOf("map.ply")), now = new(folder["map.ply"]);
        Assert.Equal(1550, now.Positions.Count);
        Assert.Equal(then.Positions, now.Positions);
        Assert.Equal(then["intensity"], now["intensity"]);
        Assert.All(RunMap.Sample(run.Path, int.MaxValue), point => Assert.InRange(point.Time - Start, 0, 2));

        using var map = StoredMap.Open(run.Path);
        var part = Assert.Single(map.Parts);
        using var view = part.Read(part.Views[3]);
        Assert.Equal((10, 99, 95), (part.Views.Count, view.FirstRow, view.Rows));
        Assert.Equal(9.003463, view.WorldFromView.Translation.X, 1e-6);
        Assert.Equal(new Vector3(0.7034561f, -0.0029714205f, -0.0070646508f), view.Origins[5]);
        Assert.Equal(10_116_029, view.Pixels.ToArray().Sum(level => level));
    }

    [Fact]
    public void TheSubmapsGiveTheirSurfels()
    {
        var submapSet = new SubmapFolder(run.Path).Read();
        var clouds = submapSet.Keyframes.Select(keyframe => keyframe.Load()).ToList();

        Assert.True(submapSet.HasGravity);
        Assert.Equal(4, Assert.Single(submapSet.Submaps).Count);
        Assert.Equal(
            [(746, 64), (713, 66), (787, 78), (735, 80)], clouds.Select(cloud => (cloud.Flat.Length, cloud.Rough.Length)));
        Assert.Equal(-8.515973, clouds[0].Flat[0].Centroid.X, 1e-6);
        Assert.Equal((0.07149978f, 84), (clouds[0].Flat[0].Variances.X, clouds[0].Flat[0].Count));
    }

    [Fact]
    public void ANewDriveIsLocalisedInTheMerge()
    {
        Call.Succeed("simulate", "braking", "-o", folder["drive"], "--count", "20", "--beams", "32", "--columns", "512");

        Call.Succeed(
            "localize", folder["drive"], "--map", folder["merge"], "-o", folder["out"], "--odometry-only", "--first", "3");

        AssertPassesThrough(folder["out/trajectory.tum"], run.ReadTrajectory(), 0.05);
    }

    [Fact]
    public void ItsStagesAreTakenOverForAFinerMap()
    {
        Call.Succeed("simulate", "braking", "-o", folder["drive"], "--count", "20", "--beams", "32", "--columns", "512");

        Call.Succeed("run", folder["drive"], "--from", run.Path, "-o", folder["out"], "--set", "map.resolution_metres=0.5");

        var summary = new RunFolder(folder["out"]).ReadSummary();
        AssertPassesThrough(folder["out/trajectory.tum"], run.ReadTrajectory(), 2e-6);
        Assert.Equal((0, 0, run.ReadSummary().Gnss), (summary.Seconds["odometry"], summary.Seconds["refine"], summary.Gnss));
        Assert.InRange(summary.Map!.Points, 3000, 10_000);
        Assert.True(File.Exists(folder["out/report.html"]));
    }

    [Fact]
    public void ItIsRefinedAgainWithNewFixes()
    {
        Call.Succeed("simulate", "braking", "-o", folder["drive"], "--count", "20", "--beams", "32", "--columns", "512");
        FromRunTests.WriteFixes(folder["drive"], folder["new.csv"]);

        Call.Succeed("run", folder["drive"], "--from", run.Path, "-o", folder["out"], "--gnss", folder["new.csv"], "--no-map");

        var summary = new RunFolder(folder["out"]).ReadSummary();
        Assert.Equal(0, summary.Seconds["odometry"]);
        Assert.Equal(10, summary.Gnss!.OriginLatitudeDeg, 1e-3);
    }

    [Fact]
    public void TheRunJoinsTheMergeWithItsMap()
    {
        Call.Succeed("merge", folder["merge"], run.Path, "-o", folder["out"], "--no-report");

        AssertPassesThrough(folder["out/drives/run-2/trajectory.tum"], run.ReadTrajectory(), 0.01);
        Assert.InRange(new RunFolder(folder["out"]).ReadSummary().Map!.Points, 1500, 1550);
    }

    [Fact]
    public void ForceRemovesWhatTheFirstReleaseWroteAndNothingElse()
    {
        string[] strangers = ["run/map/notes.txt", "run/submaps/a.bin", "merge/links/7.json", "merge/drives/twin/notes.txt"];
        string[] FilesIn(string name) => [.. Directory.GetFiles(folder[name], "*", SearchOption.AllDirectories)
            .Select(file => Path.GetRelativePath(folder.Path, file).Replace('\\', '/')).Except(strangers).Order()];
        Array.ForEach(strangers, name => File.WriteAllText(folder[name], "mine"));
        Call.Succeed("simulate", "braking", "-o", folder["drive"], "--count", "3", "--beams", "32", "--columns", "256");

        Call.Succeed("merge", run.Path, "-o", folder["merge"], "--force", "--no-map", "--no-report");
        Call.Succeed("run", folder["drive"], "-o", run.Path, "--force", "--odometry-only");

        Assert.Equal(["run/run.json", "run/trajectory.json", "run/trajectory.tum", "run/uncertainty.json"], FilesIn("run"));
        Assert.DoesNotContain(FilesIn("merge"), name => name.Contains("twin") || name.Contains("links"));
        Assert.All(strangers, name => Assert.Equal("mine", File.ReadAllText(folder[name])));
    }

    [Fact]
    public void AnUnmarkedExportOfTheRunIsReplaced()
    {
        File.Copy(run.PathOf("map.ply"), folder["exported.ply"]);
        Call.Succeed("export", run.Path, "-o", folder["exported.ply"]);
    }

    [Fact]
    public void DeletedResultsAreNoticedWithoutAList()
    {
        Assert.Null(RunFiles.FirstMissing(run, run.ReadSummary()));
        File.Delete(run.PathOf("map.ply"));
        Assert.Equal("map.ply", RunFiles.FirstMissing(run, run.ReadSummary()));
    }

    [Theory]
    [InlineData("run.json")]
    [InlineData("trajectory.json")]
    [InlineData("uncertainty.json")]
    [InlineData("submaps/survey.bin")]
    [InlineData("map/part-0000.tiles")]
    public void AFileOfALaterVersionIsRefusedByName(string name)
    {
        var (bytes, isJson) = (File.ReadAllBytes(run.PathOf(name)), name.EndsWith(".json", StringComparison.Ordinal));
        bytes[isJson ? Array.IndexOf(bytes, (byte)'1') : 8] = isJson ? (byte)'9' : (byte)9;
        File.WriteAllBytes(run.PathOf(name), bytes);

        var message = name == "uncertainty.json"
            ? Assert.Throws<Execution.InputException>(() => UncertaintyFile.Read(run.PathOf(name))).Message
            : Call.Refuse("merge", run.Path, "-o", folder["out"]);

        Assert.Matches($"{Path.GetFileName(name)}: it has format version 9.* Update CtSlam", message);
    }

    private static void AssertPassesThrough(string poseFile, Trajectory trajectory, double tolerance)
    {
        var poses = PoseReader.Read(poseFile);
        Assert.InRange(poses.Count, 10, 20);
        Assert.All(poses, pose =>
        {
            var error = pose.Pose.Minus(trajectory.PoseAt(pose.Time));
            Assert.InRange(Math.Max(error.Linear.Length, error.Angular.Length), 0, tolerance);
        });
    }

    /// <summary>A later release may add keys.</summary>
    private static void AssertHolds(JsonNode? then, JsonNode? now)
    {
        if (then is JsonObject keys)
            Assert.All(keys, key => AssertHolds(key.Value, Assert.Contains(key.Key, (IDictionary<string, JsonNode?>)now!)));
        else if (then is JsonArray items)
            Assert.All(items, (item, index) => AssertHolds(item, now![index]));
        else
            Assert.True(JsonNode.DeepEquals(then, now), $"{then?.GetPath()} was {then} and is now {now}");
    }
}
