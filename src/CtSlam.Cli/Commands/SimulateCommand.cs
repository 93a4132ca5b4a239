using System.CommandLine;
using CtSlam.Cli.Shell;
using CtSlam.Pipeline.Simulating;

namespace CtSlam.Cli.Commands;

internal sealed class SimulateCommand : CliCommand
{
    private readonly Argument<string> scene =
        new("SCENE") { Description = $"One of {string.Join(", ", Simulator.SceneNames)}." };
    private readonly Option<string> output = CommonOptions.Output("DIR", "The folder of scans to write.");
    private readonly Option<int?> seed = CommonOptions.WholeNumber("--seed", 0, "Picks scenery, sway and noise; by default, 1.");
    private readonly Option<int?> count =
        CommonOptions.WholeNumber("--count", 1, "How many sweeps; by default, the whole scene.");
    private readonly Option<int?> beams =
        CommonOptions.WholeNumber("--beams", 2, "The lidar's beams; in most scenes, 64.");
    private readonly Option<int?> columns =
        CommonOptions.WholeNumber("--columns", 16, "Firings a sweep; in most scenes, 1024.");
    private readonly Option<bool> noImu = new("--no-imu") { Description = "Write no IMU." };
    private readonly Option<bool> force = CommonOptions.Force();

    public SimulateCommand()
        : base(
            "simulate", "Write a simulated recording with its exact truth.",
            "ctslam simulate street -o drive", "ctslam simulate handheld -o walk --seed 7 --count 50 --beams 32")
    {
        Add(scene);
        foreach (Option option in (Option[])[output, seed, count, beams, columns, noImu, force])
            Add(option);
        Add(CommonOptions.Threads());
        Add(CommonOptions.Quiet());
    }

    public override ExitCode Execute(ParseResult call, Terminal terminal)
    {
        SimulationOptions options = new()
        {
            Seed = call.GetValue(seed) ?? 1,
            Sweeps = call.GetValue(count),
            Beams = call.GetValue(beams),
            Columns = call.GetValue(columns),
            Imu = !call.GetValue(noImu),
            Force = call.GetValue(force),
        };
        string folder = call.GetRequiredValue(output);
        (int Sweeps, int Beams, int Columns) made =
            Simulator.Write(call.GetRequiredValue(scene), folder, options, terminal.Context);
        terminal.EndStage();
        terminal.Out.WriteLine($"sweeps      {made.Sweeps}, of {made.Beams} x {made.Columns}");
        terminal.Out.WriteLine($"recording   {folder}");
        terminal.Out.WriteLine($"truth       {Path.Combine(folder, "truth.tum")}");
        return ExitCode.Done;
    }
}
