using CtSlam.Execution;
using CtSlam.Formats.Runs;
using CtSlam.Pipeline.Batch;
using CtSlam.Pipeline.Settings;

namespace CtSlam.Cli.Tests.Batch;

public sealed class BatchDriverTests : IDisposable
{
    private readonly TemporaryFolder folder = new();
    private readonly List<string> warnings = [];

    public void Dispose() => folder.Dispose();

    [Fact]
    public void ALostJobIsStartedAgain()
    {
        var (state, ran) = Run(["a", "b"], loses: (job, attempt) => job is "run-0001" or "solve-0000" && attempt == 1);
        Assert.Equal(
            ["run-0000", "run-0001", "run-0001", "align-0000", "align-0001", "solve-0000",
                "solve-0000", "tile-0000", "finish-0000"], ran);
        Assert.Empty(state.Open);
        Assert.Equal(2, warnings.Count(warning => warning.Contains("was lost")));
    }

    [Fact]
    public void ARunThatIsAlwaysLostIsGivenUpAndStopsNoOther()
    {
        var (state, ran) = Run(["a", "b"], loses: (job, _) => job == "run-0000");
        Assert.Equal((3, "finish-0000"), (ran.Count(job => job == "run-0000"), ran[^1]));
        Assert.StartsWith("run-0000 (a) failed: it was lost 3 times", Assert.Single(state.Failures()));
    }

    [Fact]
    public void AMergeStepThatIsAlwaysLostEndsTheBatch()
    {
        var (state, ran) = Run(["a"], loses: (job, _) => job == "solve-0000");
        Assert.True(state.IsStuck);
        Assert.Equal("solve-0000", ran[^1]);
    }

    [Fact]
    public void ALongerManifestKeepsTheRunsAndRedoesTheMerge()
    {
        Run(["a"]);
        Assert.Empty(Run(["a"]).Ran);
        Assert.Equal(["run-0001", "align-0000", "align-0001", "solve-0000", "tile-0000", "finish-0000"], Run(["a", "b"]).Ran);
        Assert.Equal(7, Run(["a", "b"], force: true).Ran.Count);
    }

    [Theory]
    [InlineData("runs/a", "run-0000")]
    [InlineData("", "align-0000")]
    public void ResultsThatWereDeletedAreMadeAgain(string inner, string firstJob)
    {
        Run(["a"]);
        new RunFolder(folder[inner]).WriteSummary(new() { Status = RunStatus.Finished, Files = ["map.ply"] });
        var ran = Run(["a"]).Ran;
        Assert.Equal((firstJob, "finish-0000"), (ran[0], ran[^1]));
    }

    [Fact]
    public void AManifestGivesEachRecordingOnceUnderANameOfItsOwn()
    {
        File.WriteAllText(folder["m.txt"],
            "\uFEFF# list\r\nmon/drive.bag\r\n \"tue/drive.bag\" \r\n\r\nx_1.bag\tx_2.bag\r\n./mon/drive.bag\r\n");
        var recordings = Manifest.Read(folder["m.txt"], warnings.Add);
        Assert.Equal(["drive", "tue-drive", "x_1"], recordings.Select(recording => recording.Name));
        Assert.Equal([folder["x_1.bag"], folder["x_2.bag"]], recordings[2].Paths);
        Assert.Contains("line 6", Assert.Single(warnings));
    }

    [SkippableFact]
    public void AContainerGetsTheFoldersThatItsJobNeeds()
    {
        Skip.If(OperatingSystem.IsWindows());
        string[] inputs = [Directory.CreateDirectory(folder["in put/drive"]).FullName, folder["absent/drive.bag"]];
        Assert.Equal(
            ["apptainer", "exec", "--no-eval", "--bind", $"{folder["in put"]},{folder["out"]}", "a.sif", "ctslam"],
            JobProgram.InContainer("apptainer", "a.sif", folder["out"], inputs));
        Assert.Equal(
            ["srun", "--container-image=a.sqsh", $"--container-mounts={folder["out"]}:{folder["out"]}", "ctslam"],
            JobProgram.InContainer("pyxis", "a.sqsh", folder["out"], []));
        Assert.Throws<InputException>(() => JobProgram.InContainer("pyxis", "a.sqsh", folder["a,b"], []));
    }

    private (BatchState State, List<string> Ran) Run(string[] names, Func<string, int, bool>? loses = null, bool force = false)
    {
        var batch = new BatchFolder(folder.Path);
        var engine = new PretendEngine(batch, loses ?? ((_, _) => false));
        var driver = new BatchDriver(batch, engine, new() { Warn = warnings.Add });
        driver.Adopt(new(1, "local", [.. names.Select(name => new BatchRecording(name, [name]))], 1, SettingsJson.Of(new())),
            force, mayWait: true);
        return (driver.RunToEnd(), engine.Ran);
    }

    /// <summary>Takes all jobs at once, as Slurm does, and leaves the records of those that it does not lose.</summary>
    private sealed class PretendEngine(BatchFolder batch, Func<string, int, bool> loses) : IEngine
    {
        public List<string> Ran { get; } = [];

        public IReadOnlyList<BatchJob> Start(IReadOnlyList<BatchJob> jobs, RunContext context)
        {
            foreach (var job in jobs.Where(job => new BatchState(batch).IsReady(job)))
            {
                Ran.Add($"{job}");
                if (loses(Ran[^1], Ran.Count(name => name == Ran[^1])))
                    continue;
                var state = new BatchState(batch);
                (job.Step == BatchStep.Run ? state.RunOf(job) : new RunFolder(batch.Root)).WriteSummary(new());
                batch.WriteRecord(
                    job, JobRunner.Begin(state, job) with { Outcome = JobOutcome.Done, StartedAt = DateTime.UtcNow });
            }
            return jobs;
        }

        public IReadOnlyDictionary<BatchJob, bool> Active() => new Dictionary<BatchJob, bool>();

        public void Cancel() => Assert.Fail("Nothing was interrupted.");
    }
}
