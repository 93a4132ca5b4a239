using CtSlam.Execution;
using CtSlam.Formats;
using CtSlam.Formats.Runs;
using CtSlam.Odometry;
using CtSlam.Pipeline.Runs;
using CtSlam.Pipeline.Settings;
using CtSlam.Pipeline.Stages;
using CtSlam.Refinement;

namespace CtSlam.Cli.Tests.Pipeline;

public sealed class ResumeTests(SmallRun small) : IClassFixture<SmallRun>, IDisposable
{
    private readonly TemporaryFolder folder = new();

    private string Output => folder["out"];

    public void Dispose() => folder.Dispose();

    [Theory]
    [InlineData("refine")]
    [InlineData("map")]
    public void AnInterruptedRunGoesOnToTheSameBytes(string stage)
    {
        Interrupt(stage);
        Assert.Equal("interrupted", (string)SmallRun.SummaryIn(Output)["status"]!);
        Assert.Equal(SmallRun.Sweeps, File.ReadAllLines(folder["out/trajectory.tum"]).Length);
        Assert.False(File.Exists(folder["out/map.ply"]));

        var before = RunPipeline.Stages.TakeWhile(earlier => earlier.Name != stage).Last(earlier => earlier.IsWanted(new()));
        Assert.Contains($"resuming after {before.Name}", Resume().Error);
        small.AssertSameBytes(Output);
        Assert.Contains("already finished", Resume().Error);
    }

    [Fact]
    public void InterruptedOdometryLeavesItsPosesSoFarAndStartsAgain()
    {
        Interrupt("odometry", atShare: 0.5);
        var poses = File.ReadAllLines(folder["out/trajectory.tum"]).Length;
        Assert.InRange(poses, SmallRun.Sweeps / 2, SmallRun.Sweeps - 1);
        Assert.Equal(poses, (int)SmallRun.SummaryIn(Output)["sweeps"]!);
        Resume();
        small.AssertSameBytes(Output);
    }

    [Fact]
    public void CtrlCBeforeTheFirstSweepIsNoError()
    {
        Interrupt("odometry");
        Assert.Equal("interrupted", (string)SmallRun.SummaryIn(Output)["status"]!);
    }

    [Fact]
    public void AFullDiskLeavesNoPartOfAFileAndLosesNoStage()
    {
        Assert.Throws<InputException>(() => RunWith("refine", (_, run, _) =>
            AtomicFile.Write(run.Folder.PathOf("trajectory.tum"), _ => throw new IOException("No space left on device"))));
        // A kill at this point would also have left these.
        File.WriteAllText(folder["out/.abcdefgh.ijk.partial"], "half");
        File.WriteAllText(folder["out/.lock"], "");

        Assert.Contains("resuming after loops", Resume().Error);
        small.AssertSameBytes(Output);
        Assert.Empty(Directory.GetFiles(Output, ".*"));
    }

    [Fact]
    public void OnlyTheSameRunIsResumed()
    {
        Interrupt("loops");
        Assert.Contains(
            "stages.map was true and is now false", Call.Refuse("run", small.Recording, "-o", Output, "--resume", "--no-map"));
        Directory.Delete(folder["out/submaps"], recursive: true);
        Assert.Contains("its submaps is gone", Call.Refuse("run", small.Recording, "-o", Output, "--resume"));
        Assert.DoesNotContain(
            "resuming", Call.Succeed("run", small.Recording, "-o", Output, "--resume", "--force", "--odometry-only").Error);
    }

    [Fact]
    public void AFinishedRunWhoseResultsWereDeletedIsNotTakenForFinished()
    {
        string[] call = ["run", small.Recording, "-o", Output, "--count", "3", "--no-imu", "--resume"];
        Call.Succeed(call);
        foreach (var name in new[] { "trajectory.tum", "map.ply", "report.html", "map/part-0000.tiles", "submaps/surfels.bin" })
        {
            File.Move(folder[$"out/{name}"], folder["aside"]);
            Assert.Contains($"its {name} is gone", Call.Refuse(call));
            File.Move(folder["aside"], folder[$"out/{name}"]);
        }
        File.Delete(folder["out/map.ply"]);
        Call.Succeed([.. call, "--force"]);
        Assert.True(File.Exists(folder["out/map.ply"]));
    }

    [Fact]
    public void ForceReplacesARunWhoseFilesWereCutShort()
    {
        Interrupt("report");
        File.WriteAllText(folder["out/map/.abcdefgh.ijk.partial"], "half");
        File.WriteAllText(folder["out/trajectory.json"], "");
        File.WriteAllBytes(folder["out/run.json"], File.ReadAllBytes(folder["out/run.json"])[..200]);

        Call.Succeed("run", small.Recording, "-o", Output, "--force", "--odometry-only", "--count", "3");

        Assert.Empty(Directory.GetDirectories(Output));
    }

    [Fact]
    public void ARecordingThatChangedHasAnotherDigest()
    {
        string Digest(ReadSettings settings) => InputDigest.Of(Recordings.Open([small.Recording], settings), withImu: true);
        File.WriteAllLines(folder["imu.csv"], File.ReadLines(Path.Combine(small.Recording, "imu.csv")).SkipLast(1));
        Assert.Equal(Digest(new()), Digest(new()));
        Assert.Distinct([Digest(new()), Digest(new() { Count = 5 }), Digest(new() { Imu = folder["imu.csv"] })]);
    }

    [Theory]
    [InlineData("gnss.source=")]
    [InlineData("read.imu=")]
    [InlineData("read.imu_from_lidar=")]
    [InlineData("read.sensor_files=")]
    [InlineData("read.lidar_mountings=rear=")]
    [InlineData("texture.superpoint_model=")]
    public void ARunWhoseSideFileHasChangedIsNotResumed(string assignment)
    {
        File.WriteAllText(folder["side"], "before");
        var request = RunPipeline.Request(
            new([small.Recording]), Output,
            new() { Settings = new RunSettings().With(assignment + folder["side"], "--set"), Resume = true });
        var summary = RunPipeline.NewSummary(request, Recordings.Open([small.Recording]));
        request.Folder.WriteSummary(summary with { Status = RunStatus.Finished });
        Assert.NotNull(EarlierRun.Finished(request));

        File.WriteAllText(folder["side"], "after!");

        Assert.Contains("side has changed", Assert.Throws<InputException>(() => EarlierRun.Finished(request)).Message);
        Assert.Null(EarlierRun.Finished(request with { Force = true }));
    }

    [Fact]
    public void ACheckpointIsNotResumedWithOtherFixes()
    {
        void WriteFixes(int latitude) =>
            File.WriteAllLines(folder["fixes.csv"], Enumerable.Range(0, 3).Select(i => $"1700000000.{i},{latitude},8,100"));
        WriteFixes(49);
        var settings = new RunSettings { Gnss = new() { Source = folder["fixes.csv"] } };
        Assert.Throws<IOException>(() => RunWith("loops", (_, _, _) => throw new IOException(), settings));

        WriteFixes(50);

        var refusal = Call.Refuse("run", small.Recording, "-o", Output, "--gnss", folder["fixes.csv"], "--resume");
        Assert.Contains("fixes.csv has changed", refusal);
    }

    [Fact]
    public void AnUntrustedSpanGivesExitThreeAlsoAfterResuming()
    {
        RunWith("odometry", (stage, run, context) =>
        {
            stage.Run(run, context);
            var lost = new WeakSpan(run.Trajectory.Start, run.Trajectory.End, "lost", Trusted: false);
            OdometryStage.Adopt(run.Odometry with { WeakSpans = [lost] }, run);
        });
        var again = Call.Run("run", small.Recording, "-o", Output, "--resume");
        Assert.Equal(3, again.ExitCode);
        Assert.Contains("lost. The trajectory cannot be trusted there.", again.Error);
        Assert.Contains(SmallRun.SummaryIn(Output)["warnings"]!.AsArray(), warning => ((string)warning!).Contains("lost"));
    }

    [Fact]
    public void AStageWhoseGraphHasNoSolutionGivesExitThree()
    {
        RunWith("refine", (_, _, _) => throw new UnsolvedGraphException());
        var again = Call.Run("run", small.Recording, "-o", Output, "--resume");
        Assert.Equal(3, again.ExitCode);
        Assert.Contains("the refine stage failed", again.Error);
        Assert.True(File.Exists(folder["out/map.ply"]));
    }

    [Fact]
    public void CtrlCGivesExit130() =>
        Assert.Equal(130, Call.Run(new CancellationToken(canceled: true), "run", small.Recording, "-o", Output).ExitCode);

    private Call Resume() => Call.Succeed("run", small.Recording, "-o", Output, "--resume");

    private void Interrupt(string name, double atShare = 0)
    {
        using var ctrlC = new CancellationTokenSource();
        void CancelAt(double share)
        {
            if (share >= atShare)
                ctrlC.Cancel();
        }
        Assert.ThrowsAny<OperationCanceledException>(() => RunWith(name, (stage, run, context) =>
        {
            CancelAt(0);
            stage.Run(run, context with { Progress = CancelAt });
        }, cancellation: ctrlC.Token));
    }

    private void RunWith(
        string name, Action<IStage, RunState, RunContext> instead, RunSettings? settings = null,
        CancellationToken cancellation = default)
    {
        IStage[] stages = [.. RunPipeline.Stages.Select(stage => stage.Name == name ? new Altered(stage, instead) : stage)];
        RunPipeline.Run(
            new(new([small.Recording]), Output, settings ?? new(), stages), new() { Cancellation = cancellation });
    }

    private sealed class Altered(IStage stage, Action<IStage, RunState, RunContext> instead) : IStage
    {
        public string Name => stage.Name;

        public IEnumerable<string> Outputs => stage.Outputs;

        public bool IsWanted(RunSettings settings) => stage.IsWanted(settings);

        public void Run(RunState run, RunContext context) => instead(stage, run, context);
    }
}
