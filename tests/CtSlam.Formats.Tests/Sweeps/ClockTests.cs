using CtSlam.Formats.Inspection;
using CtSlam.Formats.Tests.Bags;
using CtSlam.Formats.Tests.Clouds;
using CtSlam.Formats.Tests.Folders;
using CtSlam.Formats.Tests.Ros;
using CtSlam.Formats.Tests.Streams;
using static System.FormattableString;

namespace CtSlam.Formats.Tests.Sweeps;

public class ClockTests
{
    private const int Sweeps = 40;
    private static readonly TestScan[] Walk = [.. Enumerable.Range(0, 2 * Sweeps).Select(i => HallWalk.Scan(0.1 * i))];

    [Theory]
    [InlineData(-0.35, true, true), InlineData(-3, true, true), InlineData(3, true, true), InlineData(-3600, true, true)]
    [InlineData(3e8, true, true), InlineData(-1.6e9, true, true)]
    [InlineData(-3, true, false), InlineData(1.2, true, false), InlineData(7200, true, false)]
    [InlineData(-3, false, true), InlineData(3, false, true), InlineData(3e8, false, true)]
    public void AStepIsTakenOutOfEachClockThatHasIt(double step, bool ofLidar, bool ofImu)
    {
        double Stepped(double time) => time < 1.699 ? time : time + step;
        using var folder = Drive(ofLidar ? Stepped : time => time, ofImu ? Stepped : time => time);
        var readout = folder.Read();

        AssertEven(readout);
        Assert.Matches(
            "the clock (stepped back|jumped forward) by .* at (sweep 17|sample 170), 1.7 s in", readout.Warnings.Single());
        Assert.Empty(readout.Distrusts);
    }

    [Fact]
    public void SeveralStepsMakeOneWarningAndEveryRangeGetsTheSameTimes()
    {
        static double Stepped(double time) => time + (time < 0.999 ? 0 : time < 1.999 ? 5 : time < 2.999 ? -1e6 : -2.5);
        using var folder = Drive(Stepped, Stepped);
        var readout = folder.Read();

        AssertEven(readout);
        Assert.Matches("sweep 10.*sweep 20.*sweep 30", readout.Warnings.Single());
        File.Delete(folder["imu.csv"]);
        Assert.Equal(3.3, folder.Read(new() { First = 33 }).Sweeps[0].Start - TestBag.Epoch, 1e-5);
    }

    [Theory, InlineData(true, true), InlineData(true, false), InlineData(false, true)]
    public void ATrueGapIsLeftAsItIs(bool inLidar, bool inImu)
    {
        int[] kept = [.. Enumerable.Range(0, 60).Where(i => !inLidar || i is < 20 or >= 40)];
        using var folder = new ScanFolderBuilder(kept.Length, i => Walk[kept[i]].StartingAt(0.1 * kept[i]));
        WriteImu(folder, Enumerable.Range(0, 600).Where(i => !inImu || i is < 200 or >= 400), time => time);
        var readout = folder.Read();

        Assert.Equal(5.9, readout.Sweeps[^1].Start - TestBag.Epoch, 1e-5);
        Assert.Equal(5.99, readout.Imu!.Samples[^1].Time - TestBag.Epoch, 1e-5);
        Assert.Empty(readout.Warnings);
    }

    [Fact]
    public void APauseWhileStandingIsNoLeap()
    {
        using var folder = new ScanFolderBuilder(30, i => TestScan.Turn(seed: i % 2).StartingAt(0.1 * i + (i < 15 ? 0 : 20)));
        Assert.Equal(22.9, folder.Read().Sweeps[^1].Start - TestBag.Epoch, 1e-5);
    }

    [Fact]
    public void WhatIsStoredTwiceOrInTheWrongPlaceIsNoStep()
    {
        int[] stored = [.. Enumerable.Range(0, 25), .. Enumerable.Range(10, 30)];
        using var folder = new ScanFolderBuilder(stored.Length, i => Walk[stored[i]].StartingAt(0.1 * stored[i]));
        foreach (var (start, end, again, last) in new[] { (0, 250, 100, 400), (200, 400, 0, 200) })
        {
            WriteImu(folder, [.. Enumerable.Range(start, end - start), .. Enumerable.Range(again, last - again)], t => t);
            var readout = folder.Read();
            AssertEven(readout);
            Assert.DoesNotContain(readout.Warnings, warning => warning.Contains("clock"));
        }
    }

    [Fact]
    public void ASecondRecordingThatStartsTheClockAgainIsNotJoined()
    {
        using var folder = new ScanFolderBuilder(Sweeps, i => Walk[i < 30 ? i : i + 30].StartingAt(0.1 * (i % 30) + i / 3000.0));
        Assert.Contains("--first 30", folder.Read().Distrusts.Single());
    }

    [Theory]
    [InlineData("drive.bag", -3, true), InlineData("drive.db3", -2.05, true), InlineData("drive.mcap", 86_400, true)]
    [InlineData("drive.bag", 1.2, false)]
    public void ABagsSensorsAreMendedTogether(string name, double step, bool ofRecorderToo)
    {
        using var folder = new TemporaryFolder();
        var bag = new TestBag().Transforms(("front", "rear", TestBag.BaseFromLidar));
        for (var i = 0; i < Sweeps; i++)
        {
            double time = 0.1 * i + (i < 25 ? 0 : step), received = ofRecorderToo ? time : 0.1 * i;
            bag.Cloud("front", time, Walk[i], received).Cloud("rear", time + 0.04, Walk[i + Sweeps], received + 0.04)
                .Fix("/fix", time, status: 0);
        }
        var readout = new Readout(bag.Save(folder[name]));

        Assert.Equal(2 * Sweeps, readout.Sweeps.Count);
        Assert.All(readout.Sweeps, (sweep, i) => Assert.Equal(0.1 * (i / 2) + 0.04 * (i % 2), sweep.Start - TestBag.Epoch, 1e-5));
        Assert.Equal(3.9, readout.Recording.ReadGnss("/fix")![^1].Time - TestBag.Epoch, 1e-5);
        Assert.Contains("the clock", readout.Warnings.Single());
    }

    [Fact]
    public void InfoNamesAStepAndShowsNoGap()
    {
        using var folder = Drive(time => time < 1.699 ? time : time + 3600, time => time);
        List<string> warnings = [];
        var facts = RecordingFacts.Of(Recordings.Open([folder.Path], null, new() { Warn = warnings.Add }), checkAll: true, new());
        Assert.Contains("the clock jumped forward by 3600 s", warnings.Single());
        Assert.Empty(facts.Lidars[0].Cadence!.Gaps);
    }

    [Fact]
    public void RoundedStampsAreSpreadAgainAndTheirFilesNamed()
    {
        using var folder = new ScanFolderBuilder(Sweeps, i => Walk[i]);
        File.WriteAllLines(
            folder["times.txt"], Enumerable.Range(0, Sweeps).Select(i => Invariant($"{1.7e9 + 0.1 * i + 0.03:e9}")));
        WriteImu(folder, Enumerable.Range(0, 400), time => Math.Floor(time + 0.505));
        var readout = folder.Read();

        Assert.Equal(Sweeps, readout.Sweeps.Count);
        Assert.All(readout.Sweeps, (sweep, i) => Assert.Equal(0.1 * i + 0.03, sweep.Start - TestBag.Epoch, 0.05));
        Assert.All(readout.Imu!.Samples, (sample, i) => Assert.Equal(0.01 * i, sample.Time - TestBag.Epoch, 0.006));
        readout.AssertWarns("times.txt", "rounded");
        readout.AssertWarns("imu.csv", "rounded");
    }

    [Fact]
    public void MissingFilesLeaveAGapWhereThereAreNoStamps()
    {
        using var folder = new ScanFolderBuilder(12, i => Walk[i]);
        Array.ForEach([4, 5, 6], i => File.Delete(folder[$"scans/{i}.ply"]));
        Assert.Equal([0, 1, 2, 3, 7, 8, 9, 10, 11], folder.Read().Sweeps.Select(sweep => Math.Round(10 * sweep.Start.Seconds)));
    }

    [Theory, InlineData(0.5), InlineData(1.1), InlineData(1.5), InlineData(10)]
    public void AbsolutePointTimesOutrankStampsThatRunAtAnotherRate(double rate)
    {
        using var folder = new ScanFolderBuilder(150, i => TestScan.Turn(2, 60, seed: i).StartingAt(0.1 * i));
        var readout = folder.WithStamps(i => 0.1 * i * (rate - 1)).AssertTimes();
        Assert.Contains("clock", readout.Warnings.Single());
    }

    [Theory, InlineData(0.5, true), InlineData(1.5, true), InlineData(1, false), InlineData(2, false)]
    public void StampsThatNoLidarWithSuchSweepsCouldGiveAreDistrusted(double rate, bool distrusted)
    {
        using var folder = new ScanFolderBuilder(15, i => Walk[i]);
        var readout = folder.WithStamps(i => 0.1 * i * (rate - 1)).Read();
        Assert.Equal(distrusted, readout.Distrusts.Exists(sentence => sentence.Contains("different rates")));
    }

    private static ScanFolderBuilder Drive(Func<double, double> lidarClock, Func<double, double> imuClock)
    {
        var folder = new ScanFolderBuilder(Sweeps, i => Walk[i].StartingAt(lidarClock(0.1 * i)));
        WriteImu(folder, Enumerable.Range(0, 10 * Sweeps), imuClock);
        return folder;
    }

    /// <summary>At 100 Hz. Each sample's rate about x is its number.</summary>
    private static void WriteImu(ScanFolderBuilder folder, IEnumerable<int> numbers, Func<double, double> clock) =>
        File.WriteAllLines(folder["imu.csv"], numbers.Select(i => $"{TestBag.Epoch + clock(0.01 * i)},{i},0,0,0,0,9.8")
            .Prepend("time,wx,wy,wz,ax,ay,az"));

    private static void AssertEven(Readout readout)
    {
        Assert.Equal((Sweeps, 10 * Sweeps), (readout.Sweeps.Count, readout.Imu!.Samples.Count));
        Assert.All(readout.Sweeps, (sweep, i) => Assert.Equal(0.1 * i, sweep.Start - TestBag.Epoch, 1e-5));
        Assert.All(readout.Imu.Samples, sample =>
            Assert.Equal(0.01 * sample.AngularVelocity.X, sample.Time - TestBag.Epoch, 1e-5));
    }
}
