using System.CommandLine;
using CtSlam.Cli.Shell;
using CtSlam.Execution;
using CtSlam.Geometry;
using CtSlam.Refinement;
using CtSlam.Simulation;
using CtSlam.Simulation.Scenery;
using CtSlam.Trajectories;

namespace CtSlam.Experiments;

/// <summary>
/// The error, with no alignment, of drives placed by poor fixes: 1 Hz, 2 m of noise, five jumps of 30 m and an outage of 20 s.
/// </summary>
internal sealed class GnssStudy() : CliCommand(
    "gnss", "Place simulated drives by noisy fixes with jumps and an outage.", "experiments gnss")
{
    private const int Seeds = 5, Jumps = 5, OutageSeconds = 20;
    private const double SigmaMetres = 2, JumpMetres = 30;
    private static readonly Vec3 Antenna = new(-0.8, 0.3, 0.4);
    private static readonly Pose EnuFromTrue = new(Rotation.Exp(new(0, 0, 2)), new(120, -80, 15));

    public override ExitCode Execute(ParseResult call, Terminal terminal)
    {
        RunContext context = new() { Cancellation = terminal.Cancellation };
        Town town = new(seed: 1);
        terminal.Out.WriteLine("| drive | seconds | mean error (m RMS) | worst seed | jumps found |");
        terminal.Out.WriteLine("|---|---|---|---|---|");
        SimulatedDrive drive = town.Drive(town.Wander(14, 1), 1);
        foreach (SimulatedDrive truth in (SimulatedDrive[])[drive, drive with { Name = "town, no IMU", Imu = null }])
        {
            TrackedDrive tracked = TrackedDrive.Of(truth, context);
            Trajectory closed = LoopClosing.Run(tracked.Drive, context).Trajectory;
            (double Error, int Rejected)[] trials = [.. Enumerable.Range(1, Seeds).Select(seed =>
            {
                GlobalAlignment batch = tracked.Refine(closed, context);
                GnssFit fit = batch.Georeference(Fixes(truth, new(seed, 11)), Antenna, SigmaMetres)!;
                return (TrackedDrive.ErrorMetres(truth, batch.Result(), EnuFromTrue.Inverse()), fit.Rejected);
            })];
            terminal.Out.WriteLine(
                $"| {truth.Name} | {truth.Seconds:F0} | {trials.Average(trial => trial.Error):F2} "
                + $"| {trials.Max(trial => trial.Error):F2} "
                + $"| {trials.Sum(trial => trial.Rejected)} of {Seeds * Jumps} |");
        }
        return ExitCode.Done;
    }

    private static PositionFix[] Fixes(SimulatedDrive truth, Noise noise)
    {
        int outage = (int)noise.Between(0, truth.Seconds - OutageSeconds);
        Timestamp[] times = [.. Enumerable.Range(0, (int)truth.Seconds - 1)
            .Where(second => second < outage || second >= outage + OutageSeconds)
            .Select(second => truth.Start + second + 0.5)];
        HashSet<Timestamp> jumps = [.. times.OrderBy(_ => noise.Between(0, 1)).Take(Jumps)];
        Vec3 Error(Timestamp time) =>
            SigmaMetres * noise.NormalVector() + (jumps.Contains(time) ? JumpMetres : 0) * noise.NormalVector().Normalized();
        return [.. times.Select(time => new PositionFix(time, EnuFromTrue * (truth.PoseAt(time) * Antenna) + Error(time)))];
    }
}
