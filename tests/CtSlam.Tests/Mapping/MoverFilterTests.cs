using CtSlam.Geometry;
using CtSlam.Mapping;
using CtSlam.Sensors;
using CtSlam.Simulation;
using CtSlam.Simulation.Scenery;
using CtSlam.Simulation.Worlds;

namespace CtSlam.Tests.Mapping;

public class MoverFilterTests
{
    private static readonly MapSettings Keep = new() { KeepMovers = true };
    private static readonly Solid[] Houses =
        [Solid.Between(new(-40, 12, 0), new(90, 13, 9)), Solid.Between(new(-40, -13, 0), new(90, -12, 9))];

    [Fact]
    public void TrafficAndPeopleLeaveNoTrailsUnlessKept()
    {
        var street = Scenes.Street();
        // Someone who all but stands is no mover.
        var drive = street with { Seconds = 7, Movers = [.. street.Movers.Where(mover => mover.Velocity.Length > 0.5)] };
        // Where the drive starts and ends, the lorry beside it hides its own place from every view.
        double GhostShare(MapSettings settings) =>
            drive.Map(settings with { Region = "15,-999,-9,45,999,99" }).Positions().Errors(drive.World)
                .Average(error => error > 0.25 ? 1 : 0);

        Assert.InRange(GhostShare(Keep), 0.04, 1);
        Assert.InRange(GhostShare(new()), 0, 0.005);
    }

    [Theory]
    [InlineData(16, 1800)]
    [InlineData(64, 1024)]
    public void PolesFencesTreesParkedCarsAndGroundStay(int beams, int columns)
    {
        Solid[] poles = [.. Enumerable.Range(0, 5).Select(i => Props.Pole(new(8 * i, 4, 0), 5, radius: 0.04))];
        Solid[] fence =
        [
            .. Enumerable.Range(0, 60).Select(i => Solid.Box(new(5 + 0.25 * i, -5, 0), new(0.05, 0.02, 1.2))),
            Solid.Between(new(5, -5.03, 0.9), new(20, -5, 1)),
        ];
        Solid[] tree = Props.Tree(new(14, 8, 0), new(1, 0)), car = Props.Car(new(24, -3, 0));
        var drive = Mapped.Past([.. poles, .. fence, .. tree, .. car, .. Houses], 10, 3).WithResolution(beams, columns);
        List<Vec3> Near(MapSettings settings) => drive.Map(settings).Positions();
        var (all, kept) = (Near(Keep), Near(new()));

        foreach (var thing in new[] { poles, fence, tree, car })
        {
            int Count(List<Vec3> points) => points.FindAll(point => point is { Z: > 0.3, Y: > -6 and < 11.5 }).On(thing);
            Assert.InRange(Count(kept), Math.Max(100, 0.95 * Count(all)), Count(all) * 1.01);
        }
        Assert.InRange(kept.Count(point => point.Z < 0.05), 0.9995 * all.Count(point => point.Z < 0.05), all.Count);
    }

    [Fact]
    public void ASwungLidarRemovesAlmostNothingFromAStaticScene()
    {
        var drive = Scenes.Handheld() with { Seconds = 6 };

        Assert.InRange((double)drive.Map().PointCount / drive.Map(Keep).PointCount, 0.995, 1);
    }

    [Fact]
    public void TheRigLeavesNoStreakAlongThePath()
    {
        var roof = Solid.Between(new(-1.8, -0.7, -0.6), new(0.2, 0.7, -0.45));
        var mast = Solid.Tube(new(-0.8, 0.5, -0.5), new(-0.8, 0.5, 0.3), 0.06);
        var drive = Mapped.Past([], 5, 6) with { Carried = [roof, mast] };
        int Streak(MapSettings settings) => drive.Map(settings).Positions().Count(point => point is { Z: > 0.3, X: > 5 });

        Assert.InRange(Streak(Keep), 2000, int.MaxValue);
        Assert.InRange(Streak(new()), 0, 20);
    }

    [Fact]
    public void TheTopOfALorryThatFollowsFarBehindIsRemovedThoughNearBeamsPassBelowIt()
    {
        var drive = Mapped.Past([Solid.Between(new(160, -40, 0), new(161, 40, 20))], 15, 9) with
        {
            LidarModels = [new() { Beams = 32, LowestDegrees = -8, HighestDegrees = 2, MaxRangeMetres = 200 }],
            Movers = [.. Props.Moving(Props.Lorry(new(-60, -3, 0)), 15)],
        };
        int Top(MapSettings settings) => drive.Map(settings).Positions().Count(point => point is { Z: > 3, X: > 70 and < 150 });

        Assert.InRange(Top(Keep), 20, int.MaxValue);
        Assert.Equal(0, Top(new()));
    }

    [Fact]
    public void ACarThatWaitedLongAndThenLeftIsRemoved()
    {
        var car = Props.Car(new(12, 5, 0));
        var empty = Mapped.Past(Houses, 0.8, 22).WithResolution(32, 256);
        var waiting = empty with { World = new([.. empty.World.Solids, .. car]) };
        var leaving = new Spliced(waiting, empty, 140);
        int OfCar(MapSettings settings) =>
            Mapped.Map(leaving, empty.Truth(), settings).Positions().Count(point => point is { Z: > 0.6, Y: > 3 and < 7 });
        int kept = OfCar(Keep);

        Assert.InRange(kept, 500, int.MaxValue);
        Assert.InRange(OfCar(new()), 0, 0.1 * kept);
    }

    [Fact]
    public void StandingStillForAnHourTakesFewViews()
    {
        var schedule = new ViewSchedule();

        Assert.InRange(Enumerable.Range(0, 36_000)
            .Count(sweep => schedule.Takes(Timestamp.FromSeconds(sweep / 10.0), Pose.Identity, 100_000)), 15, 40);
    }

    private sealed record Spliced(SimulatedDrive First, SimulatedDrive Then, int Sweeps) : IRecording
    {
        public string Name => First.Name;

        public IReadOnlyList<Lidar> Lidars => First.Lidars;

        public IEnumerable<Sweep> ReadSweeps() =>
            Enumerable.Range(0, Lidars[0].ExpectedSweeps).Select(i => (i < Sweeps ? First : Then).Trace(i));

        public ImuLog? ReadImu() => null;
    }
}
