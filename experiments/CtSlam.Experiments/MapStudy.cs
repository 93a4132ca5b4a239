using System.CommandLine;
using CtSlam.Cli.Shell;
using CtSlam.Execution;
using CtSlam.Formats;
using CtSlam.Formats.Maps;
using CtSlam.Formats.Runs;
using CtSlam.Geometry;
using CtSlam.Odometry;
using CtSlam.Pipeline;
using CtSlam.Pipeline.Settings;
using CtSlam.Sensors;
using CtSlam.Trajectories;

namespace CtSlam.Experiments;

/// <summary>What deskewing and removing movers do to a run's map, and what they cost.</summary>
internal sealed class MapStudy : CliCommand
{
    private readonly Argument<string> run = new("RUN") { Description = "A run folder whose recording is still in place." };
    private readonly Option<string> output = CommonOptions.Output("DIR", "Where the maps go, one folder a row.");

    public MapStudy()
        : base("map", "Map a run again: as it was, with movers, and without deskewing.", "experiments map out -o maps")
    {
        Add(run);
        Add(output);
        Add(CommonOptions.Threads());
    }

    public override ExitCode Execute(ParseResult call, Terminal terminal)
    {
        RunFolder folder = RunFolder.Open(call.GetRequiredValue(run));
        RunSummary summary = folder.ReadSummary();
        RunSettings settings = Slam.Open(folder.Path).Settings;
        Recording recording = Recordings.Open(summary.Inputs, settings.Read, terminal.Context);
        DeskewTrial.Settle(recording, terminal.Context);
        Trajectory trajectory = folder.ReadTrajectory();
        Pose[] extrinsics = [.. summary.Lidars.Select(lidar => lidar.BodyFromLidar)];

        terminal.Out.WriteLine(
            "| deskewed | movers | points | mean map entropy | plane thickness (mm) | CPU ms for 128,000 returns |");
        terminal.Out.WriteLine("|---|---|---|---|---|---|");
        foreach ((bool deskewed, bool keepMovers) in new[] { (true, true), (true, false), (false, true), (false, false) })
        {
            Counted counted = new(recording, deskewed);
            string path = Path.Combine(
                call.GetRequiredValue(output), $"{(deskewed ? "deskewed" : "skewed")}-{(keepMovers ? "kept" : "removed")}");
            TimeSpan before = Environment.CpuUsage.TotalTime;
            MapSummary map = RunMap.Build(path, counted, trajectory, extrinsics, settings.Map with { KeepMovers = keepMovers },
                new RunContext { Threads = terminal.Threads });
            double milliseconds = (Environment.CpuUsage.TotalTime - before).TotalMilliseconds * 128_000 / counted.Returns;
            terminal.Out.WriteLine($"| {(deskewed ? "yes" : "no")} | {(keepMovers ? "kept" : "removed")} | {map.Points} "
                + $"| {map.Crispness?.MeanMapEntropy:F3} | {map.Crispness?.PlaneThicknessMm:F1} | {milliseconds:F1} |");
        }
        return ExitCode.Done;
    }

    /// <summary>Counts the returns, and can take each sweep as fired all at once at its middle.</summary>
    private sealed class Counted(IRecording inner, bool deskewed) : IRecording
    {
        public long Returns { get; private set; }

        public string Name => inner.Name;

        public IReadOnlyList<Lidar> Lidars => inner.Lidars;

        public ImuLog? ReadImu() => inner.ReadImu();

        public IEnumerable<Sweep> ReadSweeps() => inner.ReadSweeps().Select(sweep =>
        {
            Returns += sweep.Count;
            if (!deskewed)
            {
                (sweep.Start, sweep.DurationSeconds) = (sweep.Middle, 0);
                sweep.OffsetSeconds.Clear();
            }
            return sweep;
        });
    }
}
