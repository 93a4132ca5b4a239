using CtSlam.Geometry;
using CtSlam.Simulation;
using CtSlam.Simulation.Sensors;
using CtSlam.Trajectories;

namespace CtSlam.Tests.Odometry;

/// <summary>
/// What real recordings have and a dense lidar in a town has not: thin scans, legs, rain, crowds and keyframes.
/// </summary>
public class FieldDriveTests
{
    [Theory, InlineData(false), InlineData(true)]
    public void ADomeOfTwoThousandRaysIsTrackedThroughACrowd(bool useImu)
    {
        var drive = Scenes.CrowdedStreet() with { Seconds = 6, LidarModels = [LidarModel.Dome(2000)] };
        Tracked.Run(drive, new() { UseImu = useImu }).AssertWithin(0.05, 0.05);
    }

    [Fact]
    public void ARosetteThatLooksDownIsHeldByTheImuWithoutAWord()
    {
        var tracked = Tracked.Run(Scenes.Aerial() with { Seconds = 8 }, new());
        tracked.AssertWithin(0.05, 0.01);
        Assert.Empty(tracked.Warnings);
    }

    [Fact]
    public void AShakenRosetteKeepsTheImuThatTheLidarAloneCouldNotConfirm()
    {
        var tracked = Tracked.Run(Scenes.Shaken() with { Seconds = 5 }, new());
        tracked.AssertWithin(0.05, 0.02);
        Assert.InRange(tracked.Result.Imu!.TimeOffsetSeconds, -0.002, 0.002);
        Assert.Empty(tracked.Warnings);
    }

    [Fact]
    public void ATrustedImuKeepsItsExtrinsicsAndClockAsGiven()
    {
        var drive = Scenes.Handheld() with { Seconds = 4 };
        var late = new Altered(drive)
        {
            Imu = log => log with { Samples = [.. log.Samples.Select(sample => sample with { Time = sample.Time + 0.004 })] },
        };
        Assert.Equal(-0.004, Tracked.Run(drive, new(), late).Result.Imu!.TimeOffsetSeconds, 0.001);

        var trusted = Tracked.Run(drive, new() { TrustImu = true }, late).Result.Imu!;
        Assert.Equal(0, trusted.TimeOffsetSeconds, 1e-6);
        Geometry.Near.Equal(drive.Imu!.ImuFromBody, trusted.ImuFromBody, 1e-6);
    }

    [Fact]
    public void AGyroscopeThatReadsTooMuchDoesNotBendTheSweeps()
    {
        var drive = Scenes.Handheld() with { Seconds = 5 };
        var scaled = new Altered(drive)
        {
            Imu = log =>
                log with { Samples = [.. log.Samples.Select(s => s with { AngularVelocity = 1.015 * s.AngularVelocity })] },
        };
        Assert.InRange(Tracked.Run(drive, new(), scaled).SweepErrorMetres, 0, 1.5 * Tracked.Run(drive, new()).SweepErrorMetres);
    }

    [Fact]
    public void ATrotGetsCloserKnotsUnlessTheUserSetsThem()
    {
        var drive = Scenes.ForestTrot() with { Seconds = 6 };
        var tracked = Tracked.Run(drive, new());
        var set = Tracked.Run(drive, new() { KnotSpacingSeconds = 0.05 });

        tracked.AssertWithin(0.03, 0.02);
        Assert.InRange(tracked.Result.Trajectory.Grid.SpacingSeconds, 0.02, 0.034);
        Assert.Equal(0.05, set.Result.Trajectory.Grid.SpacingSeconds);
        Assert.True(set.SweepErrorMetres > 1.5 * tracked.SweepErrorMetres);
    }

    [Fact]
    public void ErrorsThatDependOnAzimuthAreNotTakenForAWobble()
    {
        var drive = (Scenes.HillyTown() with { Seconds = 6 })
            .WithLidars(lidar => lidar with { Errors = BeamErrors.Typical with { WobbleDegrees = 0.1 } });
        var found = Tracked.Run(drive, Tracked.LidarOnly).Result.Trajectory;

        // Taken for motion, that wobble would turn at 4 degrees a second.
        double squares = Enumerable.Range(100, 450).Select(step => drive.Start + 0.01 * step).Average(time =>
            (found.MotionAt(time).Velocity.Angular
                - Motion.Of(seconds => drive.PoseAt(time + seconds), 0, 1e-3).Velocity.Angular).LengthSquared);
        Assert.InRange(double.RadiansToDegrees(Math.Sqrt(squares)), 0, 0.5);
    }

    [Theory, InlineData(false), InlineData(true)]
    public void RainAndTrafficDoNotHideAStartAtSpeed(bool useImu)
    {
        var tracked = Tracked.Run(Scenes.RainyHighway() with { Seconds = 4 }, new() { UseImu = useImu });
        tracked.AssertWithin(0.3, 0.03);
        Assert.Equal(useImu, tracked.Result.Imu is not null);
    }

    [Theory, InlineData(1), InlineData(2), InlineData(3)]
    public void PullingAwayFromRestOnARainyHighwayIsNotTakenForStandingStill(int seed)
    {
        var highway = Scenes.RainyHighway(seed).WithResolution(32, 1024)
            .WithLidars(lidar => lidar with { Errors = BeamErrors.Typical with { WobbleDegrees = 0 } });
        var drive = highway with { Seconds = 6, Path = seconds => highway.Path(0.006 * Math.Pow(Math.Max(0, seconds - 2), 3)) };
        Assert.InRange(Tracked.Run(drive, Tracked.LidarOnly).Errors.AteMaxMetres, 0, 0.5);
    }

    [Fact]
    public void RigidSweepsStampedOnTheKnotsGetTheirOwnRotation()
    {
        var drive = (Scenes.Handheld() with { Seconds = 5 }).WithLidars(lidar => lidar with { KeyframeHertz = 10 });
        var result = Tracked.Run(drive, Tracked.LidarOnly).Result;

        Assert.All(result.SweepTimes, time =>
            Assert.Equal(0, Math.IEEERemainder(result.Trajectory.Grid.Position(time), 1), 1e-6));
        Rotation Turn(Func<Timestamp, Pose> path, Timestamp to) =>
            path(result.SweepTimes[0]).Rotation.Inverse() * path(to).Rotation;
        Assert.All(result.SweepTimes, time => Assert.InRange(
            (Turn(drive.PoseAt, time).Inverse() * Turn(result.Trajectory.PoseAt, time)).AngleRadians, 0, 0.0017));
    }

    [Fact]
    public void KeyframesAtTwoHertzAreARateAndNoGaps()
    {
        var tracked = Tracked.Run(Scenes.Keyframes() with { Seconds = 16 }, new());
        Assert.Empty(tracked.Result.WeakSpans);
        Assert.InRange(tracked.Errors.AteMaxMetres, 0, 0.05);
    }

    [Theory, InlineData(0), InlineData(1.3)]
    public void TurnsOfFiftyDegreesBetweenKeyframesAreFollowedHoweverTheLidarIsHeld(double rollRadians)
    {
        var walk = Scenes.Handheld();
        double Yaw(double seconds) =>
            double.DegreesToRadians(50) * (Math.Clamp(2 * seconds - 4, 0, 2) - Math.Clamp(2 * seconds - 9, 0, 1));
        var drive = walk.WithLidars(lidar => lidar with { KeyframeHertz = 2 }) with
        {
            Seconds = 7,
            Path = seconds => walk.Path(seconds) with { Rotation = Rotation.FromYawPitchRoll(Yaw(seconds), 0, rollRadians) },
        };
        var tracked = Tracked.Run(drive, Tracked.LidarOnly);
        Assert.Empty(tracked.Result.WeakSpans);
        Assert.InRange(tracked.Errors.AteMaxMetres, 0, 0.02);
    }

    [Fact]
    public void AStartThatSeesOnlyTheRoadIsTrackedBackwardsFromWhereThereIsMore()
    {
        var drive = Scenes.Street() with { Seconds = 3, Movers = [] };
        var blinkered = new Altered(drive)
        {
            Edit = sweep =>
            {
                if (sweep.Middle - drive.Start < 0.6)
                    sweep.RemoveWhere([.. sweep.Z.ToArray().Select(z => z > -1.65)]);
                sweep.Intensity.Clear();
            },
        };
        Assert.InRange(Tracked.Run(drive, Tracked.LidarOnly, blinkered).Errors.AteMaxMetres, 0, 0.3);
    }
}
