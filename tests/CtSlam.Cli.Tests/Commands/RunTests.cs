using System.Text.Json.Nodes;
using CtSlam.Pipeline.Guarding;

namespace CtSlam.Cli.Tests.Commands;

public sealed class RunTests(SmallRun small) : IClassFixture<SmallRun>, IDisposable
{
    private readonly TemporaryFolder folder = new();

    public void Dispose() => folder.Dispose();

    [Fact]
    public void ARunFolderHoldsAnAccurateTrajectoryAndItsSummary()
    {
        var errors = JsonNode.Parse(Call.Succeed("eval", small.Recording, small.Output, "--json").Out)!;
        Assert.Equal(SmallRun.Sweeps, (int)errors["pairs"]!);
        Assert.InRange((double)errors["ate_m"]!, 0, 0.03);

        var summary = SmallRun.SummaryIn(small.Output);
        Assert.Equal((1, "finished", SmallRun.Sweeps),
            ((int)summary["format_version"]!, (string)summary["status"]!, (int)summary["sweeps"]!));
        Assert.Equal(small.Recording, (string)summary["inputs"]![0]!);
        Assert.All(["read", "odometry", "loops", "refine", "map", "total"], stage => Assert.NotNull(summary["seconds"]![stage]));
        Assert.Equal(3, summary["imu"]!["gyro_bias"]!.AsArray().Count);
        Assert.DoesNotContain(
            Directory.GetFiles(small.Output).Select(Path.GetFileName), name => name is ['.', ..] or "checkpoint.json");
    }

    [Fact]
    public void ThreadsDoNotChangeTheBytes()
    {
        Call.Succeed("run", small.Recording, "-o", folder["a/b"], "--threads", "3");
        small.AssertSameBytes(folder["a/b"]);
    }

    [Fact]
    public void AFinishedRunIsReplacedOnlyWithForceAndThenWholly()
    {
        string[] call = ["run", small.Recording, "-o", folder["out"], "--count", "4", "--no-report"];
        Call.Succeed(call);
        Assert.Contains("Add --force", Call.Refuse(call));
        Call.Refuse("run", folder["absent"], "-o", folder["out"], "--force");
        Assert.True(File.Exists(folder["out/map.ply"]));

        var forced = Call.Succeed([.. call, "--force", "--odometry-only", "--no-imu", "--quiet"]);
        Assert.Equal(
            ["run.json", "trajectory.json", "trajectory.tum", "uncertainty.json"],
            Directory.GetFileSystemEntries(folder["out"]).Select(Path.GetFileName).Order());
        Assert.Null(SmallRun.SummaryIn(folder["out"])["imu"]);
        Assert.Contains(folder["out"], forced.Out);
        Assert.Empty(forced.Error);
    }

    [Fact]
    public void InputsAndOtherPeoplesFilesAreNeverWrittenTo()
    {
        Assert.Contains("among the input", Call.Refuse("run", small.Recording, "-o", small.Recording, "--force"));
        Assert.Contains(
            "among the input", Call.Refuse("run", small.Recording, "-o", Path.Combine(small.Recording, "scans"), "--force"));
        File.WriteAllText(folder["map.ply"], "mine");
        Assert.Contains("already holds map.ply", Call.Refuse("run", small.Recording, "-o", folder.Path));
        string[] truthInOutput = ["run", small.Recording, "-o", folder.Path, "--force", "--truth", folder["map.ply"]];
        Assert.Contains("among the input", Call.Refuse(truthInOutput));
        Assert.Contains("is a file", Call.Refuse("run", small.Recording, "-o", folder["map.ply"]));
        Directory.CreateDirectory(folder["map"]);
        Assert.Contains("no run wrote this folder", Call.Refuse("run", small.Recording, "-o", folder.Path, "--force"));
    }

    [Fact]
    public void TwoRunsCannotShareAFolder()
    {
        using var claim = OutputGuard.Claim(folder["out"]);
        Assert.Contains("another ctslam is writing", Call.Refuse("run", small.Recording, "-o", folder["out"]));
    }

    [Fact]
    public void TheDemoScoresItsRunAndNamesTheResults()
    {
        var demo = Call.Succeed("demo", "-o", folder["demo"], "--count", "5");
        Assert.Matches(@"ATE +0\.0[0-2]", demo.Out);
        Assert.Contains(Path.Combine(folder["demo"], "map.ply"), demo.Out);
        Assert.Contains("Add --force", Call.Refuse("demo", "-o", folder["demo"]));
    }
}
