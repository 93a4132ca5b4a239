using System.CommandLine;
using CtSlam.Cli.Shell;
using CtSlam.Evaluation;
using CtSlam.Pipeline;
using CtSlam.Pipeline.Comparing;

namespace CtSlam.Cli.Commands;

internal sealed class CompareCommand : CliCommand
{
    private readonly Argument<string[]> recording = CommonOptions.Recording();
    private readonly Option<string> output =
        CommonOptions.Output("DIR", "Where the tables, the report and each variant's run go.");
    private readonly Option<string> truth = new("--truth")
    {
        HelpName = "FILE",
        Description = "True poses. Without them, crispness ranks.",
    };
    private readonly Option<string> models = new("--models")
    {
        HelpName = "a,b",
        Description = "By default all, unless something is varied.",
    };
    private readonly Option<string[]> vary = new("--vary")
    {
        HelpName = "key=a,b",
        Description = "An odometry setting's values. It may be repeated.",
    };
    private readonly Option<bool> force = CommonOptions.Force();
    private readonly SettingsOptions settings;

    public CompareCommand()
        : base(
            "compare", "Run the odometry on one drive under several models or settings.",
            "ctslam compare drive -o cmp --truth drive/truth.tum --no-imu",
            "ctslam compare drive -o cmp2 --models split,gp --vary knot_spacing_seconds=0.05,0.1 --vary use_imu=true,false")
    {
        Add(recording);
        foreach (Option option in (Option[])[output, truth, models, vary])
            Add(option);
        settings = new(this);
        foreach (Option option in (Option[])[force, CommonOptions.Threads(), CommonOptions.Quiet()])
            Add(option);
    }

    public override ExitCode Execute(ParseResult call, Terminal terminal)
    {
        RunOptions options =
            new() { Settings = settings.Resolve(call), Force = call.GetValue(force), Truth = call.GetValue(truth) };
        string folder = call.GetRequiredValue(output);
        (IReadOnlyList<Trial> trials, string table) = VariantComparison.Run(
            call.GetRequiredValue(recording), folder, call.GetValue(models), call.GetValue(vary), options, terminal.Context);
        terminal.EndStage();
        if (trials.Count > 0)
        {
            terminal.Out.WriteLine(table);
            ResultText.PrintFiles(folder, ["results.csv", "report.html"], terminal);
        }
        terminal.Cancellation.ThrowIfCancellationRequested();
        return trials.Any(trial => trial.Fault is null) ? ExitCode.Done : ExitCode.Untrusted;
    }
}
