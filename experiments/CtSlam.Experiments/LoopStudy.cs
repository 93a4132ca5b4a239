using System.CommandLine;
using CtSlam.Cli.Shell;
using CtSlam.Execution;
using CtSlam.Geometry;
using CtSlam.Places;
using CtSlam.Refinement;
using CtSlam.Simulation;
using CtSlam.Simulation.Scenery;
using CtSlam.Trajectories;

namespace CtSlam.Experiments;

/// <summary>Precision and recall of loops on simulated drives, and what closing them and refining does to the error.</summary>
internal sealed class LoopStudy : CliCommand
{
    /// <summary>A submap is a revisit if its middle comes this near to where the drive was at least so long before.</summary>
    private const double RevisitMetres = 10, RevisitSeconds = 12;

    /// <summary>A drive whose odometry is further off counts as lost: it enters the precision, and no other figure.</summary>
    private const double LostMetres = 5;

    private static readonly PoseTolerance TrueConstraint = new(0.2, 0.01);

    private static readonly (string Name, Func<int, SimulatedDrive> Make)[] Drives =
    [
        ("town, 32 beams, IMU", Wander),
        ("town, 16 beams, no IMU", seed => Wander(seed).WithResolution(16, 900) with { Imu = null }),
        ("back the other way", seed => new Town(seed, 2).Drive([(0, 0), (2, 0), (2, 1), (1, 1), (1, 0), (0, 0)], seed, 14)),
        ("identical houses", Scenes.AlikeHouses),
        ("highway", seed => Scenes.Highway(seed)),
        ("tunnel", seed => Scenes.Tunnel(seed)),
    ];

    private readonly Option<int?> seeds = CommonOptions.WholeNumber("--seeds", 1, "How many worlds of each kind; 3 by default.");

    public LoopStudy()
        : base(
            "loops", "Precision and recall of loops, and the error before and after refinement.",
            "experiments loops --seeds 3") => Add(seeds);

    public override ExitCode Execute(ParseResult call, Terminal terminal)
    {
        terminal.Out.WriteLine("| drive | loops | false | lost | revisits | with a loop | odometry ATE (mm) | refined (mm) |");
        terminal.Out.WriteLine("|---|---|---|---|---|---|---|---|");
        RunContext context = new() { Cancellation = terminal.Cancellation };
        foreach ((string name, Func<int, SimulatedDrive> make) in Drives)
        {
            Row[] rows = [.. Enumerable.Range(1, call.GetValue(seeds) ?? 3).Select(seed => Measure(make(seed), context))];
            Row[] tracked = [.. rows.Where(row => row.Before < LostMetres)];
            string errors = tracked.Length == 0
                ? " | "
                : $"{1000 * tracked.Average(row => row.Before):F1} | {1000 * tracked.Average(row => row.After):F1}";
            terminal.Out.WriteLine(
                $"| {name} | {rows.Sum(row => row.Loops)} | {rows.Sum(row => row.False)} | {rows.Length - tracked.Length} "
                + $"| {tracked.Sum(row => row.Revisits)} | {tracked.Sum(row => row.Found)} | {errors} |");
        }
        return ExitCode.Done;
    }

    private static SimulatedDrive Wander(int seed)
    {
        Town town = new(seed, blocks: 2);
        return town.Drive(town.Wander(12, seed), seed, 14);
    }

    private static Row Measure(SimulatedDrive truth, RunContext context)
    {
        TrackedDrive tracked = TrackedDrive.Of(truth, context);
        Drive drive = tracked.Drive;
        IReadOnlyList<LoopConstraint> constraints = LoopDetector.Find(drive, [drive], context).Constraints;
        Trajectory refined = tracked.Refine(LoopClosing.Close(drive, constraints).Trajectory, context).Result();

        Pose TruePose(int submap) =>
            truth.PoseAt(drive.TimeOf(submap)) * new Pose(drive.Submaps[submap].BodyFromSubmap, Vec3.Zero);
        bool IsTrue(LoopConstraint loop) =>
            TrueConstraint.Covers(loop.TargetFromSubmap, TruePose(loop.TargetSubmap).Inverse() * TruePose(loop.Submap));
        int[] revisits = [.. Enumerable.Range(0, drive.Submaps.Count).Where(submap => truth.SweepTimes.Any(time =>
            drive.TimeOf(submap) - time > RevisitSeconds
                && (truth.PoseAt(time).Translation - TruePose(submap).Translation).Length < RevisitMetres))];
        return new(
            constraints.Count, constraints.Count(loop => !IsTrue(loop)), revisits.Length,
            revisits.Count(submap => constraints.Any(loop => loop.Submap == submap && IsTrue(loop))),
            TrackedDrive.ErrorMetres(truth, drive.Trajectory), TrackedDrive.ErrorMetres(truth, refined));
    }

    private sealed record Row(int Loops, int False, int Revisits, int Found, double Before, double After);
}
