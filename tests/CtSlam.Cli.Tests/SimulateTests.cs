using CtSlam.Formats;
using CtSlam.Formats.Poses;
using CtSlam.Simulation;

namespace CtSlam.Cli.Tests;

public sealed class SimulateTests : IDisposable
{
    private readonly TemporaryFolder folder = new();

    public void Dispose() => folder.Dispose();

    [Fact]
    public void TheFolderReadsBackAsTheDriveThatWasSimulated()
    {
        Call.Succeed(Small("braking", "--seed", "5", "--count", "4"));
        var drive = Scenes.HardBraking(5).WithResolution(8, 128) with { Seconds = 0.4 };
        List<string> warnings = [];
        var read = Recordings.Open([folder.Path], new(), new() { Warn = warnings.Add });

        var pairs = drive.ReadSweeps().Zip(read.ReadSweeps()).ToList();
        Assert.Equal(4, pairs.Count);
        Assert.All(pairs, pair =>
        {
            Assert.Equal(0, pair.First.Middle - pair.Second.Middle, 1e-8);
            Assert.Equal(pair.First.Z.ToArray(), pair.Second.Z.ToArray());
            Assert.Equal(pair.First.OffsetSeconds.ToArray(), pair.Second.OffsetSeconds.ToArray());
            Assert.Equal(pair.First.Ring.ToArray(), pair.Second.Ring.ToArray());
        });
        var (written, simulated) = (read.ReadImu()!, drive.ReadImu()!);
        Assert.Equal(simulated.Samples.Select(sample => sample.Time), written.Samples.Select(sample => sample.Time));
        Assert.Equal(0, (simulated.Samples[^1].SpecificForce - written.Samples[^1].SpecificForce).Length, 1e-8);
        Assert.Equal(0, (simulated.ImuFromBody!.Value.Inverse() * written.ImuFromBody!.Value).Rotation.AngleRadians, 1e-8);
        var truth = PoseTable.Read(folder["truth.tum"], warnings.Add).Poses;
        Assert.True(truth[0].Time <= drive.Start && truth[^1].Time >= drive.Start + drive.Seconds);
        Assert.Subset(truth.Select(pose => pose.Time).ToHashSet(), drive.SweepTimes.ToHashSet());
        Assert.All(truth, pose => Assert.Equal(0, (drive.PoseAt(pose.Time).Translation - pose.Pose.Translation).Length, 1e-6));
        Assert.Empty(warnings);
    }

    [Theory]
    [InlineData("forest", "16 x 1800", "float time;ushort ring")]
    [InlineData("crowd", "4 x 5000", "float time")]
    [InlineData("keyframes", "64 x 1024", "ushort ring")]
    public void ASceneKeepsItsOwnLidarAndWritesOnlyTheFieldsItHas(string scene, string resolution, string lastFields)
    {
        Assert.Contains($"2, of {resolution}", Call.Succeed("simulate", scene, "-o", folder.Path, "--count", "2").Out);
        var fields = File.ReadLines(folder["scans/000001.ply"]).TakeWhile(line => line != "end_header")
            .Where(line => line.StartsWith("property ", StringComparison.Ordinal)).Select(line => line["property ".Length..]);
        Assert.Equal(lastFields, string.Join(';', fields.Skip(4)));
    }

    [Fact]
    public void OnlyForceReplacesASimulationAndThenNothingOfItIsLeft()
    {
        Call.Succeed(Small("still", "--count", "3"));
        Assert.Contains("--force", Call.Refuse(Small("turn", "--count", "2")));
        Call.Succeed(Small("turn", "--count", "2", "--no-imu", "--force"));
        Assert.Equal(
            ["scans", "times.txt", "truth.tum"], Directory.GetFileSystemEntries(folder.Path).Select(Path.GetFileName).Order());
        Assert.Equal(2, Directory.GetFiles(folder["scans"]).Length);
    }

    [Fact]
    public void NotEvenForceReplacesARealRecording()
    {
        Directory.CreateDirectory(folder["scans"]);
        File.WriteAllText(folder["scans/0.ply"], "precious");
        File.WriteAllText(folder["truth.tum"], "0 0 0 0 0 0 0 1\n");
        Assert.Contains("no simulation wrote", Call.Refuse(Small("still", "--force")));
        Assert.Equal("precious", File.ReadAllText(folder["scans/0.ply"]));
    }

    [Fact]
    public void AnInterruptedSimulationLeavesNoScansAndCanBeRepeated()
    {
        Assert.Equal(130, Call.Run(new CancellationToken(canceled: true), Small("still")).ExitCode);
        Assert.Empty(Directory.GetDirectories(folder.Path));
        Call.Succeed(Small("still", "--count", "1"));
    }

    [Fact]
    public void AWrongCallNamesWhatWouldBeRight()
    {
        Assert.Contains("street, still", Call.Refuse(Small("moon")));
        Assert.Contains("at most 36000", Call.Refuse(Small("still", "--count", "9999999")));
    }

    private string[] Small(params string[] args) => ["simulate", .. args, "-o", folder.Path, "--beams", "8", "--columns", "128"];
}
