using CtSlam.Geometry;
using CtSlam.Sensors;
using CtSlam.Simulation;
using CtSlam.Simulation.Scenery;
using CtSlam.Trajectories;

namespace CtSlam.Tests.Odometry;

/// <summary>The odometry with its default settings on the simulator, whose ranges have 1 cm of noise.</summary>
public class ExactTruthTests
{
    private const double PositionMetres = 0.01, SweepMetres = 0.007;

    private static readonly Dictionary<string, SimulatedDrive> Drives = new()
    {
        ["static scene"] = Scenes.Street(2) with { Seconds = 3, Movers = [] },
        ["turn in place"] = Scenes.TurnInPlace() with { Seconds = 3 },
        ["hard braking"] = Scenes.HardBraking(),
        ["traffic"] = Scenes.Street(2) with { Seconds = 4 },
        ["start at 30 m/s"] = Scenes.FastStart().WithResolution(64, 1024) with { Seconds = 1.5 },
    };

    public static TheoryData<string> Names => [.. Drives.Keys];

    [Theory, MemberData(nameof(Names))]
    public void TheLidarAloneFollowsTheTruth(string name) =>
        Tracked.Run(Drives[name], Tracked.LidarOnly).AssertWithin(PositionMetres, SweepMetres);

    [Theory, InlineData("turn in place"), InlineData("hard braking")]
    public void TheClassicSettingsDoToo(string name) =>
        Tracked.Run(Drives[name], Tracked.LidarOnly with { KnotSpacingSeconds = 0.1, WindowSeconds = 0.5, StepSeconds = 0.1 })
            .AssertWithin(PositionMetres, SweepMetres);

    [Theory]
    [InlineData("turn in place", 0), InlineData("turn in place", -1), InlineData("hard braking", 0)]
    [InlineData("hard braking", -1)]
    public void ThoseBoundsAreMissedWithDeskewingOffOrFlipped(string name, int sign)
    {
        var tracked = Tracked.Run(Drives[name], Tracked.LidarOnly, new WrongPointTimes(Drives[name], sign));
        Assert.True(tracked.Errors.AteMaxMetres > 3 * PositionMetres, $"{tracked.Errors}");
    }

    [Fact]
    public void ALorryThatPassesCloseDoesNotDragAWaitingCarAlong()
    {
        var drive = Scenes.StandingStill() with { Movers = [.. Props.Moving(Props.Lorry(new(8, 0, 0)), 8)] };
        List<bool> onMover = [];
        drive.Trace(15, onMover: onMover).Dispose();
        Assert.True(onMover.Count(moves => moves) > onMover.Count / 4);
        Tracked.Run(drive, Tracked.LidarOnly).AssertWithin(PositionMetres, SweepMetres);
    }

    [Theory, InlineData(false), InlineData(true)]
    public void TheThreadCountChangesNoBit(bool useImu)
    {
        var drive = Scenes.Handheld() with { Seconds = 2 };
        Knot[] With(int threads) =>
            Tracked.Run(drive, new() { UseImu = useImu }, threads: threads).Result.Trajectory.Knots.ToArray();
        var alone = With(1);
        Assert.Equal(alone, With(2));
        Assert.Equal(alone, With(5));
    }

    [Theory, InlineData(false), InlineData(true)]
    public void AWalkThroughRoomsAndUpAStairwellStaysWithin3CmWithItsFloorsParallel(bool useImu)
    {
        var tracked = Tracked.Run(Scenes.Indoor(), new() { UseImu = useImu });
        tracked.AssertWithin(0.03, 0.015);

        Vec3 UpAsMappedAt(double seconds)
        {
            var time = tracked.Drive.Start + seconds;
            return tracked.Result.Trajectory.PoseAt(time).Rotation * tracked.Drive.PoseAt(time).Rotation.Inverse() * Vec3.UnitZ;
        }
        Assert.Equal(House.StoreyMetres, tracked.Drive.Path(34).Translation.Z - tracked.Drive.Path(10).Translation.Z, 0.1);
        Assert.InRange(double.RadiansToDegrees(Rotation.Between(UpAsMappedAt(10), UpAsMappedAt(34)).AngleRadians), 0, 0.2);
    }

    [Theory, InlineData(false), InlineData(true)]
    public void FiveMinutesOfStandingStillStayWithin1Cm(bool useImu)
    {
        var drive = Scenes.StandingStill().WithResolution(32, 256) with { Seconds = 300, Imu = new() { RateHertz = 50 } };
        var result = Tracked.Run(drive, new() { UseImu = useImu }).Result;

        Assert.Equal(3000, result.SweepTimes.Count);
        var first = result.Trajectory.PoseAt(result.SweepTimes[0]);
        Assert.InRange(result.SweepTimes.Max(time => result.Trajectory.PoseAt(time).Minus(first).Linear.Length), 0, 0.01);
    }

    /// <summary>
    /// Scales each point's time from its sweep's middle: by 0 nothing is deskewed, by -1 all of it the wrong way.
    /// </summary>
    private sealed class WrongPointTimes(SimulatedDrive drive, int sign) : IRecording
    {
        public string Name => drive.Name;

        public IReadOnlyList<Lidar> Lidars => drive.Lidars;

        public ImuLog? ReadImu() => null;

        public IEnumerable<Sweep> ReadSweeps() => drive.ReadSweeps().Select(sweep =>
        {
            float half = (float)sweep.DurationSeconds / 2;
            foreach (ref float offset in sweep.OffsetSeconds)
                offset = half + sign * (offset - half);
            return sweep;
        });
    }
}
