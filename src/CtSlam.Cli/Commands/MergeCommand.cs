using System.CommandLine;
using CtSlam.Cli.Shell;
using CtSlam.Pipeline;

namespace CtSlam.Cli.Commands;

internal sealed class MergeCommand : CliCommand
{
    private readonly Argument<string[]> runs = new("RUN")
    {
        Description = "Run folders. The first gives the frame, unless one is itself a merge: that one stays as it is.",
        Arity = ArgumentArity.OneOrMore,
    };

    private readonly Option<string> output = CommonOptions.Output(
        "DIR", "The folder to write, which more runs can later be merged into.");
    private readonly Option<bool> noMap = new("--no-map") { Description = "Write only the trajectories." };
    private readonly Option<bool> noReport = new("--no-report") { Description = "Write no report." };
    private readonly Option<bool> keepMovers =
        new("--keep-movers") { Description = "Keep what one drive saw and another saw through." };
    private readonly Option<bool> force = CommonOptions.Force();

    public MergeCommand()
        : base(
            "merge", "Join runs into one map, with no shared frame or clock.", "ctslam merge monday tuesday -o town",
            "ctslam merge town friday -o town2")
    {
        Add(runs);
        Option[] options = [output, noMap, noReport, keepMovers, force, CommonOptions.Threads(), CommonOptions.Quiet()];
        Array.ForEach(options, Add);
    }

    public override ExitCode Execute(ParseResult call, Terminal terminal)
    {
        MergeOptions options = new()
        {
            Map = !call.GetValue(noMap),
            Report = !call.GetValue(noReport),
            KeepMovers = call.GetValue(keepMovers),
            Force = call.GetValue(force),
        };
        SlamResult result = Slam.Merge(call.GetRequiredValue(runs), call.GetRequiredValue(output), options, terminal.Context);
        return ResultText.Print(result, terminal);
    }
}
