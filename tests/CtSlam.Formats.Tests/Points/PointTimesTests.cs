using CtSlam.Formats.Tests.Clouds;
using CtSlam.Formats.Tests.Folders;
using CtSlam.Sensors;
using static CtSlam.Formats.Tests.Folders.ScanFolderBuilder;

namespace CtSlam.Formats.Tests.Points;

public class PointTimesTests
{
    /// <summary>Half a column of the test scans, and a little: an azimuth is that of its column's middle.</summary>
    private const double AzimuthSeconds = 5e-4;

    [Theory]
    [InlineData("time", "Float32", 1, "seconds")]
    [InlineData("Time", "Float32", 1e3, "milliseconds")]
    [InlineData("timestamp", "Float32", 1e6, "microseconds")]
    [InlineData("scalar_time", "Int32", 1e6, "microseconds")]
    [InlineData("t", "UInt32", 1e9, "nanoseconds")]
    [InlineData("offset_time", "Float64", 1e9, "nanoseconds")]
    public void OffsetsAreReadInAnyUnitAndUnderAnyUsualName(string name, string type, double perSecond, string unit)
    {
        using var folder = new ScanFolderBuilder(
            3, i => TestScan.Turn(seed: i).WithTimes(name, Enum.Parse<ScalarType>(type), t => t * perSecond));
        var readout = folder.WithStamps().AssertTimes();
        Assert.Contains($"field \"{name}\" ({type.ToLowerInvariant()}) in {unit}, from the scan's stamp", readout.Notes.Single());
        Assert.Empty(readout.Warnings);
    }

    [Theory]
    [InlineData(1, false), InlineData(1e3, true), InlineData(1e6, false), InlineData(1e9, true), InlineData(1e9, false)]
    public void AbsoluteTimesAreReadInAnyUnitWhateverTheStampsLag(double perSecond, bool withStamps)
    {
        using var folder = new ScanFolderBuilder(3, i => TestScan.Turn(seed: i)
            .WithTimes("timestamp", ScalarType.Float64, t => (Epoch + 0.1 * i + t) * perSecond));
        Assert.Empty((withStamps ? folder.WithStamps(i => 0.02 + 0.09 * i) : folder).AssertTimes().Warnings);
    }

    [Fact]
    public void AClockThatStartsAtZeroIsAbsolute()
    {
        using var folder = new ScanFolderBuilder(
            4, i => TestScan.Turn(seed: i).WithTimes("t", ScalarType.Float32, t => 0.1 * i + t));
        var readout = folder.Read();
        Assert.Equal([0, 0.1, 0.2, 0.3], readout.Sweeps.Select(sweep => Math.Round(sweep.Start.Seconds, 6)));
        Assert.Empty(readout.Warnings);
    }

    [Fact]
    public void PointTimesOnAnotherClockAreMovedToTheStamps()
    {
        using var folder = new ScanFolderBuilder(
            3, i => TestScan.Turn(seed: i).WithTimes("t", ScalarType.Float64, t => 812 + 0.1 * i + t));
        folder.WithStamps().AssertTimes().AssertWarns("clocks");
    }

    [Fact]
    public void NegativeOffsetsCountBackFromAStampAtTheEnd()
    {
        using var folder = new ScanFolderBuilder(
            3, i => TestScan.Turn(seed: i).WithTimes("time", ScalarType.Float32, t => t - 0.0986));
        Assert.Contains("sweep's end", folder.WithStamps(_ => 0.0986).AssertTimes().Notes.Single());
    }

    [Fact]
    public void ASettingSaysThatRisingOffsetsEndAtTheStamp()
    {
        using var folder = new ScanFolderBuilder(3, i => TestScan.Turn(seed: i));
        folder.WithStamps(_ => 0.1 * 119 / 120).AssertTimes(settings: new() { Stamp = StampPlace.End });
    }

    [Theory, InlineData(10), InlineData(10_240)]
    public void SharesOfASweepAndColumnNumbersAreScaledToItsPeriod(double perSecond)
    {
        using var folder = new ScanFolderBuilder(
            3, i => TestScan.Turn(seed: i).WithTimes("t", ScalarType.Float32, t => t * perSecond));
        folder.WithStamps().AssertTimes(2 * AzimuthSeconds);
    }

    [Fact]
    public void TheSpanIsFromTheLeastTimeToTheGreatestInAnyOrder()
    {
        using var folder = new ScanFolderBuilder(3, i => TestScan.Turn(seed: i)
            .Change(points => points.OrderBy(point => point.Beam).ThenBy(point => (point.Column + 12 + 3 * point.Beam) % 120)));
        Assert.Empty(folder.WithStamps().AssertTimes().Warnings);
    }

    [Theory]
    [InlineData(true, 180, "firing"), InlineData(false, 180, "firing"),
        InlineData(true, 37, "firing"), InlineData(false, -100, "firing")]
    [InlineData(true, 180, "rows"), InlineData(true, 0, "rows"), InlineData(false, 63, "rows"), InlineData(true, 180, "kitti")]
    public void MissingTimesComeFromAzimuthInEitherDirectionFromAnyStart(bool clockwise, double startDegrees, string order)
    {
        TestScan Sorted(TestScan scan) => order switch { "rows" => scan.ByRows(), "kitti" => scan.SortedAsKitti(), _ => scan };
        using var folder = new ScanFolderBuilder(
            3, i => Sorted(TestScan.Turn(8, 120, clockwise, startDegrees, i)).WithoutTimes());
        var readout = folder.WithStamps(_ => 0.05).AssertTimes(AzimuthSeconds);
        Assert.Contains($"from azimuth, {(clockwise ? "clockwise" : "anticlockwise")}", readout.Notes.Single());
    }

    [Theory, InlineData(false), InlineData(true)]
    public void EachSweepMayBeginAtItsOwnAzimuthAndCoverPartOfATurn(bool byRows)
    {
        using var folder = new ScanFolderBuilder(
            3, i => TestScan.Turn(startDegrees: 70 * i, seed: i).WithTimes("t", ScalarType.UInt32, _ => 0)
            .Change(points => points.Where(point => point.Column < 40).OrderBy(point => byRows ? point.Beam : 0)));
        folder.WithStamps().AssertTimes(AzimuthSeconds, new() { MotionCompensated = false, Stamp = StampPlace.Start });
    }

    [Fact]
    public void ANearObjectsEdgeIsNotTakenForWhereRowsBegin()
    {
        // Beams that start off the origin change their elevation at the edges of something near, in every row.
        TestPoint Near(TestPoint point) =>
            point.Column is > 20 and < 40 ? point with { Position = point.Position / 10 + 0.03 * Geometry.Vec3.UnitZ } : point;
        using var folder = new ScanFolderBuilder(
            2, i => TestScan.Turn(startDegrees: 250, seed: i).Change(points => points.Select(Near)).ByRows().WithoutTimes());
        folder.WithStamps(_ => 0.05).AssertTimes(AzimuthSeconds);
    }

    [Fact]
    public void BeamsThatPointApartStillShareTheirColumnsTime()
    {
        TestPoint Staggered(TestPoint point) =>
            point with { Position = Geometry.Rotation.Exp(new(0, 0, 0.1 * (point.Beam % 4 - 1.5))) * point.Position };
        using var folder = new ScanFolderBuilder(
            2, i => TestScan.Turn(32, 512, seed: i).Change(points => points.Select(Staggered)).WithoutTimes());
        folder.WithStamps(_ => 0.05).AssertTimes(3e-4);
    }

    [Fact]
    public void EpochTimesInSinglePrecisionAreReplacedWithAWarning()
    {
        using var folder = new ScanFolderBuilder(
            3, i => TestScan.Turn(seed: i).WithTimes("time", ScalarType.Float32, t => Epoch + 0.1 * i + t));
        folder.WithStamps(_ => 0.05).AssertTimes(AzimuthSeconds).AssertWarns("precision", "float32");
    }

    [Fact]
    public void OneTimeThroughoutAScanIsItsStamp()
    {
        using var folder = new ScanFolderBuilder(
            3, i => TestScan.Turn(seed: i).WithTimes("time", ScalarType.Float64, _ => Epoch + 0.1 * i + 0.05));
        Assert.Empty(folder.AssertTimes(AzimuthSeconds).Warnings);
    }

    [Fact]
    public void ShuffledScansWithoutTimesAreRigidUnlessTheSpinIsGiven()
    {
        using var folder = new ScanFolderBuilder(3, i => TestScan.Turn(seed: i).WithoutTimes()
            .Change(points => points.OrderBy(point => Math.Sin(1000 * point.Position.X))));
        var readout = folder.WithStamps(_ => 0.05).Read(new());
        Assert.All(
            readout.Sweeps, sweep => Assert.True(sweep.DurationSeconds == 0 && !sweep.OffsetSeconds.ContainsAnyExcept(0f)));
        Assert.Equal(StartOf(1) + 0.05, readout.Sweeps[1].Middle);
        readout.AssertWarns("rigid", "read.spin");
        folder.AssertTimes(
            AzimuthSeconds, new() { MotionCompensated = false, Spin = SpinDirection.Clockwise, StartAzimuthDegrees = 180 });
    }

    [Fact]
    public void CompensatedScansAreNotGivenASkewEvenIfTheyKeepTheirTimes()
    {
        using var folder = new ScanFolderBuilder(2, Absolute);
        var sweep = folder.Read(new() { MotionCompensated = true }).Sweeps[1];
        Assert.Equal((0, 0.0496), (sweep.DurationSeconds, Math.Round(sweep.Start - StartOf(1), 4)));
    }

    [Fact]
    public void ScansWithoutStampsAreSpacedEvenlyWithAWarning()
    {
        using var folder = new ScanFolderBuilder(3, i => TestScan.Turn(seed: i));
        var readout = folder.Read();
        Assert.Equal([0, 0.1, 0.2], readout.Sweeps.Select(sweep => sweep.Start.Seconds));
        readout.AssertWarns("no stamps", "times.txt");
    }

    [Theory, InlineData(false), InlineData(true)]
    public void LostPacketsAreCountedAndTheFalseTimesBesideThemRepaired(bool absolute)
    {
        // Sweeps 2 and 4 lack their first 30 degrees, and their headers are late to match; 5 has a hole with zeros beside it.
        double Late(int sweep) => sweep is 2 or 4 ? 0.1 / 12 : 0;
        using var folder = new ScanFolderBuilder(7, i => TestScan.Turn(8, 360, seed: i)
            .WithTimes("t", ScalarType.Float64, t => absolute ? Epoch + 0.1 * i + t : 1e9 * Math.Round(t - Late(i), 9))
            .Change(
                points => points.Where(point => point.Column >= 3599 * Late(i) && !(i == 5 && point.Column is > 200 and < 230))
                .Select(point => i == 5 && point.Column is 200 or 230 ? point with { Stored = 0 } : point)));
        folder.WithStamps(Late).AssertTimes(3e-4).AssertWarns("3 sweeps were incomplete");
    }

    [Fact]
    public void ScansWithNeitherTimesNorOrderGetOneLine()
    {
        Random random = new(1);
        using var folder = new ScanFolderBuilder(
            6, i => TestScan.Turn(seed: i).WithoutTimes().Change(points => points.OrderBy(_ => random.Next())));
        var readout = folder.WithStamps(i => 0.05 * i * i).Read(new());
        Assert.Contains("taken as rigid", readout.Warnings.Concat(readout.Notes).Single());
    }

    [Fact]
    public void AnObjectRightAgainstTheLidarIsNoLostPacket()
    {
        using var folder = new ScanFolderBuilder(7, i => TestScan.Turn(8, 360, seed: i).ByRows().Change(points => points
            .Where(point => i < 6 || point.Column is < 100 or > 160)
            .Select(point => i == 6 && point.Column is > 80 and < 180 ? point with { Position = point.Position / 10 } : point)));
        Assert.Empty(folder.WithStamps().AssertTimes().Warnings);
    }

    [Fact]
    public void ASweepWhoseTimesAreAllLostFallsBackOnAzimuth()
    {
        using var folder = new ScanFolderBuilder(
            4, i => TestScan.Turn(seed: i).WithTimes("t", ScalarType.Float32, t => i == 2 ? double.NaN : t));
        folder.WithStamps().AssertTimes(AzimuthSeconds).AssertWarns("2.ply", "azimuth");
    }
}
