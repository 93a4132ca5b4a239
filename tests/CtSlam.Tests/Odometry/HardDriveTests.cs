using CtSlam.Execution;
using CtSlam.Geometry;
using CtSlam.Odometry;
using CtSlam.Sensors;
using CtSlam.Simulation;
using CtSlam.Simulation.Scenery;
using CtSlam.Simulation.Worlds;
using CtSlam.Tests.Geometry;

namespace CtSlam.Tests.Odometry;

/// <summary>Tunnels, gaps, several lidars and the rig in its own scans: right, or said to be wrong.</summary>
public class HardDriveTests
{
    private static readonly SimulatedDrive Tunnel = Scenes.Tunnel(lengthMetres: 140);

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void TextureCarriesATunnelAndTheSpanIsReported(bool useImu)
    {
        var tracked = Tracked.Run(Tunnel, new() { UseImu = useImu });
        Assert.InRange(tracked.Errors.AteMaxMetres, 0, 0.15);
        Assert.Contains(tracked.Result.WeakSpans, span => span.End - span.Start > 4 && span.Cause.Contains("texture"));
        Assert.DoesNotContain(tracked.Result.WeakSpans, span => !span.Trusted);
    }

    [Fact]
    public void AStartInsideATunnelTakesItsSpeedFromTheTexture()
    {
        var inside = Tunnel with { Path = seconds => Tunnel.Path(seconds + 6), Seconds = 1.5 };
        Tracked.Run(inside, Tracked.LidarOnly).AssertWithin(0.05, 0.02);
    }

    [Theory]
    [InlineData(1)]
    [InlineData(2)]
    public void SixteenBeamsOf512ColumnsTrackAStreet(int seed)
    {
        var drive = new Town(seed).Drive([(0, 0), (2, 0)], seed, 15).WithResolution(16, 512);
        Tracked.Run(drive, Tracked.LidarOnly).AssertWithin(0.1, 0.05);
    }

    [Theory, InlineData(1), InlineData(2), InlineData(3), InlineData(4), InlineData(5), InlineData(6)]
    public void AStartAtSpeedAmongTrafficFindsItsOwnSpeed(int seed) =>
        Tracked.Run(Scenes.Highway(seed) with { Seconds = 3 }, Tracked.LidarOnly).AssertWithin(0.5, 0.05);

    [Fact]
    public void ABlankTunnelWithNoImuIsNotTrusted()
    {
        var tracked = Tracked.Run(Tunnel, Tracked.LidarOnly, new Altered(Tunnel) { Edit = sweep => sweep.Intensity.Clear() });
        Assert.Contains(tracked.Result.WeakSpans, span => span.End - span.Start > 4 && !span.Trusted);
    }

    [Theory]
    [InlineData(3, false)]
    [InlineData(5.5, false)]
    [InlineData(6.5, false)]
    [InlineData(6.5, true)]
    public void AGapInTheSweepsIsCrossedAndReported(double from, bool useImu)
    {
        var drive = Scenes.Street() with { Seconds = from + 3 };
        var gapped = new Altered(drive) { Keeps = sweep => Math.Abs(sweep.Middle - drive.Start - from - 0.75) > 0.75 };
        var tracked = Tracked.Run(drive, new() { UseImu = useImu }, gapped);
        Assert.InRange(tracked.Errors.AteMaxMetres, 0, 0.03);
        var span = Assert.Single(tracked.Result.WeakSpans);
        Assert.True(span.Trusted);
        Assert.Equal(1.5, span.End - span.Start, 0.01);
    }

    [Fact]
    public void AJumpToAnotherPlaceIsNotTrusted()
    {
        var street = Scenes.Street() with { Seconds = 4 };
        var drive = street with { Path = seconds => street.Path(seconds < 2 ? seconds : seconds + 5) };
        var tracked = Tracked.Run(drive, Tracked.LidarOnly);
        Assert.Contains(tracked.Result.WeakSpans, span => !span.Trusted && Math.Abs(span.Start - drive.Start - 2) < 0.5);
    }

    [Fact]
    public void ARunEndsAtASilenceOfHoursAndSaysSo()
    {
        var drive = Scenes.StandingStill();
        var late = new Altered(drive) { Edit = sweep => sweep.Start += sweep.Middle - drive.Start > 2 ? 7200 : 0 };
        var result = Tracked.Run(drive, Tracked.LidarOnly, late).Result;
        Assert.Equal(20, result.SweepTimes.Count);
        Assert.False(Assert.Single(result.WeakSpans).Trusted);
    }

    [Fact]
    public void TheRigInItsOwnScansDoesNotPinAStartFromRest()
    {
        var drive = Scenes.Handheld() with
        {
            Carried = [Solid.Box(new(-0.7, 0, -1.3), new(0.3, 0.7, 1.6)), Solid.Box(new(0.5, 0.9, -0.8), new(0.3, 0.3, 1.5))],
        };
        Tracked.Run(drive, Tracked.LidarOnly).AssertWithin(0.01, 0.012);
    }

    [Fact]
    public void LidarsAtDifferentRatesShareATrajectoryAndTheirExtrinsicsAreRefined()
    {
        Pose left = new(
            Rotation.FromYawPitchRoll(1, 0.4, 0), new(0.3, 0.6, -0.1)),
            right = new(Rotation.FromYawPitchRoll(-1, 0.3, 0), new(0.3, -0.6, 0));
        var drive = Scenes.Street() with
        {
            Seconds = 4,
            LidarModels = [new(), new() { BodyFromLidar = left, RateHertz = 20, DelaySeconds = 0.013 },
                new() { BodyFromLidar = right, RateHertz = 5, DelaySeconds = 0.07 }],
        };
        Twist error = new(new(0.01, -0.015, 0.02), new(0.05, -0.04, 0.06));
        var given = new Altered(drive)
        {
            Lidars = [.. drive.Lidars.Select((lidar, i) =>
                i == 0 ? lidar : lidar with { BodyFromLidar = lidar.BodyFromLidar.Plus(error) })],
        };
        var tracked = Tracked.Run(drive, new(), given);
        tracked.AssertWithin(0.01, 0.005);
        Near.Equal(left, tracked.Result.BodyFromLidar[1], 0.005);
        Near.Equal(right, tracked.Result.BodyFromLidar[2], 0.005);
        Assert.Equal(2, tracked.Warnings.Count(warning => warning.Contains("extrinsics")));
    }

    [Fact]
    public void ASixteenBeamLidarIsNotHeldBackByItsOwnRings()
    {
        var street = Scenes.Street() with
        {
            Movers = [],
            Seconds = 5,
            LidarModels =
                [new() { Beams = 16, Columns = 1800, LowestDegrees = -15, HighestDegrees = 15, RangeNoiseMetres = 0.02 }]
        };
        var drive = street with { Path = seconds => street.Path(0.02 * Math.Pow(Math.Max(0, seconds - 1), 3)) };
        Tracked.Run(drive, Tracked.LidarOnly).AssertWithin(0.03, 0.02);
    }

    [Theory]
    [InlineData(1)]
    [InlineData(2)]
    public void OneOrTwoSweepsGiveAPoseEach(int sweeps) =>
        Assert.Equal(sweeps, Tracked.Run(Scenes.Street() with { Seconds = 0.1 * sweeps }, new()).Result.SweepTimes.Count);

    [Fact]
    public void ARecordingIsReadByOnePassAtATime()
    {
        var drive = Scenes.Shaken() with { Seconds = 4 };
        CountedReads counted = new(drive);
        Tracked.Run(drive, new(), counted, threads: 2);
        Assert.True(counted.Passes > 2);
        Assert.Equal(1, counted.MostAtOnce);
    }

    [Fact]
    public void NoSweepIsAnInputError()
    {
        var drive = Scenes.StandingStill();
        Assert.Throws<InputException>(() => Tracked.Run(drive, new(), new Altered(drive) { Keeps = _ => false }));
    }

    [Fact]
    public void CancellingKeepsTheSweepsSoFar()
    {
        using CancellationTokenSource stop = new();
        RunContext context =
            new() { Threads = 1, Cancellation = stop.Token, Progress = done => { if (done > 0.5) stop.Cancel(); } };
        var result = LidarOdometry.Run(Scenes.StandingStill(), new(), context);
        Assert.True(result.Interrupted);
        Assert.InRange(result.SweepTimes.Count, 15, 17);
    }

    private sealed class CountedReads(IRecording source) : IRecording
    {
        private int open;

        public int Passes { get; private set; }

        public int MostAtOnce { get; private set; }

        public string Name => source.Name;

        public IReadOnlyList<Lidar> Lidars => source.Lidars;

        public ImuLog? ReadImu() => source.ReadImu();

        public IEnumerable<Sweep> ReadSweeps()
        {
            (Passes, MostAtOnce) = (Passes + 1, Math.Max(MostAtOnce, Interlocked.Increment(ref open)));
            try
            {
                foreach (var sweep in source.ReadSweeps())
                    yield return sweep;
            }
            finally
            {
                Interlocked.Decrement(ref open);
            }
        }
    }
}
