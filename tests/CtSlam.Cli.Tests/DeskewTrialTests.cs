using CtSlam.Execution;
using CtSlam.Formats;
using CtSlam.Geometry;
using CtSlam.Odometry;
using CtSlam.Sensors;
using CtSlam.Simulation;

namespace CtSlam.Cli.Tests;

/// <summary>Scans with no point times, as the simulator makes them.</summary>
public sealed class DeskewTrialTests : IDisposable
{
    private readonly TemporaryFolder folder = new();
    private readonly List<string> notes = [], warnings = [];

    [Theory, InlineData(false), InlineData(true)]
    public void ScansAreDeskewedOnlyIfTheyHaveASkew(bool takenAtOneInstant)
    {
        Write(Scenes.Handheld() with { Seconds = 2 }, takenAtOneInstant);
        Assert.Equal(takenAtOneInstant ? 0 : 0.1, FirstSweep().DurationSeconds, 0.001);
        Assert.Contains(notes, note => note.Contains(takenAtOneInstant ? "fit better without deskewing" : "fit better deskewed"));
        Assert.Empty(warnings);
    }

    [Fact]
    public void ScansThatAreStoredBackwardsAreTurnedRound()
    {
        Write(Scenes.Handheld() with { Seconds = 2 }, backwards: true);
        var sweep = FirstSweep();
        Assert.Equal(0.075, sweep.OffsetSeconds[sweep.Count / 4], 0.01);
        Assert.Contains(notes, note => note.Contains("azimuth, clockwise"));
    }

    [Fact]
    public void AtRestItCannotTellSoItDeskewsAndWarnsUnlessTheSettingSays()
    {
        Write(Scenes.StandingStill() with { Seconds = 1.5 });
        Assert.Equal(0, FirstSweep(new() { MotionCompensated = true }).DurationSeconds);
        Assert.Empty(warnings);
        Assert.Equal(0.1, FirstSweep().DurationSeconds, 0.001);
        Assert.Contains("read.motion_compensated=true", warnings.Single());
    }

    [Fact]
    public void TheOdometryHoldsTheTrialThroughAWrapperAndEveryRangeFollowsIt()
    {
        Write(Scenes.Handheld() with { Seconds = 2 }, takenAtOneInstant: true);
        var recording = Open(new() { Count = 3 });
        LidarOdometry.Run(new Wrapper(recording), new(), new());

        Assert.Empty(warnings);
        Assert.All(recording.Whole().ReadSweeps(), sweep =>
            Assert.Equal((0, null), (sweep.DurationSeconds, sweep.AssumedSkew)));
    }

    [Fact]
    public void ReadingAloneHoldsNoTrialAndSaysSoAndACancelledOneSettlesNothing()
    {
        Write(Scenes.Handheld() with { Seconds = 2 }, takenAtOneInstant: true);
        var recording = Open();
        Assert.Throws<OperationCanceledException>(() => DeskewTrial.Settle(recording, new() { Cancellation = new(true) }));

        Assert.All(recording.ReadSweeps(), sweep => Assert.Equal(0.1, sweep.DurationSeconds, 0.01));
        Assert.Contains("no odometry has yet tried", warnings.Single());
    }

    public void Dispose() => folder.Dispose();

    private Recording Open(ReadSettings? settings = null) =>
        Recordings.Open([folder.Path], settings, new RunContext { Note = notes.Add, Warn = warnings.Add });

    private Sweep FirstSweep(ReadSettings? settings = null)
    {
        var recording = Open(settings);
        DeskewTrial.Settle(recording, new());
        return recording.ReadSweeps().First();
    }

    private void Write(SimulatedDrive drive, bool takenAtOneInstant = false, bool backwards = false)
    {
        foreach (var (number, sweep) in drive.ReadSweeps().Index())
        {
            using BinaryWriter file = new(File.Create(folder[$"{number}.bin"]));
            Pose lidarFromWorld = drive.PoseAt(sweep.Middle).Inverse();
            foreach (int i in Enumerable.Range(0, sweep.Count).OrderBy(i => (backwards ? -1 : 1) * sweep.OffsetSeconds[i]))
            {
                Vec3 point = takenAtOneInstant
                    ? lidarFromWorld * drive.PointInWorld(sweep, i)
                    : new(sweep.X[i], sweep.Y[i], sweep.Z[i]);
                Array.ForEach([point.X, point.Y, point.Z, 0], value => file.Write((float)value));
            }
        }
        File.WriteAllLines(folder["times.txt"], drive.SweepTimes.Select(time => time.ToString()));
    }

    private sealed class Wrapper(IRecording inner) : IRecording
    {
        public string Name => inner.Name;

        public IReadOnlyList<Lidar> Lidars => inner.Lidars;

        public IEnumerable<Sweep> ReadSweeps() => inner.ReadSweeps();

        public ImuLog? ReadImu() => null;
    }
}
