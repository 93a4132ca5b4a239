using CtSlam.Formats.Tests.Bags;
using CtSlam.Formats.Tests.Streams;
using CtSlam.Formats.Tests.Velodyne;
using CtSlam.Geometry;

namespace CtSlam.Formats.Tests.Ros;

/// <summary>What drivers write that their message types do not lead one to expect.</summary>
public sealed class DriverHabitTests : IDisposable
{
    private const int PointsInTurn = 1440;
    private readonly TemporaryFolder folder = new();

    public void Dispose() => folder.Dispose();

    [SkippableTheory]
    [InlineData("vlp16_dual_76.bag", 1, 4, "packet stamps")]
    [InlineData("cloud_per_packet.bag", 1, 2, "joined")]
    [InlineData("livox_custom_two_on_one_topic.bag", 2, 16, "nanoseconds")]
    [InlineData("livox_custom_two_topics", 2, 16, "nanoseconds")]
    [InlineData("luminar_count8.bag", 1, 8, "(uint64) in nanoseconds")]
    [InlineData("aeva_time_offset_ns.bag", 1, 8, "time_offset_ns", 0.033)]
    [InlineData("ouster_cpp1.pcap", 1, 1, "column's own")]
    [InlineData("ouster_cpp32.pcap", 1, 1, "column's own")]
    [InlineData("played_once", 1, 8, "nanoseconds")]
    [InlineData("xcdr2.db3", 1, 3, "in seconds")]
    public void EachSampleGivesWholeTimedSweeps(string name, int lidars, int sweeps, string times, double seconds = 0.1)
    {
        var read = Readout.OfShared($"drivers/{name}");

        Assert.Equal((lidars, sweeps), (read.Recording.Lidars.Count, read.Sweeps.Count));
        Assert.Contains(times, read.Recording.DescribeTimes(0));
        Assert.All(read.Sweeps, sweep => Assert.Equal(seconds, sweep.DurationSeconds, 0.003));
        Assert.Equal(lidars - 1, read.Warnings.Count);
        Assert.All(read.Warnings, warning => Assert.Contains("names the same frame", warning));
    }

    [Theory]
    [InlineData(2, "time")]
    [InlineData(2, "other")]
    [InlineData(72, "time")]
    [InlineData(72, "other")]
    public void PartsOfATurnAreJoinedAndEachPointKeepsItsTime(int partsInTurn, string field)
    {
        var (bag, points) = (new TestBag(), PointsInTurn / partsInTurn);
        for (var part = 0; part < 3 * partsInTurn; part++)
            Cloud(bag, 0.1 * part / partsInTurn, part * points, points, field);

        var read = Read(bag, new() { KeepOtherFields = true });

        Assert.Equal(3, read.Recording.Lidars[0].ExpectedSweeps);
        Assert.Equal([PointsInTurn, PointsInTurn, PointsInTurn], read.Counts);
        Assert.Equal(0.1, read.Sweeps[1].Start - TestBag.Epoch, 1e-6);
        Assert.All(read.Sweeps[1].OffsetSeconds.ToArray(), (offset, i) => Assert.Equal(0.1 * i / PointsInTurn, offset, 1e-4));
        Assert.Equal(field == "time" ? [] : [4 * PointsInTurn], read.Sweeps[1].OtherFields.Select(other => other.Values.Length));
    }

    [Fact]
    public void AFastLidarThatAlwaysLooksOneWayIsNotJoined()
    {
        var bag = new TestBag();
        for (var i = 0; i < 12; i++)
            Cloud(bag, 0.02 * i, 0, 200, "time");
        Assert.Equal(12, Read(bag).Sweeps.Count);
    }

    [Fact]
    public void HalfTurnsOfPacketsAreJoined()
    {
        var read = Read(new TestVelodyne(Dual: true).Bag(packetsPerScan: 76));
        Assert.Equal(3, read.Sweeps.Count);
        Assert.All(read.Sweeps, sweep => Assert.Equal(0.1, sweep.DurationSeconds, 0.002));
    }

    [Theory]
    [InlineData(0.002, -0.1)]
    [InlineData(0.06, -0.1)]
    [InlineData(0.04, 0, PointsInTurn / 3)]
    [InlineData(0.11, 0)]
    [InlineData(0, 0)]
    public void ACloudThatIsRecordedRightAfterItsStampWasStampedAtItsEnd(double lag, double start, int points = PointsInTurn)
    {
        var bag = new TestBag();
        for (var i = 0; i < 6; i++)
            Cloud(bag, 0.1 * i, 0, points, "other", lag);
        Assert.Equal(start, Read(bag).Sweeps[0].Start - TestBag.Epoch, 0.002);
    }

    [Theory]
    [InlineData("firing_time", 1, "firing_time")]
    [InlineData("time", 2, "time_0")]
    public void AFieldThatLooksLikeATimeAndIsNotUsedIsNamed(string field, int count, string named)
    {
        var bag = new TestBag();
        for (var i = 0; i < 3; i++)
            Cloud(bag, 0.1 * i, 0, PointsInTurn, field, count: count);
        Read(bag).AssertWarns(named, "is not used");
    }

    [Fact]
    public void EightBytesOfTimeInAPcdAreOneNumber()
    {
        var points = new TestWriter();
        for (var i = 0; i < PointsInTurn; i++)
            points.Put(10f, 0.01f * i, 1).Put(1_700_000_000_000_000_000L + 50_000L * i);
        var header = $"FIELDS x y z timestamp\nSIZE 4 4 4 1\nTYPE F F F U\nCOUNT 1 1 1 8\nPOINTS {PointsInTurn}\nDATA binary\n";
        File.WriteAllBytes(folder["0.pcd"], [.. header.Select(letter => (byte)letter), .. points.ToArray()]);

        Assert.Equal(0.072, Assert.Single(new Readout(folder.Path).Sweeps).DurationSeconds, 0.001);
    }

    [Fact]
    public void TwoLidarsInOneFrameAreMountedAlikeOnlyWithAWarning()
    {
        var bag = new TestBag().Clouds("/front", "velodyne").Clouds("/rear", "velodyne", 0.03);
        File.WriteAllText(folder["rear.txt"], "0 0 0 0 0 1 0");
        ReadSettings both = new() { Lidars = ["/front", "/rear"] };

        Read(bag, both).AssertWarns("/rear names the same frame as /front");
        Assert.Empty(Read(bag, both with { LidarMountings = ["/rear=" + folder["rear.txt"]] }).Warnings);
    }

    [Fact]
    public void ABackupBesideItsBagIsNotRead()
    {
        File.Copy(TestBag.Drive().Save(folder["a.bag"]), folder["a.orig.bag"]);
        Assert.Equal(6, Recordings.Open([folder.Path]).Lidars[0].ExpectedSweeps);
        Assert.Equal(6, Recordings.Open([folder["a.orig.bag"]]).Lidars[0].ExpectedSweeps);
    }

    /// <summary>Some points of a turn, whose fourth field has their seconds from the stamp.</summary>
    private static void Cloud(TestBag bag, double stamp, int first, int points, string field, double lag = 0.11, int count = 1) =>
        bag.Add("/points", "sensor_msgs/PointCloud2", stamp + lag, message =>
        {
            message.Header(TestBag.Epoch + stamp, "lidar").Put(1, points, 4);
            foreach (var (index, name) in new[] { "x", "y", "z", field }.Index())
                message.Text(name).Put(4 * index).Put((byte)7).Put(index == 3 ? count : 1);
            var data = new TestWriter();
            for (var i = 0; i < points; i++)
            {
                Vec3 point = TestBag.Point(first + i, PointsInTurn);
                data.Put((float)point.X, (float)point.Y, (float)point.Z, 0.1f * i / PointsInTurn, 0);
            }
            message.Put(false).Put(20, 20 * points).Counted(data.ToArray()).Put(true);
        });

    private Readout Read(TestBag bag, ReadSettings? settings = null) => new(bag.Save(folder["a.bag"]), settings);
}
