using CtSlam.Geometry;
using CtSlam.Sensors;
using CtSlam.Simulation;
using CtSlam.Tests.Geometry;

namespace CtSlam.Tests.Odometry;

/// <summary>Whatever is wrong with an IMU's set-up, the run says so and ends within twice its clean error.</summary>
public class ImuFaultTests
{
    private static readonly Pose BodyFromImu = new(Rotation.FromYawPitchRoll(Math.PI / 2, 0.2, 0), new(0.15, -0.1, -0.2));
    private static readonly SimulatedDrive Drive = Scenes.Handheld() with { Imu = new() { ImuFromBody = BodyFromImu.Inverse() } };
    private static readonly Lazy<Tracked> Clean = new(() => Tracked.Run(Drive, new()));
    private static readonly Lazy<Tracked> LidarOnly = new(() => Tracked.Run(Drive, Tracked.LidarOnly));

    [Fact]
    public void ACleanImuHelpsAndIsCalibratedWithoutAWord()
    {
        var imu = Clean.Value.Result.Imu!;
        Assert.Empty(Clean.Value.Warnings);
        Assert.InRange(Clean.Value.SweepErrorMetres, 0, LidarOnly.Value.SweepErrorMetres / 2);
        Assert.InRange(imu.TimeOffsetSeconds, -0.001, 0.001);
        Near.Equal(Drive.Imu!.GyroBias, imu.GyroBias, 5e-4);
        Near.Equal(Drive.Imu.AccelBias, imu.AccelBias, 0.03);
        Assert.True(imu is { TimeOffsetObservable: true, RotationObservable: true, LeverArmObservable: true });
    }

    [Theory]
    [InlineData(0.04)]
    [InlineData(-0.04)]
    [InlineData(37)]
    [InlineData(-1_699_999_000)]
    public void AClockOffsetIsFoundToAMillisecond(double seconds)
    {
        var tracked = RunAsGoodAsClean(Each(sample => sample with { Time = sample.Time + seconds }), "another clock");
        Assert.Equal(-seconds, tracked.Result.Imu!.TimeOffsetSeconds, 0.001);
    }

    [Fact]
    public void DegreesAndGAreRecognised()
    {
        var tracked =
            RunAsGoodAsClean(Each(s => new(s.Time, 180 / Math.PI * s.AngularVelocity, s.SpecificForce / 9.80665)), "in g");
        Assert.Contains(tracked.Warnings, warning => warning.Contains("degrees a second"));
    }

    [Theory]
    [InlineData("missing", null)]
    [InlineData("inverted", "it is inverted")]
    [InlineData("upside down", "disagree with the motion by 180.0 degrees")]
    public void WrongOrMissingExtrinsicsAreFound(string fault, string? warning)
    {
        Pose? given = fault == "missing" ? null
            : fault == "inverted" ? BodyFromImu
            : new Pose(Rotation.Exp(new(Math.PI, 0, 0)), Vec3.Zero) * BodyFromImu.Inverse();
        var found = RunAsGoodAsClean(log => log with { ImuFromBody = given }, warning).Result.Imu!.ImuFromBody;
        Near.Equal(BodyFromImu, found.Inverse(), 0.01);
    }

    [Fact]
    public void AGapIsBridgedByTheLidar() => RunAsGoodAsClean(
        log => log with { Samples = [.. log.Samples.Where(sample => sample.Time - Drive.Start is < 5 or > 7)] }, "has gaps");

    [Fact]
    public void AnImuThatStopsEarlyIsNamed() => RunAsGoodAsClean(
        log => log with { Samples = [.. log.Samples.Where(sample => sample.Time - Drive.Start < 8)] }, "stops 2.0 s before");

    [Fact]
    public void ClippedReadingsAreLeftOutAndSpareTheBiases()
    {
        double limit = 0.6 * Drive.ReadImu()!.Samples.Max(sample => Math.Abs(sample.AngularVelocity.Z));
        Vec3 Clip(Vec3 rate) =>
            new(Math.Clamp(rate.X, -limit, limit), Math.Clamp(rate.Y, -limit, limit), Math.Clamp(rate.Z, -limit, limit));
        var tracked = RunAsGoodAsClean(Each(sample => sample with { AngularVelocity = Clip(sample.AngularVelocity) }), "clipped");
        Near.Equal(Drive.Imu!.GyroBias, tracked.Result.Imu!.GyroBias, 5e-4);
    }

    [Fact]
    public void ANegatedAxisIsMended() =>
        RunAsGoodAsClean(Each(s => s with { AngularVelocity = s.AngularVelocity with { X = -s.AngularVelocity.X } }),
            "(-x, y, z)");

    [Theory]
    [InlineData("frozen", "it is frozen")]
    [InlineData("accelerometer bias", "its accelerometer disagrees")]
    [InlineData("gyroscope bias", "its gyroscope disagrees")]
    [InlineData("clock step", "steps by 0.2")]
    [InlineData("clock rate", "wrong rate")]
    public void AnImuThatTurnsBadLateIsNamedAndDoesNoHarm(string fault, string warning)
    {
        var drive = Drive with { Seconds = 14 };
        ImuSample frozen = drive.ReadImu()!.Samples.First(sample => sample.Time - drive.Start > 9);
        var tracked = Tracked.Run(drive, new(), new Altered(drive)
        {
            Imu = Each(sample => fault switch
            {
                "clock rate" => sample with { Time = sample.Time + 0.005 * (sample.Time - drive.Start) },
                _ when sample.Time < frozen.Time => sample,
                "frozen" => frozen with { Time = sample.Time },
                "accelerometer bias" => sample with { SpecificForce = sample.SpecificForce + 4 * Vec3.UnitX },
                "gyroscope bias" => sample with { AngularVelocity = sample.AngularVelocity + 0.15 * Vec3.UnitZ },
                _ => sample with { Time = sample.Time + 0.25 },
            }),
        });
        Assert.Contains(tracked.Warnings, text => text.Contains(warning));
        Assert.NotNull(tracked.Result.Imu);
        Assert.InRange(tracked.Errors.AteMetres, 0, Tracked.Run(drive, Tracked.LidarOnly).Errors.AteMetres);
    }

    [Theory]
    [InlineData("unrelated")]
    [InlineData("no gravity")]
    public void AnImuThatCannotBeReconciledIsLeftOut(string fault)
    {
        var tracked = Run(Each(sample => fault switch
        {
            "unrelated" => sample with { AngularVelocity = new(Math.Sin(13 * (sample.Time - Drive.Start)), 0, 0) },
            _ => sample with { SpecificForce = 0.01 * sample.SpecificForce },
        }));
        Assert.Null(tracked.Result.Imu);
        Assert.Contains(tracked.Warnings, warning => warning.Contains("is left out"));
        Assert.Equal(LidarOnly.Value.Errors.AteMetres, tracked.Errors.AteMetres);
    }

    [Theory]
    [InlineData(10)]
    [InlineData(1000)]
    public void SlowAndFastImusDoNoHarm(double hertz)
    {
        var tracked = Tracked.Run(Drive with { Imu = Drive.Imu! with { RateHertz = hertz } }, new());
        Assert.NotNull(tracked.Result.Imu);
        Assert.Empty(tracked.Warnings);
        Assert.InRange(tracked.Errors.AteMetres, 0, 1.1 * LidarOnly.Value.Errors.AteMetres);
    }

    [Fact]
    public void AnotherClockAtRestIsNamedWithBothSpans()
    {
        var still = Scenes.StandingStill();
        var tracked =
            Tracked.Run(still, new(), new Altered(still) { Imu = Each(sample => sample with { Time = sample.Time + 37 }) });
        Assert.Null(tracked.Result.Imu);
        Assert.Contains(tracked.Warnings, warning => warning.Contains("170000003") && warning.Contains("1700000000."));
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void ZPointsUpAfterATiltedStartAtRestOrInMotion(bool moving)
    {
        var level = moving ? Scenes.HardBraking() : Scenes.StandingStill();
        var drive = level with { Path = seconds => level.Path(seconds) * new Pose(Rotation.Exp(new(0, 0.35, 0)), Vec3.Zero) };
        var tracked = Tracked.Run(drive, new());
        var time = tracked.Result.SweepTimes[0];
        tracked.AssertWithin(0.01, 0.005);
        var upInBody = tracked.Result.Trajectory.PoseAt(time).Rotation.Inverse() * Vec3.UnitZ;
        Near.Equal(drive.PoseAt(time).Rotation.Inverse() * Vec3.UnitZ, upInBody, 0.01);
        Assert.False(tracked.Result.Imu!.LeverArmObservable);
    }

    private static Func<ImuLog, ImuLog> Each(Func<ImuSample, ImuSample> change) =>
        log => log with { Samples = [.. log.Samples.Select(change)] };

    private static Tracked Run(Func<ImuLog, ImuLog> fault) => Tracked.Run(Drive, new(), new Altered(Drive) { Imu = fault });

    private static Tracked RunAsGoodAsClean(Func<ImuLog, ImuLog> fault, string? warning)
    {
        var tracked = Run(fault);
        Assert.NotNull(tracked.Result.Imu);
        Assert.InRange(tracked.Errors.AteMetres, 0, 2 * Clean.Value.Errors.AteMetres);
        if (warning is null)
            Assert.Empty(tracked.Warnings);
        else
            Assert.Contains(tracked.Warnings, text => text.Contains(warning));
        return tracked;
    }
}
