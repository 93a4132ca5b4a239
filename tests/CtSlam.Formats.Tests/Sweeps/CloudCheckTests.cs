using CtSlam.Formats.Tests.Clouds;
using CtSlam.Formats.Tests.Folders;
using CtSlam.Formats.Tests.Streams;
using CtSlam.Geometry;

namespace CtSlam.Formats.Tests.Sweeps;

public class CloudCheckTests
{
    private static readonly TestScan[] Walk = [.. Enumerable.Range(0, 80).Select(i => HallWalk.Scan(0.1 * i))];

    [Theory, InlineData(1000, "as millimetres"), InlineData(100, "as centimetres")]
    public void OtherUnitsAreGuessedAndDistrustedUntilStated(double scale, string guess)
    {
        using var folder = new ScanFolderBuilder(5, i => Walk[i].Moved(point => scale * point.Position));
        var (guessed, stated) = (folder.WithStamps().Read(), folder.Read(new() { MetresPerUnit = 1 / scale }));

        Assert.Contains(guess, guessed.Distrusts.Single());
        Assert.Empty(stated.Warnings);
        guessed.Sweeps[2].Point(7).ShouldBeNear(Walk[2].Points[7].Position, 1e-5);
        stated.Sweeps.ShouldMatch(guessed.Sweeps);
    }

    [Theory, InlineData(0.15), InlineData(1), InlineData(15)]
    public void ASmallRoomAndAWideOpenPlaceAreInMetres(double scale) =>
        Assert.Empty(Read(80, i => Walk[i].Moved(point => scale * point.Position)).Warnings);

    [Theory, InlineData(40), InlineData(300), InlineData(1500)]
    public void TheGroundSeenFromTheAirIsInMetres(double height)
    {
        Vec3 Ground(TestPoint point, int i) => height * new Vec3(
            point.Column / 180.0 - 0.5, point.Beam / 8.0 - 1, 0.02 * Math.Sin(0.1 * point.Column + 0.05 * i) - 1);
        Assert.Empty(Read(20, i => Walk[i].Moved(point => Ground(point, i))).Warnings);
    }

    [Theory, InlineData(0), InlineData(200), InlineData(400_000)]
    public void CloudsInAWorldFrameAreDistrusted(double east)
    {
        var readout = Read(80, i => Walk[i].Moved(p => HallWalk.At(0.1 * i + p.Seconds) * p.Position + new Vec3(east, 0, 0)));
        Assert.Contains("world frame", readout.Distrusts.Single());
    }

    [Fact]
    public void CloudsInTheVehiclesFrameAndNarrowViewsAreNotTakenForThat()
    {
        Assert.Empty(Read(80, i => Walk[i].Moved(point => point.Position + new Vec3(1.5, 0.3, 1.5))).Warnings);
        Assert.Empty(Read(80, i => Walk[i].Change(points => points.Where(point => point.Column is > 72 and < 108))).Warnings);
    }

    [Theory, InlineData(2), InlineData(3)]
    public void TwoSensorsInOneFolderAreDistrusted(int every)
    {
        var frontFromRear = new Pose(Rotation.Exp(new(0, 0.3, 2)), new(-0.4, 0, 0));
        var readout = Read(30, i => i % every > 0 ? Walk[i] : HallWalk.Scan(0.1 * i, time => HallWalk.At(time) * frontFromRear));
        Assert.Contains("two sensors", readout.Distrusts.Single());
    }

    [Fact]
    public void AFrozenLidarsSweepsAreSkippedAndDistrusted()
    {
        var readout = Read(30, i => Walk[i is > 10 and < 20 ? 10 : i]);
        Assert.Equal(21, readout.Sweeps.Count);
        Assert.Matches(@"frozen: 9 sweeps .*\(sweeps 11-19; 1.1 to 1.9 s into the run\)", readout.Distrusts.Single());
        Assert.Contains("frozen", Read(50, _ => Walk[0]).Distrusts.Single());
        Assert.Empty(Read(30, i => Walk[i / 3]).Distrusts);
    }

    [Fact]
    public void A2DLidarIsDistrusted() =>
        Assert.Contains("2D lidar", Read(5, i => Walk[i].Moved(point => point.Position with { Z = 0.2 })).Distrusts.Single());

    [Fact]
    public void TheVehiclesOwnReturnsAreLeftOutWhereTheyFillTheView()
    {
        static bool IsHidden(TestPoint point) => point.Column is < 60 or >= 120;
        var readout = Read(60, i => Walk[i].Moved(point => IsHidden(point) ? 1.2 * point.Position.Normalized() : point.Position));

        Assert.Matches("the vehicle fills the view: 6[6-9] %", readout.Warnings.Single());
        Assert.DoesNotContain(readout.Sweeps.SelectMany(sweep => sweep.Points()), point => point.Length < 1.3);
        Assert.All(readout.Counts, count => Assert.InRange((double)count / Walk[0].Points.Count(p => !IsHidden(p)), 0.9, 1));
        Assert.Contains("covered", Read(5, i => Walk[i].Moved(point => 0.01 * point.Position)).Distrusts.Single());
    }

    [Fact]
    public void TheFloorUnderALowRobotIsNotTakenForTheVehicle()
    {
        var readout = Read(60, i => HallWalk.Scan(0.1 * i, time => new(Rotation.Identity, new(3 * time, 0, -1.2))));
        Assert.Empty(readout.Warnings);
    }

    [Fact]
    public void AnIntensityStoredAsACoordinateIsDistrusted()
    {
        using var folder = new TemporaryFolder();
        File.WriteAllLines(folder["0.pcd"], Walk[0].Points
            .Select(p => FormattableString.Invariant($"{p.Position.X} {p.Position.Y} {p.Column / 180.0} {p.Position.Z}"))
            .Prepend($"FIELDS x y z intensity\nPOINTS {Walk[0].Points.Count}\nDATA ascii"));
        Assert.Contains("swapped", new Readout(folder.Path).Distrusts.Single());
    }

    [Theory, InlineData(1), InlineData(-1)]
    public void ASpinThatSuggestsMirroredPointsIsNoted(int sign) => Assert.Equal(sign < 0,
        Read(5, i => Walk[i].Moved(p => p.Position with { Y = sign * p.Position.Y })).Notes.Exists(n => n.Contains("mirrored")));

    [Theory, InlineData(9, false), InlineData(11, true)]
    public void SkippedSweepsMakeOneWarningAndMostOfThemDistrust(int empty, bool distrusted)
    {
        var readout = Read(20, i => i == 1 || (i >= 5 && i < 4 + empty) ? Walk[i].Change(_ => []) : Walk[i]);
        Assert.Matches(
            $@"1\.ply: .* In all, {empty} sweeps .*\(sweeps 1, 5-{3 + empty}; 0.1 to 1.\d s into", readout.Warnings[0]);
        Assert.Equal(distrusted ? (2, 1) : (1, 0), (readout.Warnings.Count, readout.Distrusts.Count));
    }

    private static Readout Read(int count, Func<int, TestScan> scan)
    {
        using var folder = new ScanFolderBuilder(count, scan);
        return folder.WithStamps().Read();
    }
}
