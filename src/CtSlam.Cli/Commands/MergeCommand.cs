using System.CommandLine;
using System.Diagnostics;
using CtSlam.Cli.Shell;
using CtSlam.Execution;
using CtSlam.Formats.Runs;
using CtSlam.Mapping;
using CtSlam.Pipeline.Guarding;
using CtSlam.Pipeline.Merging;
using CtSlam.Pipeline.Settings;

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

    /// <summary>Names each drive's trajectory and the map.</summary>
    public static ExitCode PrintResults(RunFolder folder, RunSummary summary, Terminal terminal)
    {
        foreach (DriveSummary drive in summary.Drives ?? [])
        {
            string poses = MergeLayout.FolderIn(folder, drive.Name).PathOf(RunFolder.TumName);
            terminal.Out.WriteLine(drive.Merged ? $"merged      {poses}" : $"left out    {drive.Name}");
        }
        return RunCommand.PrintResults(folder, summary, terminal);
    }

    public override ExitCode Execute(ParseResult call, Terminal terminal)
    {
        RunFolder folder = new(call.GetRequiredValue(output));
        RunSettings settings = new()
        {
            Stages = new() { Map = !call.GetValue(noMap), Report = !call.GetValue(noReport) },
            Map = new() { KeepMovers = call.GetValue(keepMovers) },
        };
        MergeSteps steps = new(call.GetRequiredValue(runs), folder, settings);
        steps.Check(call.GetValue(force));
        using IDisposable claim = OutputGuard.Claim(folder.Path);
        steps.Clear();

        RunContext context = terminal.Context;
        terminal.BeginStage("align");
        for (int run = 0; run < steps.RunCount; run++)
            steps.Align(run, context.PartOfProgress((double)run / steps.RunCount, (run + 1.0) / steps.RunCount));
        steps.Solve(context);
        terminal.BeginStage("map");
        long started = Stopwatch.GetTimestamp();
        steps.MapTiles(0, 1, context);
        RunSummary summary = steps.Finish(context, Stopwatch.GetElapsedTime(started).TotalSeconds);
        terminal.EndStage();
        return PrintResults(folder, summary, terminal);
    }
}
