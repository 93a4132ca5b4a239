using System.CommandLine;
using CtSlam.Cli.Shell;
using CtSlam.Evaluation;
using CtSlam.Execution;
using CtSlam.Pipeline;
using CtSlam.Pipeline.Scoring;

namespace CtSlam.Experiments;

/// <summary>Errors on real drives, beside those of another system's trajectories.</summary>
internal sealed class AccuracyBenchmark : CliCommand
{
    private const int PathsOfDrive = 3;
    private readonly Argument<string[]> paths =
        new("PATH") { Description = "For each drive: its recording, its truth and the peer's trajectory." };
    private readonly Option<string> output = CommonOptions.Output("DIR", "Where the runs go, one folder a drive.");
    private readonly RunFlags options;

    public AccuracyBenchmark()
        : base("accuracy", "Run real drives, and score them beside a peer's trajectories.",
            "experiments accuracy drive_sync drive_sync peer.tum -o runs --no-map --no-report")
    {
        Add(paths);
        Add(output);
        options = new(this);
    }

    public override ExitCode Execute(ParseResult call, Terminal terminal)
    {
        string[][] drives = [.. call.GetRequiredValue(paths).Chunk(PathsOfDrive)];
        if (drives is [] or [.., { Length: not PathsOfDrive }])
            throw new InputException("accuracy", null, "the paths do not come in threes", "Give recording, truth and peer.");

        terminal.Out.WriteLine("| drive | sweeps | path (m) | ATE (m) | peer's ATE (m) | ripple (deg/s) | trusted |");
        terminal.Out.WriteLine("|---|---|---|---|---|---|---|");
        foreach ((int number, string[] drive) in drives.Index())
        {
            terminal.ForgetMessages();
            string folder = Path.Combine(call.GetRequiredValue(output), $"{number}");
            SlamResult run = Slam.Run([drive[0]], folder, options.Resolve(call), terminal.Context);
            TrajectoryErrors own = Score.Of(drive[1], folder, terminal.Context).Errors;
            TrajectoryErrors peer = Score.Of(drive[1], drive[2], terminal.Context).Errors;
            double ripple = Ripple.RadiansPerSecond(run.Trajectory);
            terminal.Out.WriteLine(
                $"| {Path.GetFileName(drive[0])} | {run.Sweeps} | {own.PathMetres:F0} | {own.AteMetres:F3} "
                + $"| {peer.AteMetres:F3} | {double.RadiansToDegrees(ripple):F2} | {(run.Verdict.Trusted ? "yes" : "no")} |");
        }
        return ExitCode.Done;
    }
}
