using System.CommandLine;
using CtSlam.Cli.Shell;
using CtSlam.Evaluation;
using CtSlam.Geometry;
using CtSlam.Intensity;
using CtSlam.Odometry;
using CtSlam.Pipeline.Settings;
using CtSlam.Sensors;
using CtSlam.Simulation;
using CtSlam.Trajectories;
using MathNet.Numerics.Statistics;

namespace CtSlam.Experiments;

/// <summary>Keypoint detectors in the simulated tunnel: the tracker alone against the truth, and the whole odometry.</summary>
internal sealed class KeypointStudy : CliCommand
{
    private const double TunnelMetres = 200, SpeedErrorMetresPerSecond = 1;
    private readonly Option<string> model =
        new("--model") { HelpName = "FILE.onnx", Description = "SuperPoint; build with -p:SuperPoint=true." };
    private readonly Option<int?> seeds = CommonOptions.WholeNumber("--seeds", 1, "How many tunnels; by default, 3.");

    public KeypointStudy()
        : base("keypoints", "Compare the built-in keypoint detector with SuperPoint and with none.",
            "experiments keypoints --model sp.onnx")
    {
        Add(model);
        Add(seeds);
    }

    public override ExitCode Execute(ParseResult call, Terminal terminal)
    {
        IKeypointDetector? superPoint = new TextureSettings { SuperpointModel = call.GetValue(model) }.OpenDetector();
        using IDisposable? loaded = superPoint as IDisposable;
        List<(string Name, IKeypointDetector Detector)> detectors =
            [("none", new NoKeypoints()), ("built-in", new CornerDetector())];
        if (superPoint is not null)
            detectors.Add(("SuperPoint", superPoint));

        terminal.Out.WriteLine(
            "| lidar | detector | matches a sweep | mean baseline (m) | median error (mm) | worst scale error (%) "
            + "| ATE by seed (m) | CPU a sweep (ms) |\n|---|---|---|---|---|---|---|---|");
        foreach ((int beams, int columns) in new[] { (32, 512), (64, 1024) })
        {
            SimulatedDrive[] drives =
                [.. Enumerable.Range(1, call.GetValue(seeds) ?? 3).Select(seed =>
                    Scenes.Tunnel(seed, TunnelMetres).WithResolution(beams, columns))];
            foreach ((string name, IKeypointDetector detector) in detectors)
            {
                Tracked[] tracked = [.. drives.Select(drive => Track(drive, detector))];
                string ates = string.Join(", ", drives.Select(drive => $"{AteMetres(drive, detector, terminal):F3}"));
                terminal.Out.WriteLine($"| {beams} x {columns} | {name} | {Describe(tracked)} | {ates} "
                    + $"| {tracked.Sum(one => one.CpuMilliseconds) / tracked.Sum(one => one.Sweeps):F1} |");
            }
        }
        return ExitCode.Done;
    }

    private static string Describe(Tracked[] tracked)
    {
        (double Error, double Travel)[] all = [.. tracked.SelectMany(one => one.Matches)];
        if (all.Length == 0)
            return "0 | | |";
        double scale =
            tracked.Max(one => Math.Abs(one.Matches.Sum(match => match.Error) / one.Matches.Sum(match => match.Travel)));
        return $"{all.Length / (double)tracked.Sum(one => one.Sweeps):F0} | {all.Average(match => match.Travel):F1} "
            + $"| {1000 * all.Select(match => Math.Abs(match.Error)).Median():F1} | {100 * scale:F3}";
    }

    /// <summary>Inside the tunnel, given the true poses but for a wrong speed along it.</summary>
    private static Tracked Track(SimulatedDrive drive, IKeypointDetector detector)
    {
        Tracked tracked = new();
        TextureTracker tracker = new(detector);
        foreach ((int index, Timestamp _) in drive.SweepTimes.Index().Where(sweep => IsInside(sweep.Item)))
        {
            using Sweep sweep = drive.Trace(index);
            TimeSpan before = Environment.CpuUsage.TotalTime;
            IReadOnlyList<TextureMatch> matches = tracker.Track(sweep, Estimate, Vec3.UnitX);
            tracked.CpuMilliseconds += (Environment.CpuUsage.TotalTime - before).TotalMilliseconds;
            tracked.Sweeps++;
            tracked.Matches.AddRange(matches.Select(match =>
                (Along(match.Now) - Along(match.Earlier),
                    Along(match.Now with { PointInLidar = default }) - Along(match.Earlier with { PointInLidar = default }))));
        }
        return tracked;

        bool IsInside(Timestamp time) => drive.PoseAt(time).Translation.X is > 0 and < TunnelMetres;

        double Along(Observation observation) => (drive.PoseAt(observation.Time) * observation.PointInLidar).X;

        Pose Estimate(Timestamp time) =>
            new Pose(Rotation.Identity, SpeedErrorMetresPerSecond * (time - drive.Start) * Vec3.UnitX) * drive.PoseAt(time);
    }

    private static double AteMetres(SimulatedDrive drive, IKeypointDetector detector, Terminal terminal)
    {
        OdometryResult result =
            LidarOdometry.Run(drive, new() { Detector = detector }, new() { Cancellation = terminal.Cancellation });
        terminal.Cancellation.ThrowIfCancellationRequested();
        return TrajectoryErrors.Between(Poses(drive.PoseAt), Poses(result.Trajectory.PoseAt)).AteMetres;

        StampedPose[] Poses(Func<Timestamp, Pose> poseAt) =>
            [.. result.SweepTimes.Select(time => new StampedPose(time, poseAt(time)))];
    }

    private sealed class Tracked
    {
        public List<(double Error, double Travel)> Matches { get; } = [];

        public int Sweeps { get; set; }

        public double CpuMilliseconds { get; set; }
    }

    private sealed class NoKeypoints : IKeypointDetector
    {
        public IReadOnlyList<Keypoint> Detect(IntensityImage image) => [];
    }
}
