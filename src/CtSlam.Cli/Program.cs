using System.CommandLine;
using CtSlam.Cli.Commands;
using CtSlam.Cli.Shell;

namespace CtSlam.Cli;

internal static class Program
{
    public static CliCommand[] Commands() =>
    [
        new DemoCommand(),
        new RunCommand(),
        new InfoCommand(),
        new EvalCommand(),
        new ExportCommand(),
        new DeskewCommand(),
        new ColorizeCommand(),
        new CompareCommand(),
        new MergeCommand(),
        new LocalizeCommand(),
        new BatchCommand(),
        new BatchJobCommand(),
        new SimulateCommand(),
        new SettingsCommand(),
    ];

    /// <summary>Runs one call as the process would.</summary>
    public static ExitCode Run(string[] args, Terminal terminal)
    {
        Command root = new("ctslam", "Continuous-time lidar SLAM: a trajectory and a map from a recorded drive.");
        return CommandLine.Run(root, Commands(), args, terminal);
    }

    private static int Main(string[] args) => Terminal.OverConsole(terminal => Run(args, terminal));
}
