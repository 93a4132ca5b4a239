using CsCheck;
using CtSlam.Formats.Folders;
using CtSlam.Formats.Reading;
using CtSlam.Formats.Tests.Clouds;
using CtSlam.Formats.Tests.Streams;
using CtSlam.Tests.Geometry;
using static CtSlam.Formats.Tests.Folders.ScanFolderBuilder;

namespace CtSlam.Formats.Tests.Folders;

public class ScanFolderTests
{
    private const string Imu = "time,wx,wy,wz,ax,ay,az\n1700000000.01,1,2,3,4,5,6\n";

    [Fact]
    public void ScansSortByNumberAndStrayFilesAreIgnored()
    {
        using var folder = new ScanFolderBuilder(12, i => TestScan.Turn(seed: i));
        File.WriteAllText(folder["scans/._3.ply"], "a twin from macOS");
        File.WriteAllText(folder["scans/notes.txt"], "");
        TestScan.Turn().Write(folder["map.ply"]);
        var readout = folder.WithStamps().AssertTimes();
        Assert.Equal(Enumerable.Range(0, 12).Select(i => (float)TestScan.Turn(seed: i).Points[0].Position.X),
            readout.Sweeps.Select(s => s.X[0]));
    }

    [Fact]
    public void NamesCompareAsTheNumbersInThem() =>
        Gen.Select(Gen.Long[0, long.MaxValue], Gen.Long[0, 1000], Gen.Int[0, 20]).Check(drawn =>
        Assert.Equal(
            drawn.Item1.CompareTo(drawn.Item2),
            Math.Sign(NumericOrder.Instance.Compare($"scan_{drawn.Item1}.ply",
                $"scan_{$"{drawn.Item2}".PadLeft(drawn.Item3, '0')}.ply"))));

    [Theory, InlineData(""), InlineData("scans"), InlineData("scans/"), InlineData("scans/."), InlineData("scans/1.ply")]
    public void FilesBesideTheScansAreFoundFromWhereverTheDriveIsNamed(string named)
    {
        using var folder = new ScanFolderBuilder(2, i => TestScan.Turn(seed: i)).WithStamps();
        File.WriteAllText(folder["imu.csv"], Imu);
        File.WriteAllText(folder["imu_from_lidar.txt"], "1 0 0 0.5\n0 1 0 0\n0 0 1 0\n0 0 0 1\n");
        var readout = new Readout(folder[named]);
        Assert.Equal(StartOf(1), readout.Sweeps[^1].Start);
        Assert.Equal(0.5, readout.Imu!.ImuFromBody!.Value.Translation.X);
    }

    [Fact]
    public void TheUsersImuAndExtrinsicsComeBeforeTheFolders()
    {
        using var folder = new ScanFolderBuilder(1, Absolute);
        File.WriteAllText(folder["imu.csv"], "not a table\nat\nall\nreally\n");
        File.WriteAllText(folder["imu_from_lidar.txt"], "nor this");
        File.WriteAllText(folder["other.csv"], Imu);
        File.WriteAllText(folder["other.txt"], "1 2 3 0 0 0 1");
        var imu = folder.Read(new() { Imu = folder["other.csv"], ImuFromLidar = folder["other.txt"] }).Imu!;
        Assert.Equal((6, 3), (imu.Samples.Single().SpecificForce.Z, imu.ImuFromBody!.Value.Translation.Z));
        Assert.Contains("no such file", Readout.Refusal(folder.Path, new() { Imu = folder["absent.csv"] }));
    }

    [Fact]
    public void ARangeOfSweepsLeavesTheOthersUnread()
    {
        using var folder = new ScanFolderBuilder(12, Absolute);
        File.WriteAllBytes(folder["scans/6.ply"], []);
        var readout = folder.Read(new() { First = 7, Count = 3 });
        Assert.Equal([0.7, 0.8, 0.9], readout.Sweeps.Select(sweep => Math.Round(sweep.Start - StartOf(0), 5)));
        Assert.Equal(3, readout.Recording.Lidars[0].ExpectedSweeps);
        Assert.Empty(readout.Warnings);
        Assert.Contains("skips all of its 12 sweeps", Readout.Refusal(folder.Path, new() { First = 12 }));
    }

    [Theory]
    [InlineData("0.pcd", "0.05.pcd", "0.25.pcd", "0.5.pcd", "1.0.pcd", "10.125.pcd")]
    [InlineData("t_2.15.ply", "t_2.2.ply")]
    [InlineData("1.2.pcd", "1.9.pcd", "1.10.pcd", "1.11.pcd", "2.1.pcd")]
    public void DecimalsInNamesSortByValueAndCountersByCount(params string[] names) =>
        Assert.Equal(names, ScanStamps.InOrder(names.Order(NumericOrder.Instance)));

    [Theory]
    [InlineData("1700000000.1.pcd", "1700000000.25.pcd", "1700000000.3.pcd")]
    [InlineData("1700000000100000.pcd", "1700000000250000.pcd", "1700000000300000.pcd")]
    [InlineData("os1_1700000000100000000.pcd", "os1_1700000000250000000.pcd", "os1_1700000000300000000.pcd")]
    [InlineData("cloud_1700000000_100000000.pcd", "cloud_1700000000_250000000.pcd", "cloud_1700000000_300000000.pcd")]
    public void StampsAreTakenFromFileNames(params string[] names)
    {
        using var folder = new TemporaryFolder();
        foreach (var (i, name) in names.Index())
            TestScan.Turn(seed: i).Write(folder[name]);
        var readout = new Readout(folder.Path);
        Assert.Equal([0.1, 0.25, 0.3], readout.Sweeps.Select(sweep => sweep.Start - StartOf(0)));
        Assert.Empty(readout.Warnings);
    }

    [Theory]
    [InlineData("5\n5.1\n5.2\n"), InlineData("5\r\n5,1\r\n5,2"),
        InlineData("Drive 3\n\nTime\n5.0\n\n5.1\n5.2\n"), InlineData("5000\n5100\n5200")]
    [InlineData("0 5.0\n1 5.1\n2 5.2"), InlineData("0.ply 5.0\n1.ply 5.1\n2.ply 5.2"),
        InlineData("frame,stamp\n0,5\n1,5.1\n2,5.2")]
    [InlineData("5000000000\n5100000000\n5200000000"), InlineData("5.000e+00\n5.100e+00\n5.200e+00\n5.300e+00\n")]
    public void ListsOfTimesAreReadAsPeopleWriteThem(string text)
    {
        using var folder = new ScanFolderBuilder(3, i => TestScan.Turn(seed: i));
        File.WriteAllText(folder["times.txt"], text);
        Assert.Equal([5, 5.1, 5.2], folder.Read().Sweeps.Select(sweep => sweep.Start.Seconds));
    }

    [Fact]
    public void TooFewStampsAreRefusedWithBothCounts()
    {
        using var folder = new ScanFolderBuilder(3, i => TestScan.Turn(seed: i));
        File.WriteAllText(folder["times.txt"], "0\n0.1\n");
        Assert.Contains("times.txt: it has 2 stamps for 3 scans", Readout.Refusal(folder.Path));
    }

    [Fact]
    public void InputThatIsNoRecordingIsRefusedWithTheReason()
    {
        using var folder = new TemporaryFolder();
        Assert.Contains("no such file or folder", Readout.Refusal(folder["absent"]));
        Assert.Contains("holds no recording", Readout.Refusal(folder.Path));
        foreach (var (name, reason) in new[] { ("a.zip", "Unpack"),
            ("a.png", "range_image.json"), ("a.doc", "known format") })
        {
            File.WriteAllText(folder[name], "something else");
            Assert.Contains(reason, Readout.Refusal(folder[name]));
        }
    }

    [Fact]
    public void MulRanIsFoundWithItsImu()
    {
        using var folder = new TemporaryFolder();
        for (int i = 0; i < 2; i++)
            TestClouds.WriteBin(
                folder[$"sensor_data/Ouster/1561000444{i}00000000.bin"], TestScan.Turn(64, 1024, seed: i), BinLayout.MulRan);
        File.WriteAllText(
            folder["sensor_data/xsens_imu.csv"], $"1561000444044536407,{string.Join(',', Enumerable.Range(1, 16))}\n");
        var readout = new Readout(folder.Path);
        Assert.Equal(("mulran-bin", "1561000444.100000000"), (readout.Recording.Format, readout.Sweeps[1].Start.ToString()));
        Assert.Equal(new(new(1561000444044536407), new(8, 9, 10), new(11, 12, 13)), readout.Imu!.Samples.Single());
        Assert.Empty(readout.Warnings);
    }
}
