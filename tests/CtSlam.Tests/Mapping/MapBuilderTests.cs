using CtSlam.Execution;
using CtSlam.Geometry;
using CtSlam.Mapping;
using CtSlam.Sensors;
using CtSlam.Simulation;
using CtSlam.Simulation.Worlds;
using CtSlam.Trajectories;

namespace CtSlam.Tests.Mapping;

public class MapBuilderTests
{
    private static readonly Solid Wall = Solid.Between(new(-20, 4, 0), new(40, 5, 4));
    private static readonly SimulatedDrive AlongWall = Mapped.Past([Wall], 5, 1);

    [Theory]
    [InlineData("still")]
    [InlineData("turn")]
    [InlineData("braking")]
    [InlineData("handheld")]
    public void TheMapLiesOnTheTrueSurfaces(string scene)
    {
        var drive = Scenes.ByName[scene](1) with { Seconds = 2.5 };

        var errors = drive.Map().Positions().Errors(drive.World);

        Assert.InRange(errors.Percentile(50), 0, 0.003);
        Assert.InRange(errors.Percentile(99), 0, 0.03);
    }

    [Theory]
    [InlineData("turn", 0)]
    [InlineData("turn", -1)]
    [InlineData("braking", 0)]
    [InlineData("braking", -1)]
    public void WithoutDeskewingOrWithItsSignFlippedTheMapIsWrong(string scene, int sign)
    {
        var drive = Scenes.ByName[scene](1) with { Seconds = 2.5 };

        Assert.True(MapWithTimesScaled(drive, sign).Positions().Errors(drive.World).Percentile(95) > 0.1);
    }

    [Fact]
    public void DeskewingMakesTheMapCrisper()
    {
        var drive = Scenes.Handheld() with { Seconds = 3 };

        var (deskewed, skewed) =
            (Crispness.Of([MapWithTimesScaled(drive, 1)], new())!, Crispness.Of([MapWithTimesScaled(drive, 0)], new())!);

        Assert.True(deskewed.MeanMapEntropy < skewed.MeanMapEntropy - 1);
        Assert.True(deskewed.PlaneThicknessMm < skewed.PlaneThicknessMm / 3);
    }

    [Fact]
    public void EachLidarIsPlacedByItsOwnExtrinsics()
    {
        var tilted = new Pose(Rotation.FromYawPitchRoll(1, 0.5, 0), new(0.4, 0.7, -0.2));
        var drive =
            AlongWall with { LidarModels = [new(), new() { BodyFromLidar = tilted, DelaySeconds = 0.031, RateHertz = 20 }] };

        var points = drive.Map().Positions();

        Assert.True(points.Count > 1.2 * AlongWall.Map().PointCount);
        Assert.InRange(points.Errors(drive.World).Percentile(99), 0, 0.03);
    }

    [Fact]
    public void TheMapDoesNotDependOnTheThreads()
    {
        var drive = Scenes.Street() with { Seconds = 4 };

        Assert.Equal(
            drive.Map(context: new() { Threads = 1 }).Points(), drive.Map(context: new() { Threads = 5 }).Points(), (a, b) =>
            a.Position == b.Position && a.Point.Intensity == b.Point.Intensity);
    }

    [Fact]
    public void MillimetresSurviveAtAUtmNorthing()
    {
        var far = new Vec3(457_799.013, 5_572_094.155, 3000);

        var points = Mapped.Map(AlongWall, AlongWall.Truth().Transformed(new(Rotation.Identity, far))).Positions();

        Assert.InRange(points.ConvertAll(point => point - far).Errors(AlongWall.World).Percentile(50), 0, 0.003);
    }

    [Fact]
    public void ResolutionZeroKeepsEveryReturnWithItsTime()
    {
        var drive = AlongWall with { Seconds = 0.2 };
        var expected = drive.ReadSweeps()
            .SelectMany(sweep => Enumerable.Range(0, sweep.Count)
            .Select(i => (Position: drive.PointInWorld(sweep, i), Time: sweep.Start + sweep.OffsetSeconds[i])))
            .ToList();

        var points = drive.Map(new() { ResolutionMetres = 0, KeepMovers = true }).Points();

        Assert.Equal(expected.Count, points.Count);
        Assert.All(expected.Where((_, i) => i % 500 == 0), one =>
            Assert.Contains(points, point =>
                (point.Position - one.Position).Length < 1e-4 && Math.Abs(point.Point.Seconds - one.Time.Seconds) < 1e-6));
    }

    [Fact]
    public void RangeAndRegionLimitTheMap()
    {
        var ranges = AlongWall.Map(new() { MinRangeMetres = 6, MaxRangeMetres = 12 }).Points()
            .Select(point => point.Point.RangeMetres).ToList();
        var inBox = AlongWall.Map(new() { Region = "-3,1,1, 15,9,2" }).Positions();

        Assert.InRange(ranges.Min(), 6, 6.1);
        Assert.InRange(ranges.Max(), 11.9, 12);
        Assert.Equal(
            AlongWall.Map().Positions().Where(p => p is { X: >= -3 and <= 15, Y: >= 1 and <= 9, Z: >= 1 and <= 2 }), inBox);
        Assert.NotEmpty(inBox);
    }

    [Theory]
    [InlineData("1,2,3")]
    [InlineData("0,0,0,1,1,-1")]
    [InlineData("a,b,c,d,e,f")]
    public void ARegionThatIsNoBoxIsRefused(string region) =>
        Assert.Contains("map.region", Assert.Throws<InputException>(() => MapRegion.Parse(region)).Message);

    [Fact]
    public void SweepsBeyondTheTrajectoryAreLeftOut()
    {
        var times = Mapped.Map(AlongWall, (AlongWall with { Seconds = 0.55 }).Truth()).Points()
            .Select(point => point.Point.Seconds - AlongWall.Start.Seconds);

        Assert.InRange(times.Max(), 0.45, 0.5);
    }

    [Fact]
    public void IntensitiesThatAreNotFiniteDoNotSpread()
    {
        var map = Mapped.Map(new Altered(AlongWall, sweep =>
            (sweep.Intensity[5], sweep.Intensity[900]) = (float.NaN, float.PositiveInfinity)), AlongWall.Truth());

        Assert.All(map.Points(), point => Assert.True(float.IsFinite(point.Point.Intensity) && point.Position.IsFinite));
    }

    [Fact]
    public void NearReturnsCountForMoreThanFarOnesAndGiveTheTime()
    {
        var start = Timestamp.FromSeconds(100);
        var trajectory =
            Trajectory.Fit([new(start, Pose.Identity), new StampedPose(start + 1, new(Rotation.Identity, new(48, 0, 0)))]);
        Sweep OneReturn(double seconds, float x)
        {
            var sweep = new Sweep(1) { Start = start + seconds };
            (sweep.X[0], sweep.Y[0], sweep.Z[0], sweep.Intensity[0], sweep.OffsetSeconds[0]) = (x, 0.05f, 0.05f, 1, 0);
            return sweep;
        }

        var (position, point) =
            Assert.Single(Mapped.Map(new Listed([OneReturn(0, 50.02f), OneReturn(1, 2.08f)]), trajectory).Points());

        Assert.InRange(position.X, 50.075, 50.079);
        Assert.Equal(101, point.Seconds);
    }

    [Fact]
    public void ARouteDrivenTenTimesTakesNoMoreRoomThanItsArea()
    {
        var drive =
            Mapped.Past([Wall], 0, 1) with { Path = time => new(Rotation.Identity, new(3 * Math.Sin(Math.Tau * time), 0, 1.7)) };
        var settings = new MapSettings { MaxRangeMetres = 15 };

        Assert.InRange((drive with { Seconds = 10 }).Map(settings).PointCount, 1, 1.2 * drive.Map(settings).PointCount);
    }

    private static MapStore MapWithTimesScaled(SimulatedDrive drive, int scale) => Mapped.Map(new Altered(drive, sweep =>
    {
        float middle = (float)sweep.DurationSeconds / 2;
        foreach (ref float offset in sweep.OffsetSeconds)
            offset = middle + scale * (offset - middle);
    }), drive.Truth(), new() { KeepMovers = true });

    private sealed record Listed(Sweep[] Sweeps) : IRecording
    {
        public string Name => "listed";

        public IReadOnlyList<Lidar> Lidars => [new("lidar", Pose.Identity, Sweeps.Length)];

        public IEnumerable<Sweep> ReadSweeps() => Sweeps;

        public ImuLog? ReadImu() => null;
    }
}
