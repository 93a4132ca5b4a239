using System.Text.Json.Nodes;
using CtSlam.Formats.Poses;
using CtSlam.Geometry;
using CtSlam.Trajectories;

namespace CtSlam.Cli.Tests.Pipeline;

public sealed class InitialPosesTests(InitialPosesTests.Walk walk) : IClassFixture<InitialPosesTests.Walk>, IDisposable
{
    private static readonly Pose CameraFromLidar = new(Rotation.Exp(new(1.2, -1.2, 1.2)), new(0.3, -0.2, 0.4));
    private static readonly Pose Elsewhere = new(Rotation.Exp(new(0, 0, 2)), new(40, -70, 5));
    private readonly TemporaryFolder folder = new();

    private string Poses => folder["poses.txt"];

    private string[] Run =>
        ["run", walk.Recording, "-o", folder["out"], "--initial", Poses, "--no-refine", "--no-map", "--no-report"];

    public void Dispose() => folder.Dispose();

    [Fact]
    public void FixedPosesStayAsTheyAreInTheirOwnWorld()
    {
        Write(0.02, time => Elsewhere * walk.Truth.PoseAt(time));

        Call.Succeed("run", walk.Recording, "-o", folder["out"], "--initial", Poses, "--set", "initial.fixed=true");

        var result = PoseReader.Read(folder["out/trajectory.tum"]);
        Assert.Equal(Walk.Sweeps, result.Count);
        Assert.All(result, pose => Assert.InRange(pose.Pose.Minus(Elsewhere * walk.Truth.PoseAt(pose.Time)).SizeMetres, 0, 0.01));
        Assert.True(File.Exists(folder["out/map.ply"]));
    }

    [Theory]
    [InlineData(0.02, false)]
    [InlineData(0.02, true)]
    [InlineData(0.5, true)]
    public void AnotherSensorsPosesGiveTheLidars(double periodSeconds, bool extrinsicsGiven)
    {
        Write(periodSeconds, time => Elsewhere * walk.Truth.PoseAt(time) * CameraFromLidar.Inverse());
        PoseWriter.WriteKitti(folder["extrinsics.txt"], [CameraFromLidar]);

        var call = Call.Succeed([.. Run, .. extrinsicsGiven ? ["--poses-from-lidar", folder["extrinsics.txt"]] : (string[])[]]);

        Assert.InRange(Error(), 0, 0.02);
        Assert.Equal(!extrinsicsGiven, call.Error.Contains("fit best with the lidar at"));
        Assert.Equal(periodSeconds > 0.1, call.Error.Contains("bent through the poses"));
        Assert.NotNull(SmallRun.SummaryIn(folder["out"])["imu"]);
    }

    [Fact]
    public void RowsWithoutTimesAreOneASweep()
    {
        PoseWriter.WriteKitti(Poses,
            Enumerable.Range(0, Walk.Sweeps).Select(i => walk.Truth.PoseAt(walk.Start + 0.05 + 0.1 * i)));

        Call.Succeed([.. Run, "--first", "10"]);

        Assert.InRange(Error(), 0, 0.01);
    }

    [Theory]
    [InlineData("pcd", "pose.json", 15)]
    [InlineData("Scans", "optimized_poses.txt", 13)]
    public void DumpsOfHbaAndScPgoOpenAsTheyAre(string scans, string poseFile, int rows)
    {
        Call.Succeed("deskew", walk.Recording, "-o", folder[$"dump/{scans}"], "--trajectory", $"{walk.Recording}/truth.tum",
            "--reference", "mid", "--first", "30");
        Pose[] poses = [.. Enumerable.Range(30, rows).Select(i => walk.Truth.PoseAt(walk.Start + 0.05 + 0.1 * i))];
        PoseWriter.WriteKitti(folder["dump/optimized_poses.txt"], poses);
        File.WriteAllLines(folder["dump/pose.json"], poses.Select(pose => pose is var (q, t)
            ? FormattableString.Invariant($"{t.X} {t.Y} {t.Z} {q.W} {q.X} {q.Y} {q.Z}")
            : ""));

        Call.Succeed("run", folder["dump"], "-o", folder["out"], "--initial", folder[$"dump/{poseFile}"], "--no-map",
            "--no-report", "--set", "initial.fixed=true", "--set", "read.motion_compensated=true");

        var result = PoseReader.Read(folder["out/trajectory.tum"]);
        Assert.InRange(result.Count, rows, rows + 1);
        Assert.All(result.Zip(poses), pair => Assert.InRange(pair.First.Pose.Minus(pair.Second).SizeMetres, 0, 0.01));
    }

    [Theory]
    [InlineData("far clock", "initial.time_offset_seconds: it is 5000.0")]
    [InlineData("near clock", "another clock, and fit with 1.30 s")]
    [InlineData("inverted", "they are inverted")]
    [InlineData("millimetres", "times as far")]
    [InlineData("other drive", "another drive's")]
    [InlineData("other frame", "of another frame")]
    public void WrongPosesAreRefusedWithTheCause(string fault, string cause)
    {
        Write(0.02, time => (fault, Elsewhere * walk.Truth.PoseAt(time)) switch
        {
            ("inverted", var pose) => pose.Inverse(),
            ("millimetres", var pose) => pose with { Translation = 1000 * pose.Translation },
            ("other drive", _) => Pose.Exp((time - walk.Start) * new Twist(new(0, 0, 0.4), new(3, 0, 0))),
            (_, var pose) => pose,
        }, lateSeconds: fault == "far clock" ? -5000 : fault == "near clock" ? -1.3 : 0);
        PoseWriter.WriteKitti(folder["extrinsics.txt"], [CameraFromLidar]);

        var message =
            Call.Refuse([.. Run, .. fault == "other frame" ? ["--poses-from-lidar", folder["extrinsics.txt"]] : (string[])[]]);

        Assert.Contains(cause, message);
    }

    [Theory]
    [InlineData(0.02)]
    [InlineData(0.5)]
    public void AJumpInThePosesIsDistrusted(double periodSeconds)
    {
        Pose jump = new(Rotation.Identity, new(1.5, 1, 0));
        Write(periodSeconds, time => (time - walk.Start > 3.2 ? jump : Pose.Identity) * walk.Truth.PoseAt(time));

        var call = Call.Run([.. Run, "--no-imu"]);

        Assert.True(call.ExitCode == 3, call.Error);
    }

    private double Error() =>
        (double)JsonNode.Parse(Call.Succeed("eval", walk.Recording, folder["out"], "--json").Out)!["ate_m"]!;

    private void Write(double periodSeconds, Func<Timestamp, Pose> poseAt, double lateSeconds = 0) => PoseWriter.WriteTum(
        Poses,
        Enumerable.Range(0, int.MaxValue).Select(i => walk.Truth.Start + i * periodSeconds).TakeWhile(walk.Truth.Covers)
            .Select(time => new StampedPose(time + lateSeconds, poseAt(time))));

    public sealed class Walk : IDisposable
    {
        public const int Sweeps = 45;
        private readonly TemporaryFolder folder = new();

        public Walk()
        {
            Call.Succeed("simulate", "handheld", "-o", Recording, "--count", $"{Sweeps}", "--beams", "32", "--columns", "256");
            Truth = Trajectory.Fit(PoseReader.Read(folder["drive/truth.tum"]));
        }

        public string Recording => folder["drive"];

        public Trajectory Truth { get; }

        public Timestamp Start { get; } = new(1_700_000_000_000_000_000);

        public void Dispose() => folder.Dispose();
    }
}
