using System.CommandLine;
using CtSlam.Cli.Shell;
using CtSlam.Pipeline.Scoring;

namespace CtSlam.Cli.Commands;

internal sealed class EvalCommand : CliCommand
{
    private readonly Argument<string> truth =
        new("TRUTH") { Description = "The true poses: a TUM, KITTI or EuRoC file, a run folder, or a KITTI raw drive." };
    private readonly Argument<string> estimate =
        new("ESTIMATE") { Description = "The poses to score, in any of the same forms." };
    private readonly Option<bool> scale =
        new("--scale") { Description = "Fit the estimate's scale too, as for a monocular camera." };
    private readonly Option<bool> json = CommonOptions.Json();

    public EvalCommand()
        : base(
            "eval", "Score a trajectory against the truth: ATE, RPE and KITTI's drift.",
            "ctslam eval truth.tum out", "ctslam eval kitti/poses/00.txt out --json")
    {
        Add(truth);
        Add(estimate);
        Add(scale);
        Add(json);
    }

    public override ExitCode Execute(ParseResult call, Terminal terminal)
    {
        Score score =
            Score.Of(call.GetRequiredValue(truth), call.GetRequiredValue(estimate), terminal.Context, call.GetValue(scale));
        if (call.GetValue(json))
            score.WriteJson(terminal.Out);
        else
            score.WriteText(terminal.Out);
        return ExitCode.Done;
    }
}
