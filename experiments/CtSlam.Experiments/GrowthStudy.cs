using System.CommandLine;
using CtSlam.Cli.Shell;
using CtSlam.Execution;
using CtSlam.Refinement;
using CtSlam.Simulation;
using CtSlam.Simulation.Scenery;
using CtSlam.Trajectories;

namespace CtSlam.Experiments;

/// <summary>
/// How the cost of loops and refinement grows with a drive: through a larger town, and round the same block again and again.
/// </summary>
internal sealed class GrowthStudy : CliCommand
{
    private const int Factor = 10;
    private static readonly (int X, int Y)[] Lap = [(1, 0), (1, 1), (0, 1), (0, 0)];
    private readonly Option<int?> legs = CommonOptions.WholeNumber(
        "--legs", 8, "The shorter drives' length in blocks of 64 m; 8 by default.");

    public GrowthStudy()
        : base("growth", "Time loops and refinement on drives ten times as long as others.", "experiments growth --legs 34") =>
            Add(legs);

    public override ExitCode Execute(ParseResult call, Terminal terminal)
    {
        int shorter = call.GetValue(legs) ?? 8;
        RunContext context = new() { Threads = 1, Cancellation = terminal.Cancellation };
        // Compiling the code is no part of what is measured.
        Measure(Laps(5), context);
        terminal.Out.WriteLine("| drive | km | keyframes | loops | odometry and tracing (s of CPU) | loops (s) "
            + "| refinement (s) | growth of those two |");
        terminal.Out.WriteLine("|---|---|---|---|---|---|---|---|");
        (string, Func<int, SimulatedDrive>)[] drives = [("town", legs => Wander(legs, 14)), ("one block", Laps)];
        foreach ((string name, Func<int, SimulatedDrive> make) in drives)
        {
            double? first = null;
            foreach (int length in (int[])[shorter, Factor * shorter])
            {
                (string cells, double seconds) = Measure(make(length), context);
                terminal.Out.WriteLine(
                    $"| {name} | {length * Town.BlockMetres / 1000:F1} | {cells} | {seconds / (first ??= seconds):F1} |");
            }
        }
        return ExitCode.Done;
    }

    /// <summary>Round one pair of blocks after another, so that the share of revisits stays the same.</summary>
    public static SimulatedDrive Wander(int legs, double metresPerSecond)
    {
        IEnumerable<(int X, int Y)> Knot(int x) =>
            [(x + 1, 0), (x + 2, 0), (x + 2, 1), (x + 1, 1), (x, 1), (x, 0), (x + 1, 0), (x + 2, 0)];
        return new Town(1, blocks: legs / 4 + 1).Drive(
            Enumerable.Range(0, legs).SelectMany(i => Knot(2 * i)).Take(legs).Prepend((0, 0)), 1, metresPerSecond);
    }

    private static SimulatedDrive Laps(int legs) =>
        new Town(1, blocks: 1).Drive(Enumerable.Range(0, legs).Select(leg => Lap[leg % Lap.Length]).Prepend((0, 0)), 1, 14);

    private static (string Cells, double Seconds) Measure(SimulatedDrive truth, RunContext context)
    {
        TrackedDrive tracked = TrackedDrive.Of(truth, context);
        double started = TrackedDrive.CpuSeconds;
        (Trajectory closed, IReadOnlyList<Loop> loops) = LoopClosing.Run(tracked.Drive, context);
        double loopSeconds = TrackedDrive.CpuSeconds - started;
        tracked.Refine(closed, context).Result();
        double seconds = TrackedDrive.CpuSeconds - started;
        return (
            $"{tracked.Drive.SubmapSet.Keyframes.Count} | {loops.Count} | {tracked.OdometryCpuSeconds:F1} | {loopSeconds:F2} "
            + $"| {seconds - loopSeconds:F2}", seconds);
    }
}
