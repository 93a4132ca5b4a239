using System.CommandLine;
using CtSlam.Cli.Shell;
using CtSlam.Evaluation;
using CtSlam.Execution;
using CtSlam.Formats;
using CtSlam.Formats.Maps;
using CtSlam.Formats.Poses;
using CtSlam.Formats.Runs;
using CtSlam.Odometry;
using CtSlam.Pipeline.Comparing;
using CtSlam.Pipeline.Guarding;
using CtSlam.Pipeline.Runs;
using CtSlam.Pipeline.Scoring;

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
    private readonly Option<string> models = new(VariantGrid.ModelsFlag)
    {
        HelpName = "a,b",
        Description = "By default all, unless something is varied.",
    };
    private readonly Option<string[]> vary = new(VariantGrid.VaryFlag)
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
        RunRequest request = new(call.GetRequiredValue(recording), call.GetRequiredValue(output), settings.Resolve(call), [])
        {
            Force = call.GetValue(force),
            Truth = call.GetValue(truth),
        };
        OdometrySettings shared = request.Settings.Odometry with { Detector = request.Settings.Texture.OpenDetector() };
        using IDisposable? detector = shared.Detector as IDisposable;
        VariantGrid grid = new(request.Settings with { Odometry = shared }, call.GetValue(models), call.GetValue(vary) ?? []);
        OutputGuard guard = ComparisonFolder.Guard(request, grid);

        RunContext context = terminal.Context;
        if (request.Settings.Gnss.Source is string fixes)
            context.Warn($"the fixes of {fixes} are not used, since compare runs the odometry alone.");
        PoseTable? truePoses = request.Truth is null ? null : FilePairing.ReadTruth(request.Truth, context);
        Recording opened = Recordings.Open(request.Inputs, request.Settings.Read, context);
        using IDisposable claim = OutputGuard.Claim(request.Output);
        guard.Clear();

        ComparisonFolder folder = new(request, opened, grid);
        terminal.BeginStage("compare");
        using Stream scratch = ScratchFile.In(request.Output);
        IReadOnlyList<Trial> trials = Comparison.Run(
            opened, grid.Variants, scratch, context, (trial, result) => folder.Keep(trial, result, truePoses, context));
        terminal.EndStage();
        foreach (Trial trial in trials.Where(trial => trial.Fault is not null))
            terminal.Warn($"{trial.Variant.Name}: {trial.Fault!.TrimEnd('.')}.");
        if (trials.Count > 0)
            Print(folder.Finish(trials, terminal.Warnings), request.Folder, terminal.Out);
        context.Cancellation.ThrowIfCancellationRequested();
        return trials.Any(trial => trial.Fault is null) ? ExitCode.Done : ExitCode.Untrusted;
    }

    private static void Print(PrintedTable summary, RunFolder folder, TextWriter writer)
    {
        writer.WriteLine(summary.ToMarkdown());
        foreach (string name in new[] { ComparisonFolder.CsvName, RunFolder.ReportName }.Where(folder.Has))
            writer.WriteLine($"{Path.GetFileNameWithoutExtension(name),-12}{folder.PathOf(name)}");
    }
}
