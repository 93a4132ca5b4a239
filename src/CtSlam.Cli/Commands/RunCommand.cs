using System.CommandLine;
using CtSlam.Cli.Shell;
using CtSlam.Pipeline;
using CtSlam.Pipeline.Settings;

namespace CtSlam.Cli.Commands;

internal sealed class RunCommand : CliCommand
{
    private readonly Argument<string[]> recording = CommonOptions.Recording();
    private readonly Option<string> output = CommonOptions.Output("DIR", "The run folder to write.");
    private readonly Option<string> truth =
        new("--truth") { HelpName = "FILE", Description = "True poses, for the report to compare with." };
    private readonly Option<string> from = new("--from")
    {
        HelpName = "RUN",
        Description = "Begin with a finished run's settings, and take over each of its stages that the flags leave as it was.",
    };
    private readonly RunFlags options;

    public RunCommand()
        : base(
            "run", "Turn a recording into a trajectory, a map and a report.",
            "ctslam run drive.bag -o out", "ctslam run kitti/sequences/00 -o out --odometry-only --count 500")
    {
        Add(recording);
        Add(output);
        options = new(this, oneDrive: true);
        Add(from);
        Add(truth);
    }

    public override ExitCode Execute(ParseResult call, Terminal terminal)
    {
        string? source = call.GetValue(from);
        RunOptions flagged = options.Resolve(call, source is null ? null : SettingsOf(source));
        RunOptions chosen = flagged with { From = source, Truth = call.GetValue(truth) };
        SlamResult result = Slam.Run(call.GetRequiredValue(recording), call.GetRequiredValue(output), chosen, terminal.Context);
        return ResultText.Print(result, terminal);
    }

    /// <summary>What a run did not write is no choice about its results, and no flag could ask for it again.</summary>
    private static RunSettings SettingsOf(string run)
    {
        RunSettings settings = Slam.Open(run).Settings;
        bool wasOdometryOnly = settings.Stages is { Loops: false, Refine: false, Map: false, Report: false };
        StageSettings stages = settings.Stages with { Map = true, Report = true };
        return settings with { Stages = wasOdometryOnly ? stages with { Loops = true, Refine = true } : stages };
    }
}
