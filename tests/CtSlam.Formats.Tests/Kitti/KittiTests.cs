using CtSlam.Formats.Tests.Clouds;
using CtSlam.Formats.Tests.Streams;
using CtSlam.Geometry;
using CtSlam.Sensors;

namespace CtSlam.Formats.Tests.Kitti;

public sealed class KittiTests : IDisposable
{
    private static readonly TestScan Scan = TestScan.Turn(7, 121).SortedAsKitti();
    private readonly TemporaryFolder folder = new();

    [Theory]
    [InlineData(""), InlineData("day"), InlineData("day/drive"),
        InlineData("day/drive/velodyne_points"), InlineData("day/drive/velodyne_points/data")]
    public void ARawDriveIsTimedByAzimuthAndCorrected(string named)
    {
        TestKitti.WriteRaw(folder["day"], Scan);
        var readout = new Readout(folder[named]);
        var sweep = readout.Sweeps[0];
        Assert.Equal(
            ("kitti-raw", 3, "1317042145.951199337"), (readout.Recording.Format, readout.Sweeps.Count, sweep.Middle.ToString()));
        for (int i = 0; i < sweep.Count; i++)
            Assert.Equal(0.104 * 0.5 * (1 - Math.Atan2(sweep.Y[i], sweep.X[i]) / Math.PI), sweep.OffsetSeconds[i], 1e-6);
        AssertRaised(sweep, 0.205);
        Assert.Contains(readout.Notes, note => note.Contains("0.205 degrees"));
        Assert.Empty(readout.Warnings);
    }

    [Fact]
    public void AnUnsyncedDriveHasItsScansAsText()
    {
        TestKitti.WriteRaw(folder.Path, Scan);
        foreach (string file in Directory.GetFiles(folder["drive/velodyne_points/data"]))
        {
            File.Delete(file);
            File.WriteAllLines(Path.ChangeExtension(file, "txt"), Scan.Points.Select(p =>
                $"{p.Position.X} {p.Position.Y} {p.Position.Z} 0.{(p == Scan.Points[^1] ? 25 : p.Column % 90)}"));
        }
        var sweep = new Readout(folder["drive"]).Sweeps[2];
        Assert.Equal((Scan.Points.Count, 0.25f), (sweep.Count, sweep.Intensity[^1]));
        AssertRaised(sweep, 0.205);
    }

    [Fact]
    public void OxtsGivesTheImuWithItsExtrinsicsAndFixesOnRequest()
    {
        TestKitti.WriteRaw(folder.Path, Scan);
        File.WriteAllText(folder["drive/oxts/data/0000000001.txt"], "");
        var readout = new Readout(folder["drive"]);
        Assert.Equal(new(new(1317042145_964000000), new(17, 18, 19), new(11, 12, 13)), readout.Imu!.Samples[0]);
        (readout.Imu.ImuFromBody!.Value * new Vec3(-0.8, 1.3, -0.7)).ShouldBeNear(Vec3.UnitX, 1e-9);
        Assert.Equal(new GnssFix(new(1317042146_172000000), 49.01, 8.43, 116.4, 23), readout.Recording.ReadGnss("oxts")![1]);
        readout.AssertWarns("0000000001.txt", "skipped");
    }

    [Theory, InlineData(true), InlineData(false)]
    public void ScansKeepTheirOwnStampsWhenOneIsMissing(bool lineIsBlank)
    {
        TestKitti.WriteRaw(folder.Path, Scan);
        File.Delete(folder["drive/velodyne_points/data/0000000001.bin"]);
        string list = folder["drive/velodyne_points/timestamps.txt"];
        File.WriteAllLines(list, [.. File.ReadAllLines(list).Select((line, i) => i == 1 && lineIsBlank ? "" : line)]);
        var readout = new Readout(folder["drive"]);
        Assert.Equal(0.208, readout.Sweeps[1].Middle - readout.Sweeps[0].Middle, 1e-9);
        readout.AssertWarns("0000000001.bin", "missing");
    }

    [Theory, InlineData(""), InlineData("dataset/sequences/04"), InlineData("dataset/sequences/04/velodyne")]
    public void AnOdometrySequenceIsCorrectedButNotDeskewed(string named)
    {
        TestKitti.WriteOdometry(folder["dataset/sequences/04"], Scan);
        var readout = new Readout(folder[named]);
        var sweep = readout.Sweeps[1];
        Assert.Equal(("kitti-odometry", 0.1041284, 0), (readout.Recording.Format, sweep.Start.Seconds, sweep.DurationSeconds));
        Assert.False(sweep.OffsetSeconds.ContainsAnyExcept(0f));
        AssertRaised(sweep, 0.205);
        (readout.Recording.CameraFromLidar!.Value * Vec3.UnitX).ShouldBeNear(new(0.01, -0.07, 0.67), 1e-9);
    }

    [Fact]
    public void ScansThatOnlyBorrowTheLayoutAreLeftAsTheyAre()
    {
        TestKitti.WriteOdometry(folder["plain"], Scan);
        File.Delete(folder["plain/calib.txt"]);
        TestKitti.WriteOdometry(folder["other"], TestScan.Turn());
        var plain = new Readout(folder["plain"]);
        AssertRaised(plain.Sweeps[0], 0);
        Assert.Equal(("kitti-bin", "kitti-bin"), (plain.Recording.Format, new Readout(folder["other"]).Recording.Format));
    }

    [Theory, InlineData(false, 0), InlineData(true, 3)]
    public void AnotherLidarInKittisFoldersIsNotCorrected(bool inHundredths, double higher)
    {
        var scan = Scan.Change(points => points.Select(p => p with { Position = p.Position + higher * Vec3.UnitZ }));
        TestKitti.WriteRaw(folder.Path, scan, inHundredths);
        var readout = new Readout(folder.Path);
        Assert.Equal(scan.Points.Select(point => (float)point.Position.Z), readout.Sweeps[0].Z.ToArray());
        Assert.Contains(readout.Notes, note => note.Contains("another lidar"));
    }

    [Fact]
    public void KittisUnitIsKnownFromAFewBeamsAndANarrowView()
    {
        TestKitti.WriteRaw(folder.Path, Scan.Change(points => points.Where(p => p.Beam % 3 == 1 && p.Column is > 40 and < 80)));
        Assert.Contains(new Readout(folder.Path).Notes, note => note.Contains("0.205 degrees"));
    }

    [Fact]
    public void SeveralDrivesInOneFolderAreListed()
    {
        TestKitti.WriteOdometry(folder["sequences/00"], Scan);
        TestKitti.WriteOdometry(folder["sequences/01"], Scan);
        Assert.Matches(@"holds 2 drives.*00, .*01\.$", Readout.Refusal(folder.Path));
    }

    [Fact]
    public void ATruncatedScanIsNamed()
    {
        TestKitti.WriteOdometry(folder.Path, Scan);
        File.WriteAllBytes(folder["velodyne/000000.bin"], File.ReadAllBytes(folder["velodyne/000000.bin"])[..^5]);
        var readout = new Readout(folder.Path);
        Assert.Equal(("kitti-odometry", 2), (readout.Recording.Format, readout.Sweeps.Count));
        readout.AssertWarns("000000.bin", "truncated");
    }

    public void Dispose() => folder.Dispose();

    private static void AssertRaised(Sweep sweep, double degrees)
    {
        foreach (var (stored, read) in Scan.Points.Select(point => point.Position).Zip(sweep.Points()))
            read.ShouldBeNear(
                Rotation.Exp(double.DegreesToRadians(degrees) * stored.Cross(Vec3.UnitZ).Normalized()) * stored, 1e-5);
    }
}
