using System.CommandLine;
using CtSlam.Cli.Shell;
using CtSlam.Execution;
using CtSlam.Pipeline.Simulating;
using CtSlam.Simulation;
using CtSlam.Simulation.Sensors;

namespace CtSlam.Cli.Commands;

internal sealed class SimulateCommand : CliCommand
{
    private const int MostBeams = 256, MostColumns = 8192, MostSweeps = 36_000;
    private static readonly string SceneNames = string.Join(", ", Scenes.ByName.Keys);

    private readonly Argument<string> scene = new("SCENE") { Description = $"One of {SceneNames}." };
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
        string name = call.GetRequiredValue(scene), folder = call.GetRequiredValue(output);
        if (!Scenes.ByName.TryGetValue(name, out Func<int, SimulatedDrive>? make))
            throw new InputException(name, null, "there is no such scene", $"Give one of {SceneNames}.");
        SimulatedDrive drive = make(call.GetValue(seed) ?? 1);
        drive = drive.WithResolution(
            AtMost(call, beams, MostBeams) ?? drive.FullResolution.Beams,
            AtMost(call, columns, MostColumns) ?? drive.FullResolution.Columns);
        LidarModel lidar = drive.LidarModels[0];
        drive = drive with
        {
            Seconds = AtMost(call, count, MostSweeps) / lidar.SweepsPerSecond ?? drive.Seconds,
            Imu = call.GetValue(noImu) ? null : drive.Imu,
        };

        terminal.BeginStage("simulate");
        SimulatedFolder.Write(drive, folder, call.GetValue(force), terminal.Context);
        terminal.EndStage();
        terminal.Out.WriteLine($"sweeps      {drive.Lidars[0].ExpectedSweeps}, of {lidar.Beams} x {lidar.Columns}");
        terminal.Out.WriteLine($"recording   {folder}");
        terminal.Out.WriteLine($"truth       {Path.Combine(folder, SimulatedFolder.TruthName)}");
        return ExitCode.Done;
    }

    private static int? AtMost(ParseResult call, Option<int?> option, int most) =>
        call.GetValue(option) is { } value && value > most
            ? throw new InputException(option.Name, null, $"{value} is more than can be simulated", $"Give at most {most}.")
            : call.GetValue(option);
}
