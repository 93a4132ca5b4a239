using CtSlam.Execution;
using CtSlam.Pipeline.Batch;

namespace CtSlam.Cli.Tests.Batch;

/// <summary>Slurm's habits that the test cluster does not have, played by a stand-in for its programs.</summary>
public sealed class SlurmEngineTests : IDisposable
{
    private static readonly BatchJob[] Jobs =
        [.. Enumerable.Range(0, 10).Select(index => new BatchJob(BatchStep.Run, index)), new(BatchStep.Solve, 0)];

    private readonly TemporaryFolder folder = new();
    private readonly List<string[]> calls = [];
    private readonly List<string> warnings = [];

    private string JobName => $"ctslam-{new BatchFolder(folder.Path).Id}-run-0";

    public void Dispose() => folder.Dispose();

    [Fact]
    public void AnArrayOverTheSubmitLimitIsMadeSmaller()
    {
        var engine = Engine(call => call.Any(word => word.StartsWith("--array=0,1,2,3", StringComparison.Ordinal))
            ? new(1, "", "sbatch: error: AssocMaxSubmitJobLimit")
            : new(0, "7\n", ""));

        Assert.Equal(Jobs[..2], engine.Start(Jobs, new()));
    }

    [Fact]
    public void AnyOtherRefusalIsNotTriedAgain()
    {
        Assert.Throws<InputException>(() => Engine(_ => new(1, "", "invalid partition")).Start(Jobs, new()));
        Assert.Single(calls);
    }

    [Fact]
    public void JobsAreLookedForOnTheClusterThatTookThem()
    {
        Engine(_ => new(0, "7;far\n", "")).Start(Jobs, new());
        var later = Engine(_ => new(0, $"CLUSTER: far\n7 3 RUNNING {JobName} None\n", ""));

        Assert.Equal([Jobs[3]], later.Active().Keys);
        later.Cancel();

        Assert.Equal(["scancel", "--clusters=far", "7"], calls[^1]);
        Assert.All(calls.Skip(1), call => Assert.Contains("--clusters=far", call));
    }

    [Theory]
    [InlineData("PartitionTimeLimit", 1)]
    [InlineData("QOSMaxWallDurationPerJobLimit", 1)]
    [InlineData("Priority", 0)]
    [InlineData("ReqNodeNotAvail, Reserved for maintenance", 0)]
    public void AJobThatWouldPendForEverIsExplained(string reason, int expected)
    {
        Assert.False(Engine(_ => new(0, $"7 0 PENDING {JobName} {reason}\n", "")).Active()[Jobs[0]]);
        Assert.Equal(expected, warnings.Count(warning => warning.Contains(reason)));
    }

    [SkippableFact]
    public void TheUsersFiltersAreNotPassedOnAndTheJobsCpusAre()
    {
        Skip.If(OperatingSystem.IsWindows());
        Assert.Equal(
            [false, false, true], ((string[])["SQUEUE_STATES", "SCANCEL_NAME", "SBATCH_QOS"]).Select(SlurmEngine.IsPassedOn));
        Assert.Equal("", ProcessResult.Of(["printenv", "HOME"], name => name != "HOME").Out);

        Engine(_ => new(0, "7\n", "")).Start(Jobs, new());
        var job = ProcessResult.Of(["env", "SLURM_CPUS_PER_TASK=4", "SLURM_ARRAY_TASK_ID=0", "sh", folder["batch/job.sh"], "0",
            "sh", "-c", "echo $SRUN_CPUS_PER_TASK"]);
        Assert.Equal("4\n", job.Out);
    }

    private SlurmEngine Engine(Func<string[], ProcessResult> answer) => new(new(folder.Path), ["ctslam"], [], warnings.Add)
    {
        Client = call =>
        {
            calls.Add(call);
            return answer(call);
        },
    };
}
