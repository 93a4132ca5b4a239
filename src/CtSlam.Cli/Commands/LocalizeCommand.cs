using System.CommandLine;
using CtSlam.Cli.Shell;
using CtSlam.Pipeline;

namespace CtSlam.Cli.Commands;

internal sealed class LocalizeCommand : CliCommand
{
    private readonly Argument<string[]> recording = CommonOptions.Recording();
    private readonly Option<string> map =
        new("--map") { HelpName = "RUN", Description = "A run or a merge. It is only read.", Required = true };
    private readonly Option<string> output = CommonOptions.Output("DIR", "The run folder to write.");
    private readonly RunFlags options;

    public LocalizeCommand()
        : base(
            "localize", "Find a new recording's trajectory in a saved map's frame.",
            "ctslam localize today.bag --map town -o today --no-map")
    {
        Add(recording);
        Add(map);
        Add(output);
        options = new(this, oneDrive: true);
    }

    public override ExitCode Execute(ParseResult call, Terminal terminal)
    {
        SlamResult result = Slam.Localize(
            call.GetRequiredValue(recording), call.GetRequiredValue(map), call.GetRequiredValue(output), options.Resolve(call),
            terminal.Context);
        return ResultText.Print(result, terminal);
    }
}
