using System.CommandLine;
using CtSlam.Cli.Shell;
using CtSlam.Formats.Runs;
using CtSlam.Pipeline.Simulating;
using CtSlam.Simulation;

namespace CtSlam.Experiments;

/// <summary>Whether time a sweep and memory stay the same on a long drive as on its first tenth.</summary>
internal sealed class LengthStudy : CliCommand
{
    private const double MetresPerSecond = 10;
    private readonly Option<string> output = CommonOptions.Output("DIR", "Where the scans and the runs go: 200 MB a minute.");
    private readonly Option<int?> minutes = CommonOptions.WholeNumber("--minutes", 1, "The drive's length; 30 by default.");

    public LengthStudy()
        : base("length", "Run a long simulated drive and its first tenth: time and memory.", "experiments length -o long")
    {
        Add(output);
        Add(minutes);
    }

    public override ExitCode Execute(ParseResult call, Terminal terminal)
    {
        string folder = call.GetRequiredValue(output);
        int length = call.GetValue(minutes) ?? 30;
        SimulatedDrive drive = GrowthStudy.Wander((int)(length * 60 * MetresPerSecond / 55), MetresPerSecond) with
        {
            Seconds = length * 60,
        };
        string scans = Path.Combine(folder, $"scans-{length}");
        if (!Directory.Exists(Path.Combine(scans, "scans")))
            SimulatedFolder.Write(drive, scans, force: true, terminal.Context);

        terminal.Out.WriteLine("| stages | minutes | ms a sweep | ms of CPU a sweep | peak memory (MB) | loops | ATE (m) |");
        terminal.Out.WriteLine("|---|---|---|---|---|---|---|");
        foreach ((string name, string[] flags) in new (string, string[])[] { ("odometry", ["--odometry-only"]), ("all", []) })
        {
            foreach (int share in (int[])[10, 1])
            {
                int sweeps = drive.Lidars[0].ExpectedSweeps / share;
                RunFolder run = new(Path.Combine(folder, $"{name}-{sweeps}"));
                Usage usage = Usage.Of(
                    ["run-job", scans, run.Path, "--count", $"{sweeps}", "--force", "--quiet", .. flags],
                    terminal.Cancellation);
                RunSummary summary = run.ReadSummary();
                terminal.Out.WriteLine(
                    $"| {name} | {(double)length / share:G3} | {1000 * summary.Seconds["total"] / sweeps:F2} "
                    + $"| {1000 * usage.CpuSeconds / sweeps:F2} | {usage.PeakMegabytes:F0} | {summary.Loops.Count} "
                    + $"| {TrackedDrive.ErrorMetres(drive, run.ReadTrajectory()):F3} |");
            }
        }
        return ExitCode.Done;
    }
}
