using CtSlam.Formats.Tests.Bags;
using CtSlam.Formats.Tests.Clouds;
using CtSlam.Formats.Tests.Streams;
using CtSlam.Formats.Tests.Sweeps;
using CtSlam.Geometry;
using CtSlam.Sensors;

namespace CtSlam.Formats.Tests.Ros;

public sealed class MovingFrameTests : IDisposable
{
    private const int Sweeps = 25;
    private static readonly TestScan[] Walk = [.. Enumerable.Range(0, Sweeps).Select(i => HallWalk.Scan(0.1 * i))];
    private readonly TemporaryFolder folder = new();

    public void Dispose() => folder.Dispose();

    [Fact]
    public void FramesThatAlternateOnATopicAreTwoLidarsAndARenamedOneIsNot()
    {
        var (two, renamed) = (new TestBag().Transforms(("front", "rear", TestBag.BaseFromLidar)), new TestBag());
        for (var i = 0; i < 6; i++)
        {
            two.Cloud("front", 0.1 * i, Walk[i]).Cloud("rear", 0.1 * i + 0.037, Walk[i + 10]);
            renamed.Cloud(i < 3 ? "old" : "new", 0.1 * i, Walk[i]);
        }
        var readout = Read(two);

        Assert.Equal(["/points#front", "/points#rear"], readout.LidarNames);
        readout.Recording.Lidars[1].BodyFromLidar.ShouldBeNear(TestBag.BaseFromLidar);
        Assert.Equal((12, 0), (readout.Sweeps.Count, readout.Warnings.Count));
        Assert.Equal(["/points"], Read(renamed).LidarNames);
    }

    [Theory, InlineData(true), InlineData(false)]
    public void CloudsInTheOdomFrameAreTakenBackToTheLidars(bool pointByPoint)
    {
        var bag = new TestBag()
            .Transforms(("base_link", "mast", TestBag.BaseFromLidar), ("base_link", "imu", TestBag.BaseFromImu));
        Publish(bag, "odom", "base_link", time => HallWalk.At(time) * TestBag.BaseFromLidar.Inverse());
        for (var i = 0; i < Sweeps; i++)
            bag.Cloud("odom", 0.1 * i, Walk[i].Moved(p => HallWalk.At(0.1 * i + (pointByPoint ? p.Seconds : 0)) * p.Position));
        var readout = Read(bag);

        Assert.All(readout.Sweeps, (sweep, i) => AssertPoints(sweep, Walk[i]));
        readout.Imu!.ImuFromBody!.Value.ShouldBeNear(TestBag.BaseFromImu.Inverse() * TestBag.BaseFromLidar);
        readout.AssertWarns("world frame", "moved back to mast");
        Assert.Empty(readout.Distrusts);
    }

    [Theory, InlineData(true, false), InlineData(false, false), InlineData(false, true)]
    public void ThePointsAndNotTheNameDecideWhetherAFrameIsTheWorlds(bool isWorld, bool hasTf)
    {
        var bag = new TestBag();
        if (hasTf)
            Publish(bag, "map", "base_link", HallWalk.At);
        for (var i = 0; i < Sweeps; i++)
            bag.Cloud("map", 0.1 * i, isWorld ? Walk[i].Moved(point => HallWalk.At(0.1 * i) * point.Position) : Walk[i]);
        var readout = Read(bag);

        Assert.Equal(isWorld, readout.Distrusts.Exists(sentence => sentence.Contains("world frame")));
        if (!isWorld)
            AssertPoints(readout.Sweeps[^1], Walk[^1]);
    }

    [Fact]
    public void ALidarOnAJointIsPlacedWhereItBegan()
    {
        static Pose Nod(double time) => new(Rotation.Exp(new(0, 0.4 * Math.Sin(2 * time), 0)), Vec3.Zero);
        var bag = new TestBag().Transforms(("base_link", "imu", TestBag.BaseFromImu));
        Publish(bag, "base_link", "lidar", time => TestBag.BaseFromLidar * Nod(time));
        for (var i = 0; i < Sweeps; i++)
            bag.Cloud("lidar", 0.1 * i, Walk[i].Moved(point => Nod(0.1 * i + point.Seconds).Inverse() * point.Position));
        var readout = Read(bag);

        Assert.All(readout.Sweeps, (sweep, i) => AssertPoints(sweep, Walk[i]));
        readout.Imu!.ImuFromBody!.Value.ShouldBeNear(TestBag.BaseFromImu.Inverse() * TestBag.BaseFromLidar);
        Assert.Contains("joint", readout.Warnings.Single());
    }

    [Fact]
    public void AFiltersAttitudeOnTfIsNoJoint()
    {
        var bag = new TestBag().Transforms(("odom", "lidar", Pose.Identity));
        Publish(bag, "odom", "imu", HallWalk.At);
        var readout = Read(bag.Cloud("lidar", 1, Walk[0]).Cloud("lidar", 1.1, Walk[1]));
        AssertPoints(readout.Sweeps[1], Walk[1]);
        Assert.Empty(readout.Warnings);
    }

    /// <summary>A link on /tf and an IMU, both at 50 Hz.</summary>
    private static void Publish(TestBag bag, string parent, string child, Func<double, Pose> parentFromChild)
    {
        for (var i = 0; i <= 5 * Sweeps; i++)
            bag.Transforms("/tf", 0.02 * i, (parent, child, parentFromChild(0.02 * i))).Imu("/imu", "imu", 0.02 * i);
    }

    private static void AssertPoints(Sweep sweep, TestScan expected) =>
        Assert.InRange(sweep.Points().Zip(expected.Points, (read, point) => (read - point.Position).Length).Max(), 0, 0.01);

    private Readout Read(TestBag bag) => new(bag.Save(folder[$"{bag.Count}.bag"]));
}
