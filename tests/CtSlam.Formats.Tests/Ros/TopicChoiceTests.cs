using CtSlam.Formats.Tests.Bags;
using CtSlam.Formats.Tests.Streams;
using CtSlam.Geometry;

namespace CtSlam.Formats.Tests.Ros;

public sealed class TopicChoiceTests : IDisposable
{
    private static readonly Pose BaseFromFront = TestBag.BaseFromLidar, BaseFromRear = TestBag.BaseFromImu;
    private readonly TemporaryFolder folder = new();

    public void Dispose() => folder.Dispose();

    [Theory]
    [InlineData(0.03)]
    [InlineData(0)]
    public void LidarsWrittenOneAfterTheOtherAreMountedAndInterleaved(double delay)
    {
        var read = Read(Mounted().Clouds("/rear/points", "rear", delay).Clouds("/front/points", "front"));

        Assert.Equal(["/front/points", "/rear/points"], read.LidarNames);
        read.Recording.Lidars[1].BodyFromLidar.ShouldBeNear(BaseFromFront.Inverse() * BaseFromRear);
        Assert.Equal([0, 1, 0, 1, 0, 1, 0, 1, 0, 1, 0, 1], read.Sweeps.Select(sweep => sweep.Lidar));
        Assert.Empty(read.Warnings);
    }

    [Fact]
    public void TheFirstTopicChosenIsTheBody()
    {
        var bag = Mounted().Clouds("/rear/points", "rear").Clouds("/front/points", "front");

        Read(bag, new() { Lidars = ["rear/points", "/front/points"] }).Recording.Lidars[1].BodyFromLidar
            .ShouldBeNear(BaseFromRear.Inverse() * BaseFromFront);
        Assert.Equal(["/rear/points"], Read(bag, new() { Lidars = ["/rear/points"] }).LidarNames);
        Assert.Contains("/front/points, /rear/points", Readout.Refusal(folder["a.bag"], new() { Lidars = ["/top"] }));
    }

    [Fact]
    public void CopiesOfOneSensorAndOtherSensorsCloudsAreNotLidars()
    {
        var bag = Mounted().Clouds("/a_thinned", "front", 0, new(Points: 32)).Clouds("/a_untimed", "front", 0, new(Timed: false))
            .Clouds("/a_moved", "base_link")
            .Clouds("/a_registered", "map").Clouds("/camera/depth/points", "rear", 0, new(512, Timed: false))
            .Clouds("/ouster/points2", "front").Clouds("/ouster/points", "front");

        var read = Read(bag);

        Assert.Equal(["/ouster/points"], read.LidarNames);
        Assert.Empty(read.Warnings);
    }

    [Fact]
    public void ALidarWithNoKnownExtrinsicsIsLeftOutUntilTheyAreGiven()
    {
        var bag = new TestBag().Clouds("/front", "front").Clouds("/rear", "rear", 0.03);
        File.WriteAllText(folder["rear.txt"], "1 2 3 0 0 0 1");

        Read(bag).AssertWarns("/rear is left out", "read.lidar_mountings");
        Assert.Equal(new Vec3(1, 2, 3),
            Read(bag, new() { LidarMountings = ["/rear=" + folder["rear.txt"]] }).Recording.Lidars[1].BodyFromLidar.Translation);
    }

    [Fact]
    public void ALidarOnAnotherClockIsLeftOut()
    {
        var read = Read(Mounted().Clouds("/front", "front").Cloud("/rear", "rear", 37, lag: 0.11 - 37));

        Assert.Equal(["/front"], read.LidarNames);
        read.AssertWarns("/rear is left out", "37 s");
    }

    [Fact]
    public void AConvertersTimesOfDayDoNotPartTwoLidars()
    {
        var bag = Mounted().Clouds("/front", "front").Clouds("/rear", "rear", 0.03);
        var converted = bag.Select((message, i) => message with { Received = TestBag.Epoch + 5000 + i });

        var read = new Readout(converted.Save(folder["a.bag"]));

        Assert.Equal(12, read.Sweeps.Count);
        Assert.Empty(read.Warnings);
    }

    [Fact]
    public void AStampFarAheadDoesNotHoldUpItsLidar()
    {
        var bag = Mounted();
        for (var i = 0; i < 30; i++)
            bag.Cloud("/front", "front", 0.1 * i).Cloud("/rear", "rear", i == 8 ? 900 : 0.1 * i, lag: i == 8 ? -899.1 : 0.11);

        Assert.Equal(29, Read(bag).Sweeps.Count(sweep => sweep.Lidar == 1 && sweep.Start < TestBag.Epoch + 10));
    }

    [Fact]
    public void FixesAreMovedToALidarsPowerOnClock()
    {
        var bag = new TestBag().Fix("/fix", 0.25, status: 0);
        for (var i = 0; i < 6; i++)
            bag.Cloud("/points", "lidar", 0.1 * i - 1e6, lag: 1e6 + 0.1);

        var read = Read(bag);

        Assert.Equal(0.25, read.Recording.ReadGnss("/fix")![0].Time - read.Sweeps[0].Start, 1e-6);
        read.AssertWarns("/fix is on another clock");
    }

    [Fact]
    public void OnlyTransformsThatNeverChangeAreTakenFromTf()
    {
        var bag = new TestBag().Clouds("/front", "front").Clouds("/rear", "rear", 0.01).Clouds("/turret", "turret", 0.02);
        for (var i = 0; i < 3; i++)
            bag.Transforms(
                "/tf", i, ("front", "rear", BaseFromRear), ("front", "turret", new(Rotation.Exp(new(0, 0, i)), default)));

        Assert.Equal(["/front", "/rear"], Read(bag).LidarNames);
    }

    [Fact]
    public void TheImuWithExtrinsicsIsPreferredAndAnotherCanBeChosen()
    {
        var bag = Mounted().Clouds("/front", "front")
            .Imu("/a", "elsewhere", 0).Imu("/accel", "rear", 0, hasRates: false).Imu("/b", "rear", 0);

        Assert.Equal(["/b", "/a"], Read(bag).Recording.Imus.Select(imu => imu.Name));
        Assert.Equal(("/a", null), Read(bag, new() { Imu = "/a" }).Imu is { } imu ? (imu.Name, imu.ImuFromBody) : default);
        Read(bag).AssertWarns("/accel lacks");
    }

    private static TestBag Mounted() => new TestBag()
        .Transforms(("base_link", "front", BaseFromFront))
        .Transforms(("base_link", "roof", BaseFromFront), ("roof", "rear", BaseFromFront.Inverse() * BaseFromRear));

    private Readout Read(TestBag bag, ReadSettings? settings = null) => new(bag.Save(folder["a.bag"]), settings);
}
