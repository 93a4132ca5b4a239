using CtSlam.Formats.Poses;
using CtSlam.Formats.Runs;
using static System.FormattableString;

namespace CtSlam.Cli.Tests.Pipeline;

public sealed class FromRunTests(SmallRun small) : IClassFixture<SmallRun>, IDisposable
{
    private readonly TemporaryFolder folder = new();

    public void Dispose() => folder.Dispose();

    /// <summary>Exact fixes of a simulated drive, near 10 degrees north and 0 east.</summary>
    internal static void WriteFixes(string drive, string path, double latitude = 10) => File.WriteAllLines(
        path,
        PoseReader.Read(Path.Combine(drive, "truth.tum")).Where((_, i) => i % 25 == 0)
            .Select(pose => (pose.Time, At: pose.Pose.Translation))
            .Select(fix => Invariant($"{fix.Time},{latitude + fix.At.Y / 110_608},{fix.At.X / 109_639},{fix.At.Z}"))
            .Prepend("time,latitude,longitude,altitude"));

    [Theory]
    [InlineData("report", "--quiet")]
    [InlineData("map", "--set", "map.resolution_metres=0.3")]
    [InlineData("verdict", "--no-refine")]
    [InlineData("refine", "--no-loops")]
    [InlineData("odometry", "--set", "odometry.features=500")]
    public void OnlyWhatChangedIsDoneAgainAndGivesTheSameBytes(string firstRedone, params string[] flags)
    {
        var before = Snapshot(small.Output);

        Call.Succeed(["run", small.Recording, "-o", folder["from"], "--from", small.Output, .. flags]);
        Call.Succeed(["run", small.Recording, "-o", folder["anew"], .. flags]);

        Assert.Equal(firstRedone, FirstStageRunIn("from"));
        Assert.Equal(Summary("anew").Files, Summary("from").Files);
        Assert.All(["trajectory.tum", "trajectory.json", "map.ply"], name =>
            Assert.Equal(File.ReadAllBytes(folder[$"anew/{name}"]), File.ReadAllBytes(folder[$"from/{name}"])));
        Assert.Equal(before, Snapshot(small.Output));
    }

    [Fact]
    public void SettingsAreInheritedAndAChangedFileIsNoticed()
    {
        string[] Step(string from, string to) => ["run", small.Recording, "--from", from, "-o", folder[to], "--no-report"];
        WriteFixes(small.Recording, folder["fixes.csv"]);
        Call.Succeed([.. Step(small.Output, "a"), "--gnss", folder["fixes.csv"], "--no-map"]);
        Call.Succeed(Step(folder["a"], "b"));
        Call.Succeed([.. Step(folder["b"], "same"), "--no-map"]);
        WriteFixes(small.Recording, folder["fixes.csv"], latitude: 10.01);
        Call.Succeed(Step(folder["b"], "c"));

        Assert.Equal(("refine", "map", "refine"), (FirstStageRunIn("a"), FirstStageRunIn("b"), FirstStageRunIn("c")));
        Assert.Equal((null, RunStatus.Finished), (FirstStageRunIn("same"), Summary("same").Status));
        Assert.Equal(Summary("a").Gnss, Summary("b").Gnss);
        Assert.Equal(10.01, Summary("c").Gnss!.OriginLatitudeDeg, 1e-3);
    }

    [Fact]
    public void AnotherRecordingAndTheSourceAsOutputAreRefused()
    {
        Call.Succeed("simulate", "braking", "-o", folder["drive"], "--count", "3", "--beams", "32", "--columns", "256");

        Assert.Contains("another recording", Call.Refuse("run", folder["drive"], "--from", small.Output, "-o", folder["out"]));
        Assert.All([small.Output, Path.Combine(small.Output, "finer")], output =>
            Assert.Contains("among those of",
                Call.Refuse("run", small.Recording, "--from", small.Output, "-o", output, "--force")));
    }

    private static (string, DateTime)[] Snapshot(string run) =>
        [.. Directory.GetFiles(run, "*", SearchOption.AllDirectories).Order()
            .Select(file => (file, File.GetLastWriteTime(file)))];

    private RunSummary Summary(string run) => new RunFolder(folder[run]).ReadSummary();

    private string? FirstStageRunIn(string run) =>
        Summary(run).Seconds.FirstOrDefault(stage => stage is { Key: not ("read" or "total"), Value: > 0 }).Key;
}
