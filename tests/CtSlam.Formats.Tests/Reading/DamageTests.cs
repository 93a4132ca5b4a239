using CtSlam.Formats.Tests.Clouds;
using CtSlam.Formats.Tests.Folders;
using CtSlam.Formats.Tests.Streams;
using CtSlam.Geometry;
using static CtSlam.Formats.Tests.Folders.ScanFolderBuilder;

namespace CtSlam.Formats.Tests.Reading;

public class DamageTests
{
    [Fact]
    public void PointsThatAreNaNInfiniteOrZeroAreLeftOutAndTheRestKeepTheirFields()
    {
        Vec3[] missing = [new(double.NaN, 1, 1), new(1, 1, double.NegativeInfinity), new(0, -0.0, 0)];
        var scan = TestScan.Turn(16, 200);
        using var folder = new ScanFolderBuilder(1, _ => scan
            .Change(points =>
                points.Select((point, i) => i % 10 < 3 && i > 1500 ? point with { Position = missing[i % 10] } : point)));
        var sweep = folder.Read().Sweeps.Single();
        var expected = scan.Points.Where((_, i) => !(i % 10 < 3 && i > 1500)).ToList();
        Assert.Equal(expected.Select(point => (float)point.Position.Y), sweep.Y.ToArray());
        Assert.Equal(expected.Select(point => (float)point.Column), sweep.Intensity.ToArray());
        Assert.Equal(expected.Select(point => (ushort)point.Beam), sweep.Ring.ToArray());
        Assert.Equal(expected.Select(point => (float)point.Seconds), sweep.OffsetSeconds.ToArray());
    }

    [Fact]
    public void EmptyAndNaNFilledSweepsAreSkippedAndCounted()
    {
        using var folder = new ScanFolderBuilder(9, i => Absolute(i).Change(points => i switch
        {
            0 or 3 or 4 => [],
            5 => points.Select(point => point with { Position = new(double.NaN, 0, 0) }),
            7 => points.Take(5),
            _ => points,
        }));
        var readout = folder.Read();
        Assert.Equal([1, 2, 6, 8], Numbers(readout));
        readout.AssertWarns("0.ply", "empty");
        readout.AssertWarns("5 sweeps were empty");
    }

    [Theory, InlineData(".ply"), InlineData(".pcd"), InlineData(".las")]
    public void ATruncatedEmptyOrMissingFileIsNamedAndTheRestIsRead(string extension)
    {
        using var folder = new ScanFolderBuilder(8, Absolute, extension);
        File.WriteAllBytes(folder["scans/1" + extension], File.ReadAllBytes(folder["scans/1" + extension])[..^100]);
        File.WriteAllBytes(folder["scans/2" + extension], []);
        File.Delete(folder["scans/5" + extension]);
        var readout = folder.Read();
        Assert.Equal([0, 3, 4, 6, 7], Numbers(readout));
        readout.AssertWarns("1" + extension, "truncated", "of its 960 points");
        readout.AssertWarns("2" + extension, "empty");
        readout.AssertWarns("5" + extension, "missing");
    }

    [Theory]
    [InlineData("0.pcd", "FIELDS x y z\nPOINTS 30\nDATA ascii\n")]
    [InlineData("0.ply",
        "ply\nformat ascii 1.0\nelement vertex 30\nproperty float x\nproperty float y\nproperty float z\nend_header\n")]
    public void AColumnThatATextCloudsHeaderLacksIsRefused(string name, string header)
    {
        using var folder = new TemporaryFolder();
        File.WriteAllText(folder[name], header + string.Concat(Enumerable.Repeat("1 2 3 200\n", 30)));
        Assert.Contains("declares 3 values for a point, but the first line has 4", Readout.Refusal(folder[name]));
    }

    [Fact]
    public void ARecordingWithNoUsableSweepIsRefusedWithTheFirstCause()
    {
        using var folder = new ScanFolderBuilder(2, _ => new([], null));
        Assert.Matches(@"no usable sweep .*0\.ply.*empty", Readout.Refusal(folder.Path));
    }

    [Fact]
    public void SwappedSweepsAreSortedAndRepeatsDropped()
    {
        int[] stored = [0, 1, 3, 2, 4, 4, 5, 6, 7, 8, 9, 10, 11, 2, 12];
        using var folder = new ScanFolderBuilder(stored.Length, i => Absolute(stored[i]));
        var readout = folder.Read();
        Assert.Equal(Enumerable.Range(0, 13), Numbers(readout));
        readout.AssertWarns("3.ply", "out of order", "sorted");
        readout.AssertWarns("5.ply", "duplicate");
        readout.AssertWarns("13.ply", "out of order", "skipped");
    }

    [Theory, InlineData(0), InlineData(4), InlineData(11)]
    public void OneWildStampCostsOneSweepAndALongGapNone(int wild)
    {
        foreach (int offset in new[] { 1_000_000, -1_000_000 })
        {
            int True(int i) => i < 7 ? i : i + 50;
            using var folder = new ScanFolderBuilder(12, i => Absolute(i == wild ? offset : True(i)));
            var readout = folder.Read();
            Assert.Equal(Enumerable.Range(0, 12).Where(i => i != wild).Select(True), Numbers(readout));
            readout.AssertWarns($"{wild}.ply", "skipped");
        }
    }

    [Fact]
    public void AScanCopiedUnderANewStampIsDroppedButAStillNoiselessDriveIsNot()
    {
        using var copied = new ScanFolderBuilder(8, i => TestScan.Turn(seed: i == 4 ? 3 : i));
        using var still = new ScanFolderBuilder(8, _ => TestScan.Turn());
        var readout = copied.WithStamps().Read();
        Assert.Equal([0, 1, 2, 3, 5, 6, 7], Numbers(readout));
        readout.AssertWarns("4.ply", "duplicate");
        Assert.Equal(8, still.WithStamps().Read().Sweeps.Count);
    }

    [Fact]
    public void ASecondPassGivesTheSameSweepsAndSaysNothingAgain()
    {
        using var folder = new ScanFolderBuilder(5, i => Absolute(i).Change(points => i is 1 or 2 ? [] : points));
        var readout = folder.Read();
        (int warnings, int notes) = (readout.Warnings.Count, readout.Notes.Count);
        readout.Recording.ReadSweeps().ToList().ShouldMatch(readout.Sweeps);
        Assert.Equal((1, 1), (warnings, notes));
        Assert.Equal((1, 1), (readout.Warnings.Count, readout.Notes.Count));
    }

    [Fact]
    public void ImuSamplesAreSortedAndRepeatsAndNaNsDropped()
    {
        using var folder = new ScanFolderBuilder(1, Absolute);
        File.WriteAllText(folder["imu.csv"], "0.01,1,0,0,0,0,9\n0.03,3,0,0,0,0,9\n0.02,2,0,0,0,0,9\n0.03,7,0,0,0,0,9\n"
            + "0.04,nan,0,0,0,0,9\n0.05,5,0,0,0,0,9\n0.06,6");
        var readout = folder.Read();
        Assert.Equal([1, 2, 3, 5], readout.Imu!.Samples.Select(sample => sample.AngularVelocity.X));
        readout.AssertWarns("1 IMU sample", "NaN");
        readout.AssertWarns("1 IMU sample", "out of order");
        readout.AssertWarns("1 IMU sample", "repeated");
        readout.AssertWarns("line 7", "cut short");
    }

    private static IEnumerable<int> Numbers(Readout readout) =>
        readout.Sweeps.Select(sweep => (int)Math.Round((sweep.Start - StartOf(0)) / TestScan.PeriodSeconds));
}
