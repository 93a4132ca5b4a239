using CtSlam.Cli.Tests.Maps;
using CtSlam.Execution;
using CtSlam.Formats;
using CtSlam.Formats.Maps;
using CtSlam.Geometry;
using CtSlam.Pipeline;
using CtSlam.Pipeline.Deskewing;
using CtSlam.Pipeline.Settings;
using CtSlam.Sensors;
using CtSlam.Simulation;
using CtSlam.Trajectories;

namespace CtSlam.Cli.Tests.Pipeline;

/// <summary>The library's <c>Run</c>, <c>Deskew</c> and <c>Open</c>, as a user calls them.</summary>
public sealed class SlamTests(SmallRun small) : IClassFixture<SmallRun>, IDisposable
{
    private static readonly SimulatedDrive Drive = Scenes.HardBraking().WithResolution(32, 512) with { Seconds = 1.2 };
    private static readonly RunSettings OdometryOnly =
        new() { Stages = new() { Loops = false, Refine = false, Map = false, Report = false } };

    private readonly TemporaryFolder folder = new();

    private string Output => folder["out"];

    public void Dispose() => folder.Dispose();

    [Fact]
    public void ARunWritesWhatTheCommandWritesAndSaysHowFarItIs()
    {
        List<(string Stage, double Share)> progress = [];
        RunContext context = new()
        {
            Threads = 1,
            BeginStage = stage => progress.Add((stage, 0)),
            Progress = share => progress.Add((progress[^1].Stage, share)),
        };

        var result = Slam.Run([small.Recording], Output, context: context);

        small.AssertSameBytes(Output);
        Assert.True(result is { Finished: true, Verdict: { Trusted: true, Reasons: [] }, Sweeps: SmallRun.Sweeps, Loops: [] });
        string[] stages = ["read", "odometry", "loops", "refine", "map", "report"];
        Assert.Equal(stages, progress.Select(step => step.Stage).Intersect(stages));
        Assert.Contains(("odometry", 1), progress);
    }

    [Fact]
    public void AStoredRunGivesItsPosesAndItsMap()
    {
        var result = Slam.Open(small.Output);

        var (cloud, points) = (new Cloud(Path.Combine(small.Output, "map.ply")), result.ReadMapPoints().ToList());
        Assert.Equal([result.MapPointCount, result.MapPointCount], [points.Count, cloud.Positions.Count]);
        Assert.InRange(points.Zip(cloud.Positions, (point, stored) => (point.Position - stored).Length).Max(), 0, 1e-4);
        Assert.Equal(cloud["intensity"], points.Select(point => (double)point.Intensity));
        Assert.Equal(SmallRun.Sweeps, result.SweepTimes.Count(result.Trajectory.Covers));
        Assert.Equal(new(), result.Settings);
        Assert.Contains("not a run folder", Assert.Throws<InputException>(() => Slam.Open(small.Recording)).Message);
    }

    [Fact]
    public void AnOwnRecordingIsMappedOverItsRangeWithoutItsMissedRays()
    {
        var withMisses = new Altered(Drive, sweeps => sweeps.Select(sweep =>
        {
            for (var i = 0; i < sweep.Count; i += 7)
                (sweep.X[i], sweep.Y[i], sweep.Z[i]) = (i % 2 == 0 ? float.NaN : 0, 0, 0);
            return sweep;
        }));

        var result = Slam.Run(withMisses, Output, new() { Settings = new() { Read = new() { First = 2, Count = 9 } } });

        Assert.True(result.Verdict.Trusted);
        Assert.Equal(Drive.SweepTimes.Skip(2).Take(9), result.SweepTimes, (a, b) => Math.Abs(a - b) < 1e-6);
        var (first, last) = (result.SweepTimes[0], result.SweepTimes[^1]);
        Vec3 Travel(Func<Timestamp, Pose> poseAt) => (poseAt(first).Inverse() * poseAt(last)).Translation;
        Assert.InRange((Travel(result.Trajectory.PoseAt) - Travel(Drive.PoseAt)).Length, 0, 0.05);
        Assert.InRange(result.ReadMapPoints().Count(point => point.Position.Length < 120), 10_000, result.MapPointCount);
        Assert.True(File.Exists(folder["out/report.html"]));
    }

    [Fact]
    public void AnOwnModelGoesThroughEveryStage()
    {
        var made = Slam.Run(Drive, Output, new() { Settings = new() { Odometry = new() { Model = new Chords() } } });

        Assert.True(made is { Finished: true, MapPointCount: > 10_000, Trajectory.Model: Chords });
        Assert.IsType<Chords>(Slam.Open(Output, new Chords()).Trajectory.Model);
        Assert.Contains("\"chords\" is none of", Assert.Throws<InputException>(() => Slam.Open(Output).Trajectory).Message);
    }

    [Fact]
    public void TheVerdictAndTheWarningsComeAsDataAlsoFromAStoredRun()
    {
        // A silence of an hour is more than any motion model bridges.
        var interrupted = new Altered(Drive with { Imu = null }, sweeps => sweeps.Select((sweep, i) =>
        {
            sweep.Start += i < 8 ? 0 : 3600;
            return sweep;
        }));
        List<string> heard = [], doubts = [];
        RunContext context = new() { Warn = heard.Add, Distrust = doubts.Add };

        var made = Slam.Run(interrupted, Output, new() { Settings = OdometryOnly }, context);

        Assert.NotEmpty(doubts);
        foreach (var result in new[] { made, Slam.Open(Output) })
        {
            Assert.False(result.Verdict.Trusted);
            Assert.Equal(doubts, result.Verdict.Reasons);
            Assert.Equal(heard.Concat(doubts).Order(), result.Warnings.Order());
            Assert.Contains(result.Verdict.WeakSpans, span => !span.Trusted && span.Cause.Contains("no sweeps"));
        }
    }

    [Fact]
    public void ACancelledRunKeepsItsResultsSoFarAndResumes()
    {
        using var stop = new CancellationTokenSource();
        void CancelAtTheMap(string stage)
        {
            if (stage == "map")
                stop.Cancel();
        }
        RunContext context = new() { Cancellation = stop.Token, BeginStage = CancelAtTheMap };

        var thrown = Assert.Throws<RunInterruptedException>(() => Slam.Run([small.Recording], Output, context: context));

        Assert.Equal(stop.Token, thrown.CancellationToken);
        Assert.True(Slam.Open(Output) is { Finished: false, SweepTimes.Count: SmallRun.Sweeps, MapPointCount: 0 });
        Assert.True(Slam.Run([small.Recording], Output, new() { Resume = true }).Finished);
        small.AssertSameBytes(Output);
    }

    [Fact]
    public void NoCallWritesOverARecordingOrAFinishedRun()
    {
        var (opened, scans) = (Recordings.Open([small.Recording]), Path.Combine(small.Recording, "scans"));
        var motion = MotionSource.FromFile(small.Output);
        string[] before = [.. Directory.GetFiles(small.Recording, "*", SearchOption.AllDirectories).Order()];
        foreach (var recording in new IRecording[] { opened, new Altered(opened, sweeps => sweeps) })
        {
            Assert.Throws<InputException>(() => Slam.Run(recording, small.Recording, new() { Force = true }));
            Assert.Throws<InputException>(() => Slam.Run(recording, scans, new() { Force = true }));
            Assert.Throws<InputException>(() => Slam.Localize(recording, small.Output, scans, new() { Force = true }));
            Assert.Throws<InputException>(() => Slam.Deskew(recording, motion, scans, new() { Force = true }));
            Assert.Contains("finished run", Assert.Throws<InputException>(() => Slam.Run(recording, small.Output)).Message);
        }
        Assert.Equal(before, Directory.GetFiles(small.Recording, "*", SearchOption.AllDirectories).Order());
    }

    [Fact]
    public void SettingsThatCannotApplyAndBrokenRecordingsAreRefused()
    {
        string Refusal(IRecording recording, RunSettings settings) =>
            Assert.Throws<InputException>(() => Slam.Run(recording, Output, new() { Settings = settings })).Message;

        Assert.Contains("odometry.features cannot be '-1'", Refusal(Drive, new() { Odometry = new() { Features = -1 } }));
        Assert.Contains("gnss.sigma_metres cannot be 'NaN'", Refusal(Drive, new() { Gnss = new() { SigmaMetres = double.NaN } }));
        Assert.Contains("only First, Count and Exclude", Refusal(Drive, new() { Read = new() { MotionCompensated = true } }));
        Assert.Contains("open already", Refusal(Recordings.Open([small.Recording]), new() { Read = new() { Count = 3 } }));
        Assert.False(Directory.Exists(Output));
        Assert.Contains("sweep 1: it ends before", Refusal(new Altered(Drive, sweeps => sweeps.Reverse()), OdometryOnly));
    }

    [Fact]
    public void AnOwnRecordingIsDeskewedByATrajectoryInMemory()
    {
        var firstPart = Trajectory.Fit([.. Drive.TruePoses().Where(pose => pose.Time < Drive.Start + 0.85)]);
        var motion = MotionSource.FromTrajectory(firstPart);

        var result = Slam.Deskew(Drive, motion, Output, new() { Reference = DeskewReference.World, Read = new() { First = 1 } });

        Assert.Equal((7, 4, 3, 4), (result.Written, result.Refused, result.Missed, result.Warnings.Count));
        using var sweep = Drive.Trace(5);
        var written = new Cloud(folder["out/000005.ply"]).Positions;
        Assert.Equal(sweep.Count, written.Count);
        Assert.InRange(written.Select((point, i) => (point - Drive.PointInWorld(sweep, i)).Length).Max(), 0, 0.01);
    }

    private sealed class Chords : TrajectoryModel
    {
        public override string Name => "chords";

        public override int KnotsPerSegment => 2;

        public override bool HasAcceleration => false;

        public override Pose PoseAt(ReadOnlySpan<Knot> knots, double spacingSeconds, double fraction) =>
            knots[0].Pose.Plus(fraction * knots[1].Pose.Minus(knots[0].Pose));
    }

    private sealed class Altered(IRecording inner, Func<IEnumerable<Sweep>, IEnumerable<Sweep>> change) : IRecording
    {
        public string Name => inner.Name;

        public IReadOnlyList<Lidar> Lidars => inner.Lidars;

        public IEnumerable<Sweep> ReadSweeps() => change(inner.ReadSweeps());

        public ImuLog? ReadImu() => inner.ReadImu();
    }
}
