using System.CommandLine;
using CtSlam.Cli.Shell;
using CtSlam.Pipeline;

namespace CtSlam.Cli.Commands;

internal sealed class RunCommand : CliCommand
{
    private readonly Argument<string[]> recording = CommonOptions.Recording();
    private readonly Option<string> output = CommonOptions.Output("DIR", "The run folder to write.");
    private readonly Option<string> truth =
        new("--truth") { HelpName = "FILE", Description = "True poses, for the report to compare with." };
    private readonly RunFlags options;

    public RunCommand()
        : base(
            "run", "Turn a recording into a trajectory, a map and a report.",
            "ctslam run drive.bag -o out", "ctslam run kitti/sequences/00 -o out --odometry-only --count 500")
    {
        Add(recording);
        Add(output);
        options = new(this, oneDrive: true);
        Add(truth);
    }

    public override ExitCode Execute(ParseResult call, Terminal terminal)
    {
        RunOptions chosen = options.Resolve(call) with { Truth = call.GetValue(truth) };
        SlamResult result = Slam.Run(call.GetRequiredValue(recording), call.GetRequiredValue(output), chosen, terminal.Context);
        return ResultText.Print(result, terminal);
    }
}
