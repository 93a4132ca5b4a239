using CtSlam.Formats.Maps;
using CtSlam.Formats.Runs;
using CtSlam.Geometry;
using CtSlam.Pipeline;
using CtSlam.Pipeline.Merging;
using CtSlam.Pipeline.Settings;
using CtSlam.Pipeline.Simulating;
using CtSlam.Simulation;
using CtSlam.Simulation.Scenery;
using CtSlam.Simulation.Worlds;

namespace CtSlam.Cli.Tests.Commands;

/// <summary>
/// Two drives along one street, in opposite lanes and on different clocks, and one on a highway. A van is parked for the first.
/// </summary>
public sealed class Fleet : IDisposable
{
    internal static readonly Vec3 Van = new(40, 0, 0);
    private static readonly Town Town = new(seed: 4, blocks: 2);

    public Fleet()
    {
        foreach (var (name, drive) in new[] { ("east", East), ("west", West), ("highway", Scenes.Highway(lengthMetres: 50)) })
        {
            SimulatedFolder.Write(drive, Folder[$"{name}.scans"], force: false, new());
            Call.Succeed("run", Folder[$"{name}.scans"], "-o", Folder[name], "--no-report");
        }
        Call.Succeed("merge", Folder["east"], Folder["west"], "-o", Folder["both"]);
    }

    internal static SimulatedDrive East { get; } =
        Town.Drive([(0, 0), (2, 0)], 1, 16) with { Seconds = 5, Movers = [new(Solid.Box(Van, new(5, 2, 2.4)), Vec3.Zero)] };

    internal static SimulatedDrive West { get; } =
        Town.Drive([(1, 0), (0, 0)], 2, 14).WithResolution(24, 600) with { Start = Timestamp.FromSeconds(500), Imu = null };

    internal TemporaryFolder Folder { get; } = new();

    public void Dispose() => Folder.Dispose();
}

public sealed class FleetTests(Fleet fleet) : IClassFixture<Fleet>, IDisposable
{
    private readonly TemporaryFolder runs = fleet.Folder, scratch = new();

    public void Dispose() => scratch.Dispose();

    [Fact]
    public void BothDrivesLieInTheFirstOnesFrame()
    {
        Assert.InRange(Error(runs["both/drives/east"], Fleet.East), 0, 0.02);
        Assert.InRange(Error(runs["both/drives/west"], Fleet.West), 0, 0.03);
        Assert.Equal(
            File.ReadLines(runs["west/trajectory.tum"]).Count(), File.ReadLines(runs["both/drives/west/trajectory.tum"]).Count());
        Assert.Contains("2 of 2 drives are merged", File.ReadAllText(runs["both/report.html"]));
    }

    [Fact]
    public void TheLibraryMergesARunOfAnOwnRecordingAndSaysWhichDriveItLeftOut()
    {
        var west = Slam.Run(Fleet.West, scratch["west"], new() { Settings = new() { Stages = new() { Report = false } } });
        string[] offered = [runs["east"], west.Folder, runs["highway"]];

        var merged = Slam.Merge(offered, scratch["all"], new() { Report = false });

        Assert.Equal([("east", true), ("west", true), ("highway", false)],
            merged.Drives.Select(drive => (drive.Name, drive.Result is { })));
        Assert.InRange(Error(merged.Drives[1].Result!.Folder, Fleet.West), 0, 0.03);
        Assert.False(merged.Verdict.Trusted);
        Assert.StartsWith("highway is left out", Assert.Single(merged.Verdict.Reasons));
        Assert.InRange(merged.ReadMapPoints().Count(), west.MapPointCount + 1, merged.MapPointCount);

        Assert.Throws<OperationCanceledException>(() =>
            Slam.Merge(offered, merged.Folder, new() { Force = true }, new() { Cancellation = new(canceled: true) }));
        Assert.True(Slam.Open(merged.Folder).Finished);
    }

    [Fact]
    public void TheLibraryLocalisesAnOwnRecording()
    {
        RunOptions posesOnly = new() { Settings = new() { Stages = new() { Map = false, Report = false } } };

        var result = Slam.Localize(Fleet.West, runs["east"], scratch["found"], posesOnly);

        Assert.True(result is { Verdict.Trusted: true, OnMap: [_, ..] });
        Assert.InRange(Error(result.Folder, Fleet.West), 0, 0.03);
    }

    [Fact]
    public void WhatOneDriveSawAndTheOtherSawThroughIsDropped()
    {
        var trueFromMap = TrueFromMap();
        int OnVan(string run) => RunMap.Sample(runs[run], int.MaxValue)
            .Select(point => trueFromMap * point.Position - Fleet.Van)
            .Count(offset => Math.Abs(offset.X) < 2.7 && Math.Abs(offset.Y) < 1.2 && offset.Z is > 0.4 and < 2.5);

        Assert.InRange(OnVan("east"), 500, int.MaxValue);
        Assert.InRange(OnVan("both"), 0, OnVan("east") / 10);
    }

    [Fact]
    public void AMergeTakesMoreDrivesWithoutMovingAndWithoutItsOwnInputs()
    {
        Copy(runs["east"], scratch["east"]);
        Call.Succeed("merge", scratch["east"], "-o", scratch["one"]);
        Directory.Delete(scratch["east"], recursive: true);

        Call.Succeed("merge", runs["west"], scratch["one"], "-o", scratch["two"]);

        Assert.Equal(
            File.ReadAllBytes(scratch["one/drives/east/trajectory.json"]),
            File.ReadAllBytes(scratch["two/drives/east/trajectory.json"]));
        Assert.InRange(Error(scratch["two/drives/west"], Fleet.West), 0, 0.03);
        Assert.Contains("a merged map never moves", Call.Refuse("merge", scratch["one"], scratch["two"], "-o", scratch["three"]));
    }

    [Fact]
    public void ADriveThatOverlapsNothingIsLeftOutByName()
    {
        var call = Call.Run("merge", runs["east"], runs["highway"], runs["west"], "-o", scratch["out"], "--no-map");

        Assert.Equal(3, call.ExitCode);
        Assert.Contains("highway is left out", call.Error);
        Assert.Equal(["east", "west"], Directory.GetDirectories(scratch["out/drives"]).Select(Path.GetFileName).Order());
        Assert.Equal([true, false, true], new RunFolder(scratch["out"]).ReadSummary().Drives!.Select(drive => drive.Merged));
    }

    [Fact]
    public void StepsRunApartOutOfOrderAndTwiceGiveTheSameResult()
    {
        MergeSteps Job() => new([runs["east"], runs["west"]], new(scratch["out"]), new RunSettings());
        foreach (int run in new[] { 1, 0, 1 })
            Job().Align(run, new() { Threads = 1 });
        Job().Solve(new() { Threads = 1 });
        foreach (int share in new[] { 2, 0, 1, 0 })
            Job().MapTiles(share, 3, new() { Threads = 1 });
        Job().Finish(new());

        foreach (string name in new[] { "drives/east/trajectory.tum", "drives/west/trajectory.tum", "map.ply" })
            Assert.Equal(File.ReadAllBytes(runs[$"both/{name}"]), File.ReadAllBytes(scratch[$"out/{name}"]));

        // Nor may the number of shares show in a merge that is made from this one.
        Call.Succeed("merge", runs["both"], "-o", scratch["of-one"], "--no-report");
        Call.Succeed("merge", scratch["out"], "-o", scratch["of-three"], "--no-report");
        Assert.Equal(File.ReadAllBytes(scratch["of-one/map.ply"]), File.ReadAllBytes(scratch["of-three/map.ply"]));
    }

    [Fact]
    public void LinksToOtherDrivesAreNotReused()
    {
        new MergeSteps([runs["east"], runs["west"]], new(scratch["out"]), new RunSettings()).Align(1, new());

        new MergeSteps([runs["east"], runs["highway"]], new(scratch["out"]), new RunSettings()).Solve(new());

        Assert.False(new RunFolder(scratch["out"]).ReadSummary().Drives![1].Merged);
    }

    [Fact]
    public void RunsOfOneNameKeepApartAndARunWithNoMapIsNamed()
    {
        Copy(runs["west"], scratch["other/east"]);
        Directory.Delete(scratch["other/east/map"], recursive: true);

        var call = Call.Succeed("merge", runs["east"], scratch["other/east"] + Path.DirectorySeparatorChar, "-o", scratch["out"]);

        Assert.InRange(Error(scratch["out/drives/east-2"], Fleet.West), 0, 0.03);
        Assert.Contains("was made with no map", call.Error);
    }

    [Fact]
    public void AWrongCallIsRefusedBeforeAnythingIsWritten()
    {
        Call.Succeed("run", runs["west.scans"], "-o", scratch["bare"], "--odometry-only", "--count", "5");

        Assert.Contains("without --odometry-only", Call.Refuse("merge", runs["east"], scratch["bare"], "-o", scratch["out"]));
        Assert.Contains("not a run folder", Call.Refuse("merge", runs["east"], runs["west.scans"], "-o", scratch["out"]));
        Assert.Contains("given twice", Call.Refuse("merge", runs["east"], runs["east"], "-o", scratch["out"]));
        Assert.Contains(
            "without --odometry-only",
            Call.Refuse("localize", runs["west.scans"], "--map", scratch["bare"], "-o", scratch["out"]));
        Assert.False(Directory.Exists(scratch["out"]));
        Assert.Contains("--force", Call.Refuse("merge", runs["east"], runs["west"], "-o", runs["both"]));
        Assert.Contains("among the input", Call.Refuse("merge", runs["both"], runs["highway"], "-o", runs["both"], "--force"));
        Assert.Contains(
            "of the map", Call.Refuse("localize", runs["west.scans"], "--map", runs["east"], "-o", runs["east"], "--force"));
    }

    [Theory]
    [InlineData("east", "--no-map")]
    [InlineData("both", "--odometry-only")]
    public void ARecordingIsLocalisedInARunOrAMergeWhichStaysAsItWas(string map, string flag)
    {
        (string, DateTime)[] Files() =>
            [.. Directory.GetFiles(runs[map], "*", SearchOption.AllDirectories)
                .Order()
                .Select(file => (file, File.GetLastWriteTimeUtc(file)))];
        var before = Files();

        var call = Call.Succeed("localize", runs["west.scans"], "--map", runs[map], "-o", scratch["out"], flag);

        Assert.InRange(Error(scratch["out"], Fleet.West), 0, 0.03);
        var span = Assert.Single(new RunFolder(scratch["out"]).ReadSummary().Localization!.OnMap);
        Assert.Equal(Fleet.West.Seconds, span.ToTime - span.FromTime, 0.2);
        Assert.Contains("on the map  from 500.0", call.Out);
        Assert.Equal(before, Files());
        Assert.Contains(
            "cannot be resumed",
            Call.Refuse("localize", runs["west.scans"], "--map", runs["highway"], "-o", scratch["out"], flag, "--resume"));
    }

    [Fact]
    public void ADriveTakesTheMapsPlaceOnEarthButNotItsFixes()
    {
        GnssSummary first = new(49, 8, 100, 50, 2, 0.3, 0.1), second = new(49.1, 8.1, 90, 7, 1, 1.5, 2);
        foreach (var (name, gnss) in new[] { ("east", first), ("west", second) })
        {
            Copy(runs[name], scratch[name]);
            new RunFolder(scratch[name]).WriteSummary(new RunFolder(scratch[name]).ReadSummary() with { Gnss = gnss });
        }
        GnssSummary? GnssOf(string run) => new RunFolder(scratch[run]).ReadSummary().Gnss;

        Call.Succeed("merge", scratch["east"], scratch["west"], "-o", scratch["both"], "--no-map", "--no-report");
        Call.Succeed("localize", runs["west.scans"], "--map", scratch["east"], "-o", scratch["found"], "--odometry-only");

        Assert.Equal(first, GnssOf("both/drives/east"));
        Assert.Equal(new(49, 8, 100, 7, 1, 1.5, 0.1), GnssOf("both/drives/west"));
        Assert.Equal(new(49, 8, 100, 0, 0, 0, 0.1), GnssOf("found"));
    }

    [Fact]
    public void ARecordingThatIsNotOnTheMapEndsWithExitThree()
    {
        var call = Call.Run("localize", runs["highway.scans"], "--map", runs["both"], "-o", scratch["out"], "--odometry-only");

        Assert.Equal(3, call.ExitCode);
        Assert.Contains("was not found on the map", call.Error);
        Assert.Empty(new RunFolder(scratch["out"]).ReadSummary().Localization!.OnMap);
    }

    private static void Copy(string from, string to)
    {
        foreach (string file in Directory.GetFiles(from, "*", SearchOption.AllDirectories))
        {
            string target = Path.Combine(to, Path.GetRelativePath(from, file));
            Directory.CreateDirectory(Path.GetDirectoryName(target)!);
            File.Copy(file, target);
        }
    }

    /// <summary>By the first run alone, so that a merge that moved its frame would show.</summary>
    private Pose TrueFromMap() =>
        Fleet.East.PoseAt(Fleet.East.Start + 2.5)
            * new RunFolder(runs["east"]).ReadTrajectory().PoseAt(Fleet.East.Start + 2.5).Inverse();

    private double Error(string run, SimulatedDrive truth)
    {
        var (trajectory, trueFromMap) = (new RunFolder(run).ReadTrajectory(), TrueFromMap());
        return Math.Sqrt(truth.SweepTimes.Average(time =>
            (trueFromMap * trajectory.PoseAt(time).Translation - truth.PoseAt(time).Translation).LengthSquared));
    }
}
