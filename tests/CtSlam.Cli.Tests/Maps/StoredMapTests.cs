using CtSlam.Execution;
using CtSlam.Formats.Maps;
using CtSlam.Formats.Runs;
using CtSlam.Geometry;
using CtSlam.Mapping;
using CtSlam.Simulation;

namespace CtSlam.Cli.Tests.Maps;

public sealed class StoredMapTests : IDisposable
{
    private static readonly SimulatedDrive Drive = (Scenes.HardBraking() with { Seconds = 0.5 }).WithResolution(16, 256);
    private readonly TemporaryFolder folder = new();
    private readonly RunFolder run;

    public StoredMapTests() => run = new(TrueRun.Write(Drive, folder["run"], withMap: true));

    public void Dispose() => folder.Dispose();

    [Fact]
    public void TheCloudTheSummaryAndTheSampleAgree()
    {
        var cloud = new Cloud(run.PathOf("map.ply"));
        var (positions, sample) = (cloud.Positions, RunMap.Sample(run.Path, 300));

        Assert.Equal(["x", "y", "z", "intensity"], cloud.Names);
        Assert.Equal(run.ReadSummary().Map!.Points, positions.Count);
        Assert.InRange(sample.Count, 250, 300);
        Assert.All(sample, one =>
        {
            Assert.Equal(
                one.Intensity, cloud["intensity"][positions.FindIndex(position => (position - one.Position).Length < 1e-4)]);
            Assert.InRange(one.Time - Drive.Start, -1e-6, 0.5);
        });
    }

    [Fact]
    public void EveryReturnIsWrittenWithItsTime()
    {
        RunMap.Build(folder["all"], Drive, run.ReadTrajectory(), [Pose.Identity],
            new() { ResolutionMetres = 0, KeepMovers = true }, new());

        var expected = Drive.ReadSweeps()
            .SelectMany(sweep => sweep.OffsetSeconds.ToArray().Select(offset => (sweep.Start + offset).Seconds));
        Assert.Equal(expected.Order(), new Cloud(folder["all/map.ply"])["time"].Order(), (a, b) => Math.Abs(a - b) < 1e-6);
    }

    [Theory]
    [InlineData(1_700_000_000, 0.1, 384_035_218, 17)]
    [InlineData(1_700_000_000, 0, 384_035_218, 17)]
    [InlineData(1_317_000_000, 0.1, 1_035_215, 17)]
    [InlineData(100, 0.1, 100, 16)]
    public void LasHasTheKindOfTimeThatItDeclares(double start, double resolution, double expected, byte encoding)
    {
        var drive = Drive with { Start = Timestamp.FromSeconds(start) };
        TrueRun.Write(drive, folder["dated"], withMap: false);
        RunMap.Build(folder["dated"], drive, new RunFolder(folder["dated"]).ReadTrajectory(), [Pose.Identity],
            new() { ResolutionMetres = resolution }, new());

        Call.Succeed("export", folder["dated"], "-o", folder["a.las"]);

        var times = new Cloud(folder["a.las"])["gps_time"];
        Assert.Equal(expected, times.Min(), 0.01);
        Assert.Equal(expected + 0.5, times.Max(), 0.01);
        Assert.Equal(encoding, File.ReadAllBytes(folder["a.las"])[6]);
    }

    [Fact]
    public void JobsFuseAMapFarFromTheOriginWithoutLosingMillimetres()
    {
        var far = new Vec3(457_799.013, 5_572_094.155, 0);
        MapInput[] inputs = [new(run.Path, run.ReadTrajectory(), run.ReadTrajectory().Transformed(new(Rotation.Identity, far)))];

        RunMap.Fuse(folder["fused"], inputs, new(), job: 0, jobs: 2, new());
        Assert.Contains("part-0001", Assert.Throws<InputException>(() => RunMap.Assemble(folder["fused"], new())).Message);
        RunMap.Fuse(folder["fused"], inputs, new(), job: 1, jobs: 2, new());
        RunMap.Assemble(folder["fused"], new());

        var (before, after) = (new Cloud(run.PathOf("map.ply")).Positions, new Cloud(folder["fused/map.ply"]).Positions);
        Assert.InRange(after.Take(300).Count(point => before.Exists(old => (point - far - old).Length < 1e-4)), 200, 300);

        RunMap.Fuse(folder["at-once"], inputs, new(), job: 0, jobs: 1, new());
        RunMap.Assemble(folder["at-once"], new());
        Assert.Equal(File.ReadAllBytes(folder["at-once/map.ply"]), File.ReadAllBytes(folder["fused/map.ply"]));
    }

    [Fact]
    public void ADamagedOrNewerPartIsRefusedByName()
    {
        string path = StoredMap.PathOfPart(run.Path, 0);
        byte[] whole = File.ReadAllBytes(path);
        string Refusal(byte[] bytes)
        {
            File.WriteAllBytes(path, bytes);
            return Assert.Throws<InputException>(() => StoredMap.Open(run.Path)).Message;
        }

        Assert.All([0, 5, 12, 40, whole.Length / 2, whole.Length - 1], length =>
            Assert.StartsWith($"{path}: it is cut short", Refusal(whole[..length])));
        Assert.All([1, 6, 9, 30, 100], back =>
            Assert.Contains("damaged", Refusal([.. whole[..^back], (byte)~whole[^back], .. whole[^(back - 1)..]])));
        Assert.Contains("format version 2", Refusal([.. whole[..8], 2, .. whole[9..]]));
    }

    [Fact]
    public void ADamagedPointOrViewIsRefusedWhenItIsRead()
    {
        string path = StoredMap.PathOfPart(run.Path, 0);
        byte[] whole = File.ReadAllBytes(path);
        void Flip(long at) => File.WriteAllBytes(path, [.. whole[..(int)at], (byte)(whole[at] ^ 1), .. whole[((int)at + 1)..]]);
        (long Piece, long View) offsets;
        using (var map = StoredMap.Open(run.Path))
            offsets = (map.Parts[0].Pieces[^1].Offset, map.Parts[0].Views[0].Offset);

        Flip(offsets.Piece + 1);
        Assert.Contains(
            $"{path}, byte {offsets.Piece}: it is cut short, damaged", Call.Refuse("export", run.Path, "-o", folder["a.ply"]));
        Assert.False(File.Exists(folder["a.ply"]));

        Flip(offsets.View + 2000);
        using var damaged = StoredMap.Open(run.Path);
        Assert.Throws<InputException>(() => damaged.Parts[0].Read(damaged.Parts[0].Views[0]));
    }

    [Theory]
    [InlineData(0.1)]
    [InlineData(0.8)]
    [InlineData(0.97)]
    public void AnInterruptedMapLeavesWholeFilesOrNone(double share)
    {
        using var cancellation = new CancellationTokenSource();
        void Progress(double done)
        {
            if (done > share)
                cancellation.Cancel();
        }
        var context = new RunContext { Cancellation = cancellation.Token, Progress = Progress };

        Assert.Throws<OperationCanceledException>(() =>
            RunMap.Build(folder["cut"], Drive, run.ReadTrajectory(), [Pose.Identity], new MapSettings(), context));

        Assert.All(Directory.GetFiles(folder["cut"], "*", SearchOption.AllDirectories), file =>
            Assert.Equal(File.ReadAllBytes(StoredMap.PathOfPart(run.Path, 0)), File.ReadAllBytes(file)));
    }
}
