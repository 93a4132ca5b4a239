using System.Text.Json.Nodes;
using CtSlam.Formats.Clouds;
using CtSlam.Formats.Poses;
using CtSlam.Formats.Runs;

namespace CtSlam.Cli.Tests.Commands;

public sealed class ExportTests(SmallRun small) : IClassFixture<SmallRun>, IDisposable
{
    private readonly TemporaryFolder folder = new();

    private string Tum => Path.Combine(small.Output, "trajectory.tum");

    public void Dispose() => folder.Dispose();

    [Fact]
    public void ARateCoversTheWholeSpanWithTruePoses()
    {
        var trajectory = new RunFolder(small.Output).ReadTrajectory();
        var poses = PoseReader.Read(Export("dense.tum", "--rate", "100"));
        Assert.Equal(trajectory.Start, poses[0].Time);
        Assert.InRange(trajectory.End - poses[^1].Time, 0, 0.01);
        Assert.All(poses.Zip(poses.Skip(1)), pair => Assert.Equal(0.01, pair.Second.Time - pair.First.Time, 1e-9));
        Assert.InRange(
            (double)JsonNode.Parse(Call.Succeed("eval", small.Recording, folder["dense.tum"], "--json").Out)!["ate_m"]!, 0, 0.03);
    }

    [Fact]
    public void TheSweepsTimesGiveTheRunsOwnFileHoweverTheyAreListed()
    {
        var times = File.ReadAllLines(Tum).Select(line => line.Split(' ')[0]).ToArray();
        File.WriteAllLines(folder["nanoseconds.txt"], ["timestamp", .. times.Select(time => time.Replace(".", ""))]);
        string[][] flags = [[], ["--at", Tum], ["--at", folder["nanoseconds.txt"]], ["--at", string.Join(',', times)]];
        Assert.All(flags, given => Assert.Equal(File.ReadAllText(Tum), File.ReadAllText(Export("a.tum", given))));
    }

    [Theory]
    [InlineData("a.csv")]
    [InlineData("a.txt", "--format", "kitti")]
    public void OtherFormatsHoldTheSamePoses(string name, params string[] flags)
    {
        var exported = PoseTable.Read(Export(name, flags), Assert.Fail).Poses;
        Assert.Equal(SmallRun.Sweeps, exported.Count);
        Assert.All(exported.Zip(PoseReader.Read(Tum)), pair => Assert.InRange(
            pair.First.Pose.Minus(pair.Second.Pose).Angular.Length, 0, 1e-8));
    }

    [Fact]
    public void TheMapKeepsEveryPoint()
    {
        Assert.Equal(File.ReadAllBytes(Path.Combine(small.Output, "map.ply")), File.ReadAllBytes(Export("a.ply")));
        using var pcd = PcdReader.Open(Export("a.pcd"));
        using var las = LasReader.Open(Export("a.las"));
        var points = (long)SmallRun.SummaryIn(small.Output)["map"]!["points"]!;
        Assert.Equal((points, points), (pcd.Count, las.Count));
    }

    [Theory]
    [InlineData("a.tum", "--at 5", "5.000000000 s is outside the trajectory, which spans 1700000000")]
    [InlineData("a.tum", "--at absent.txt", "neither a file nor a time")]
    [InlineData("a.tum", "--rate 0", "not a rate above 0")]
    [InlineData("a.tum", "--rate NaN", "not a rate above 0")]
    [InlineData("a.tum", "--rate 10 --at 1700000000.5", "cannot be given with --at")]
    [InlineData("a.las", "--rate 10", "the file is a map")]
    [InlineData("a.xyz", "--quiet", "its extension names no format")]
    public void AWrongRequestWritesNothing(string name, string flags, string expected)
    {
        Assert.Contains(expected, Call.Refuse(["export", small.Output, "-o", folder[name], .. flags.Split(' ')]));
        Assert.Empty(Directory.GetFiles(folder.Path));
    }

    [Theory]
    [InlineData("export", "a.tum")]
    [InlineData("merge", "merged")]
    public void ARowOutsideTheTrajectoryIsNamed(string command, string output)
    {
        Call.Succeed("run", small.Recording, "-o", folder["run"], "--count", "3", "--no-imu", "--no-map", "--no-report");
        File.AppendAllText(folder["run/trajectory.tum"], "1700000099.5 0 0 0 0 0 0 1\n");

        var message = Call.Refuse(command, folder["run"], "-o", folder[output]);

        Assert.Contains("trajectory.tum, the row of 1700000099.500000000 s: it is outside trajectory.json", message);
        Assert.False(Path.Exists(folder[output]));
    }

    [Fact]
    public void ARunsOwnFilesAreNotOverwritten() =>
        Assert.Contains("inputs", Call.Refuse("export", small.Output, "-o", Tum, "--rate", "5"));

    private string Export(string name, params string[] flags)
    {
        Assert.Equal(folder[name], Call.Succeed(["export", small.Output, "-o", folder[name], .. flags]).Out.Trim());
        return folder[name];
    }
}
