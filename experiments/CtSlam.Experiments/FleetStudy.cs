using System.CommandLine;
using CtSlam.Cli.Shell;
using CtSlam.Evaluation;
using CtSlam.Formats.Maps;
using CtSlam.Formats.Runs;
using CtSlam.Geometry;
using CtSlam.Pipeline;
using CtSlam.Pipeline.Guarding;
using CtSlam.Pipeline.Merging;
using CtSlam.Simulation;
using CtSlam.Simulation.Scenery;

namespace CtSlam.Experiments;

/// <summary>Merges more and more drives through one town, each step in a process of its own as on a cluster.</summary>
internal sealed class FleetStudy : CliCommand
{
    private const int Legs = 6, MapSamples = 400_000;

    /// <summary>Every map is scored over the same ground: this near to the first drive.</summary>
    private const double ScoredMetres = 25;

    private static readonly int[] Counts = [1, 2, 5, 20];
    private static readonly Town Town = new(seed: 1, blocks: 2);
    private readonly Option<string> output = CommonOptions.Output(
        "DIR", "Where the runs and the merges go. Runs that are there are kept.");

    public FleetStudy()
        : base("fleet", "Merge 1, 2, 5 and 20 simulated drives: time, memory and map error.", "experiments fleet -o fleet") =>
            Add(output);

    public override ExitCode Execute(ParseResult call, Terminal terminal)
    {
        string folder = call.GetRequiredValue(output);
        SimulatedDrive[] drives = [.. Enumerable.Range(0, Counts[^1]).Select(DriveOf)];
        string[] runs = [.. drives.Select((drive, i) => Run(drive, Path.Combine(folder, $"drive-{i:D2}"), terminal))];
        terminal.Out.WriteLine(
            "| drives | merged | km | align (s of CPU) | solve (s) | map (s) | largest job (MB) | submaps (MB) "
            + "| trajectory error (mm RMS) | map error (mm, median) |");
        terminal.Out.WriteLine("|---|---|---|---|---|---|---|---|---|---|");
        foreach (int count in Counts)
        {
            RunFolder merge = new(Path.Combine(folder, $"merge-{count:D2}"));
            new MergeSteps(runs[..count], merge, new()).Clear();
            Usage Job(string step, int index = 0) =>
                Usage.Of(["fleet-job", step, $"{index}", merge.Path, .. runs[..count]], terminal.Cancellation);
            Usage[] align = [.. Enumerable.Range(1, count - 1).Select(run => Job("align", run))];
            Usage solve = Job("solve"), tiles = Job("tiles"), finish = Job("finish");
            double submapBytes = Directory.GetFiles(
                merge.PathOf(MergeLayout.DrivesName), "*.bin", SearchOption.AllDirectories)
                .Sum(file => new FileInfo(file).Length);
            terminal.Out.WriteLine(
                $"| {count} | {Member.Of(merge).Length} | {count * Legs * Town.BlockMetres / 1000:F1} "
                + $"| {align.Sum(job => job.CpuSeconds):F1} | {solve.CpuSeconds:F1} "
                + $"| {tiles.CpuSeconds + finish.CpuSeconds:F1} "
                + $"| {align.Concat([solve, tiles, finish]).Max(job => job.PeakMegabytes):F0} | {submapBytes / 1e6:F0} "
                + $"| {Errors(merge, drives)} |");
        }
        return ExitCode.Done;
    }

    /// <summary>
    /// Two kinds of lidar with 3 cm of noise, each on its own clock; every other drive goes backwards.
    /// </summary>
    private static SimulatedDrive DriveOf(int i)
    {
        IEnumerable<(int X, int Y)> route = Town.Wander(Legs, i);
        return Town.Drive(i % 2 == 0 ? route : route.Reverse(), i, 14) with
        {
            Start = Timestamp.FromSeconds(1e6 * (i + 1)),
            LidarModels = [new() { Beams = i % 3 == 2 ? 16 : 32, Columns = i % 3 == 2 ? 1024 : 512, RangeNoiseMetres = 0.03 }],
        };
    }

    private static string Run(SimulatedDrive drive, string folder, Terminal terminal)
    {
        if (RunFiles.SummaryIn(new(folder))?.Status == RunStatus.Finished)
            return folder;
        terminal.ForgetMessages();
        Slam.Run(drive, folder, new() { Settings = new() { Stages = new() { Report = false } } }, terminal.Context);
        return folder;
    }

    /// <summary>Under the one alignment that fits the first drive.</summary>
    private static string Errors(RunFolder merge, SimulatedDrive[] drives)
    {
        Pose trueFromMap = TruthAlignment.World(TrackedDrive.Pairs(drives[0], merge.ReadTrajectory()));
        double trajectoryError =
            Math.Sqrt(merge.ReadSummary().Drives!.Zip(drives).Where(pair => pair.First.Merged).Average(pair =>
            Math.Pow(
                TrackedDrive.ErrorMetres(pair.Second, MergeLayout.FolderIn(merge, pair.First.Name).ReadTrajectory(), trueFromMap),
                2)));
        Vec3[] path = [.. drives[0].SweepTimes.Where((_, i) => i % 5 == 0).Select(time => drives[0].PoseAt(time).Translation)];
        double[] distances = [.. RunMap.Sample(merge.Path, MapSamples)
            .Select(point => trueFromMap * point.Position)
            .Where(point => Array.Exists(path, at => (at - point).Length < ScoredMetres))
            .Select(point => Town.World.DistanceTo(point))
            .Order()];
        return $"{1000 * trajectoryError:F1} | {1000 * distances[distances.Length / 2]:F2}";
    }
}
