using System.Text.Json.Nodes;
using CtSlam.Pipeline.Batch;
using CtSlam.Pipeline.Scoring;

namespace CtSlam.Cli.Tests.Batch;

public sealed class BatchTests(Fleet fleet) : IClassFixture<Fleet>, IDisposable
{
    private readonly TemporaryFolder folder = new();

    public void Dispose() => folder.Dispose();

    [Fact]
    public void ABadRecordingIsNamedAndTheRestAreMerged()
    {
        Assert.True(fleet.First.ExitCode == 3, fleet.First.Error);
        Assert.Matches("run-0001 \\(absent\\) failed: .*absent.bag: there is no such file", fleet.First.Error);
        Assert.Matches("run +2 done, 1 failed(.|\n)*no such file", Call.Succeed("batch", "-o", fleet.Local, "--status").Out);
        foreach (var name in Fleet.Names)
            Assert.InRange(
                Score.Of(fleet.RecordingOf(name), Path.Combine(fleet.Local, "drives", name), new()).Errors.AteMetres, 0, 0.05);
    }

    [Fact]
    public void TheStatusKeepsItsReleasedKeys()
    {
        var status = JsonNode.Parse(Call.Succeed("batch", "-o", fleet.Local, "--status", "--json").Out)!.AsObject();
        Assert.True(status.ContainsKey("finished"));
        Assert.Superset(
            new HashSet<string> { "step", "index", "recording", "state", "reason", "cpu_seconds", "peak_memory_bytes" },
            status["jobs"]![0]!.AsObject().Select(key => key.Key).ToHashSet());
    }

    [Fact]
    public void RepeatingTheCallTriesOnlyWhatFailed()
    {
        Dictionary<string, DateTime> Written() => Directory.GetFiles(Path.Combine(fleet.Local, "batch", "jobs"))
            .ToDictionary(file => Path.GetFileName(file), File.GetLastWriteTimeUtc);
        var before = Written();
        Assert.Equal(3, Call.Run(fleet.CallTo(fleet.Local)).ExitCode);
        Assert.Equal(["run-0001.json"], Written().Except(before).Select(file => file.Key));
        Assert.Contains("odometry.use_imu was true and is now false", Call.Refuse(fleet.CallTo(fleet.Local, "--no-imu")));
    }

    [SkippableFact]
    public async Task SlurmGivesTheSameBytesAlsoWhenAJobIsCancelledHalfway()
    {
        RequireTestCluster();
        var output = folder[$"slurm {Fleet.Awkward}"];
        var call =
            fleet.CallTo(output, "--engine", "slurm", "--partition", "test", "--time", "10", "--memory", "1G", "--threads", "1");
        Call.Succeed([.. call, "--no-wait"]);
        await Until(() => new BatchFolder(output).ReadRecord(new(BatchStep.Run, 0)) is not null);
        var array = ProcessResult.Of(["squeue", "--noheader", "--format=%F",
            $"--name=ctslam-{new BatchFolder(output).Id}-run-0"]).Out.Split('\n')[0];
        Assert.Equal(0, ProcessResult.Of(["scancel", $"{array}_0"]).ExitCode);
        await Until(() => Fleet.Jobs(output).All(job => (string)job["state"]! is not ("running" or "queued")));
        Assert.Equal(["lost", "failed", "done", "waiting"], Fleet.Jobs(output).Take(4).Select(job => (string)job["state"]!));

        var again = Call.Run(call);
        Assert.True(again.ExitCode == 3, again.Error);
        fleet.AssertSameBytes(output);
    }

    [SkippableFact]
    public void SlurmsRefusalIsPassedOn()
    {
        RequireTestCluster();
        Assert.Contains(
            "invalid partition", Call.Refuse(fleet.CallTo(folder["out"], "--engine", "slurm", "--partition", "none")));
    }

    private static void RequireTestCluster() =>
        Skip.If(Environment.GetEnvironmentVariable("CTSLAM_TEST_SLURM") is null, "Run it as: tests/slurm-cluster dotnet test");

    private static async Task Until(Func<bool> holds)
    {
        using var patience = new CancellationTokenSource(TimeSpan.FromMinutes(10));
        while (!holds())
            await Task.Delay(200, patience.Token);
    }
}
