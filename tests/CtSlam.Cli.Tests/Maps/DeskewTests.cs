using System.Text;
using CtSlam.Formats.Clouds;
using CtSlam.Formats.Points;
using CtSlam.Formats.Poses;
using CtSlam.Geometry;
using CtSlam.Pipeline.Simulating;
using CtSlam.Sensors;
using CtSlam.Simulation;
using CtSlam.Trajectories;

namespace CtSlam.Cli.Tests.Maps;

public sealed class DeskewTests : IDisposable
{
    private static readonly SimulatedDrive Swung = Later(Scenes.Handheld(), 4), Driven = Later(Scenes.HardBraking(), 0);
    private readonly TemporaryFolder folder = new();

    private string Truth => folder["drive/truth.tum"];

    public void Dispose() => folder.Dispose();

    [Theory]
    [InlineData("start")]
    [InlineData("mid")]
    [InlineData("end")]
    [InlineData("world")]
    public void EachPointGoesToTheReferenceInInputOrderWithItsFields(string reference)
    {
        Deskew(Swung, "--trajectory", TrueRun.Write(Swung, folder["run"], withMap: false), "--reference", reference);

        using var sweep = Swung.Trace(3);
        var cloud = new Cloud(folder["out/000003.ply"]);
        var time = reference == "start" ? sweep.Start : reference == "end" ? sweep.End : sweep.Middle;
        Assert.InRange(WorstError(Swung, reference == "world" ? Pose.Identity : Swung.PoseAt(time)), 0, 0.002);
        Assert.Equal(Enumerable.Range(0, 8).Select(i => folder[$"out/{i:D6}.ply"]),
            Directory.GetFileSystemEntries(folder["out"]).Order(), SamePath);
        Assert.Contains($"comment reference_time {time.ToString()[..^3]}",
            Encoding.ASCII.GetString(File.ReadAllBytes(folder["out/000003.ply"]), 0, 300));
        Assert.Equal(sweep.Intensity.ToArray().Select(value => (double)value), cloud["intensity"]);
        Assert.Equal(sweep.Ring.ToArray().Select(value => (double)value), cloud["ring"]);
        Assert.Equal(sweep.OffsetSeconds.ToArray().Select(offset => (sweep.Start + offset).Seconds), cloud["time"], (a, b) =>
            Math.Abs(a - b) < 5e-7);
    }

    [Fact]
    public void FinerInterpolationFollowsASwungLidarBetter()
    {
        double ErrorBy(string interpolation)
        {
            Deskew(Swung, "--trajectory", Truth, "--interpolation", interpolation, "--force");
            return WorstError(Swung);
        }

        var (spline, se3, twist) = (ErrorBy("spline"), ErrorBy("se3"), ErrorBy("twist"));

        Assert.InRange(spline, 0, 0.002);
        Assert.InRange(se3, 0, 0.01);
        Assert.InRange(twist, 5 * se3, 0.6);
    }

    [Fact]
    public void PosesWithoutTimesBelongToTheSweepsMiddles()
    {
        PoseWriter.WriteKitti(folder["poses.txt"], Driven.SweepTimes.Select(Driven.PoseAt));

        var call = Deskew(Driven, "--trajectory", folder["poses.txt"]);

        Assert.InRange(WorstError(Driven), 0, 0.03);
        Assert.Contains("000000.ply is not written", call.Error);
        Assert.Contains("000007.ply is not written", call.Error);
        Deskew(Driven, "--trajectory", folder["poses.txt"], "--first", "2", "--count", "3", "--force");
        Assert.Equal(["000002.ply", "000003.ply", "000004.ply"], Written());
        Assert.InRange(WorstError(Driven), 0, 0.03);

        PoseWriter.WriteKitti(folder["poses.txt"], Driven.SweepTimes.Skip(1).Select(Driven.PoseAt));
        Assert.Contains(
            "7 poses without times, for 8 sweeps", Call.Refuse(Words("--trajectory", folder["poses.txt"], "--force")));
    }

    [Fact]
    public void KittisPosesAreTheCamerasAndMayOutnumberTheScans()
    {
        Directory.CreateDirectory(folder["drive/velodyne"]);
        File.WriteAllText(folder["drive/calib.txt"], "Tr: 0 -1 0 0 0 0 -1 0 1 0 0 0\n");
        File.WriteAllText(folder["drive/times.txt"], "0\n0.1\n0.2\n0.3\n0.4\n");
        byte[] scan = [.. Enumerable.Range(0, 50).SelectMany(i => new[] { 10f, i, 0, 0 }).SelectMany(BitConverter.GetBytes)];
        foreach (int number in new[] { 1, 2, 3 })
            File.WriteAllBytes(folder[$"drive/velodyne/{number:D6}.bin"], scan);
        File.WriteAllLines(folder["poses.txt"], Enumerable.Range(0, 5).Select(row => $"1 0 0 0 0 1 0 0 0 0 1 {2 * row}"));

        Call.Succeed(Words("--trajectory", folder["poses.txt"], "--reference", "world"));

        Assert.InRange((new Cloud(folder[$"out/{Written()[1]}"]).Positions[0] - new Vec3(14, 0, 0)).Length, 0, 0.05);
    }

    [Fact]
    public void AnotherSensorsEurocPosesServeWithItsExtrinsics()
    {
        var imuFromLidar = new Pose(Rotation.Exp(new(0, 0, Math.PI / 2)), new(0.5, 0, -0.25));
        File.WriteAllText(folder["extrinsics.txt"], "0 -1 0 0.5\n1 0 0 0\n0 0 1 -0.25\n0 0 0 1\n");
        File.WriteAllLines(folder["euroc.csv"], Swung.TruePoses().Select(stamped =>
        {
            var (q, p) = stamped.Pose * imuFromLidar.Inverse();
            return $"{stamped.Time.Nanoseconds},{p.X},{p.Y},{p.Z},{q.W},{q.X},{q.Y},{q.Z}";
        }).Prepend("#timestamp [ns],p_RS_R_x [m],p_RS_R_y [m],p_RS_R_z [m],q_RS_w [],q_RS_x [],q_RS_y [],q_RS_z []"));

        Deskew(Swung, "--trajectory", folder["euroc.csv"], "--poses-from-lidar", folder["extrinsics.txt"]);

        Assert.InRange(WorstError(Swung), 0, 0.002);
    }

    [Fact]
    public void TheImuAloneCorrectsTheTurningAndAGivenVelocityTheRest()
    {
        var call = Deskew(Swung, "--imu-only");
        double turnedOnly = WorstError(Swung);
        var (x, y, z) = Swung.MotionAt(Swung.SweepTimes.ElementAt(3)).Velocity.Linear;
        Deskew(Swung, "--imu-only", "--velocity", $"{x},{y},{z}", "--force");

        Assert.Contains("only the turning is corrected", call.Error);
        Assert.InRange(turnedOnly, 0.03, 0.12);
        Assert.InRange(WorstError(Swung), 0, 0.025);
    }

    [Fact]
    public void ARunsCalibrationUndoesAnImusClockUnitsExtrinsicsAndBias()
    {
        var (imuFromLidar, bias) = (new Pose(Rotation.Exp(new(0.3, -1, 2)), Vec3.Zero), new Vec3(0.2, -0.1, 0.3));
        File.WriteAllLines(folder["odd.csv"], Enumerable.Range(0, 161).Select(i =>
        {
            var time = Swung.Start + 0.005 * i;
            var rate = 180 / Math.PI * (imuFromLidar.Rotation * Swung.MotionAt(time).Velocity.Angular + bias);
            return $"{time - 0.04},{rate.X},{rate.Y},{rate.Z},0,0,9.8";
        }).Prepend("time,wx,wy,wz,ax,ay,az"));
        var run = TrueRun.Write(Swung, folder["run"], withMap: false, summary =>
            summary.Imu = new(0.04, bias, Vec3.Zero, imuFromLidar, Math.PI / 180, 1, true, true, true));
        var (x, y, z) = Swung.MotionAt(Swung.SweepTimes.ElementAt(3)).Velocity.Linear;
        string[] flags = ["--imu-only", "--imu", folder["odd.csv"], "--velocity", $"{x},{y},{z}", "--force"];

        Deskew(Swung, flags);
        Assert.InRange(WorstError(Swung), 0.3, double.MaxValue);
        Deskew(Swung, [.. flags, "--calibration", run]);
        Assert.InRange(WorstError(Swung), 0, 0.025);

        var bare = TrueRun.Write(Swung, folder["bare"], withMap: false);
        Assert.Contains("that run used no IMU", Call.Refuse(Words([.. flags, "--calibration", bare])));
    }

    [Fact]
    public void SweepsOutsideTheSpanOrInAGapAreRefusedByName()
    {
        var longer = Swung with { Seconds = 2 };
        SimulatedFolder.Write(longer, folder["drive"], force: false, new());
        PoseWriter.WriteTum(folder["part.tum"],
            longer.TruePoses().Where(pose => pose.Time - longer.Start is (> 0.15 and < 0.45) or (> 1.25 and < 1.65)));

        var call = Call.Run(Words("--trajectory", folder["part.tum"]));

        Assert.Equal(3, call.ExitCode);
        Assert.Equal(["000002.ply", "000003.ply", "000013.ply", "000014.ply", "000015.ply"], Written());
        Assert.Matches(@"000001\.ply: the sweep, .* reaches outside the trajectory", call.Error);
        Assert.Matches(@"000008\.ply: the sweep, .* reaches into a gap", call.Error);
    }

    [Fact]
    public void ATrajectoryOnAnotherClockIsRefusedAndEarlierResultsStay()
    {
        Deskew(Swung, "--trajectory", Truth);
        PoseWriter.WriteTum(
            folder["zero.tum"], [new(new(0), Pose.Identity), new StampedPose(Timestamp.FromSeconds(1), Pose.Identity)]);

        Assert.Contains("covers none of the sweeps", Call.Refuse(Words("--trajectory", folder["zero.tum"], "--force")));
        Assert.Equal(8, Written().Length);
    }

    [Fact]
    public void OtherFieldsAndLargeCoordinatesAreKept()
    {
        PointField[] fields = [.. "xyz".Select(axis => new PointField($"{axis}", ScalarType.Float32)),
            new("time", ScalarType.Float64), new("label", ScalarType.Int16)];
        CloudWriter.Write(folder["drive/000000.ply"], new(101, fields), writer =>
        {
            writer.Begin(101);
            writer.Put<int>(0, [.. Enumerable.Repeat(10, 101)]);
            writer.Put<double>(3, [.. Enumerable.Range(0, 101).Select(i => 1.7e9 + 0.001 * (100 - i))]);
            writer.Put<int>(4, [.. Enumerable.Range(-50, 101)]);
            writer.End();
        });
        File.WriteAllText(
            folder["utm.tum"], "1699999999 457799.013 5572084.155 0 0 0 0 1\n1700000001 457799.013 5572104.155 0 0 0 0 1\n");

        Call.Succeed(Words("--trajectory", folder["utm.tum"], "--reference", "world", "--interpolation", "se3"));

        var cloud = new Cloud(folder["out/000000.ply"]);
        Assert.Equal(Enumerable.Range(-50, 101).Select(label => (double)label), cloud["label"]);
        Assert.InRange((cloud.Positions[0] - new Vec3(457809.013, 5572095.155, 0)).Length, 0, 1e-4);
    }

    [Fact]
    public void InputsAndEarlierResultsAreNotOverwritten()
    {
        Deskew(Swung, "--trajectory", Truth);

        Assert.Contains("--force", Call.Refuse(Words("--trajectory", Truth)));
        Assert.Contains("among the input",
            Call.Refuse("deskew", folder["drive"], "--trajectory", Truth, "-o", folder["drive/scans"], "--force"));
    }

    [Theory]
    [InlineData("exactly one")]
    [InlineData("exactly one", "--imu-only", "--trajectory", "a.tum")]
    [InlineData("no place in the world", "--imu-only", "--reference", "world")]
    [InlineData("only with a pose file", "--imu-only", "--interpolation", "se3")]
    [InlineData("only with --imu-only", "--trajectory", "a.tum", "--velocity", "1,0,0")]
    public void FlagsThatDoNotGoTogetherAreRefused(string message, params string[] flags) =>
        Assert.Contains(message, Call.Refuse(Words(flags)));

    private static bool SamePath(string a, string b) => Path.GetFullPath(a) == Path.GetFullPath(b);

    private static SimulatedDrive Later(SimulatedDrive drive, double seconds) =>
        (drive with { Path = time => drive.Path(time + seconds), Seconds = 0.8 }).WithResolution(8, 128);

    private string[] Words(params string[] flags) => ["deskew", folder["drive"], "-o", folder["out"], .. flags];

    private string[] Written() => [.. new DirectoryInfo(folder["out"]).GetFiles().Select(file => file.Name).Order()];

    private Call Deskew(SimulatedDrive drive, params string[] flags)
    {
        if (!File.Exists(Truth))
            SimulatedFolder.Write(drive, folder["drive"], force: false, new());
        return Call.Succeed(Words(flags));
    }

    /// <summary>
    /// Of the fourth sweep's points within 20 m, taken to be in the frame at its middle unless another is given.
    /// </summary>
    private double WorstError(SimulatedDrive drive, Pose? worldFromFile = null)
    {
        using var sweep = drive.Trace(3);
        var (points, frame) = (new Cloud(folder["out/000003.ply"]).Positions, worldFromFile ?? drive.PoseAt(sweep.Middle));
        Assert.Equal(sweep.Count, points.Count);
        return Enumerable.Range(0, sweep.Count)
            .Where(i => double.Hypot(sweep.X[i], sweep.Y[i]) < 20)
            .Max(i => (frame * points[i] - drive.PointInWorld(sweep, i)).Length);
    }
}
