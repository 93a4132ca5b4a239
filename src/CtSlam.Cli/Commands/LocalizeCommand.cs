using System.CommandLine;
using CtSlam.Cli.Shell;
using CtSlam.Execution;
using CtSlam.Formats.Runs;
using CtSlam.Pipeline.Guarding;
using CtSlam.Pipeline.Merging;
using CtSlam.Pipeline.Runs;
using CtSlam.Pipeline.Stages;

namespace CtSlam.Cli.Commands;

internal sealed class LocalizeCommand : CliCommand
{
    private readonly Argument<string[]> recording = CommonOptions.Recording();
    private readonly Option<string> map =
        new("--map") { HelpName = "RUN", Description = "A run or a merge. It is only read.", Required = true };
    private readonly Option<string> output = CommonOptions.Output("DIR", "The run folder to write.");
    private readonly RunOptions options;

    public LocalizeCommand()
        : base(
            "localize", "Find a new recording's trajectory in a saved map's frame.",
            "ctslam localize today.bag --map town -o today --no-map")
    {
        Add(recording);
        Add(map);
        Add(output);
        options = new(this);
    }

    public override ExitCode Execute(ParseResult call, Terminal terminal)
    {
        string mapPath = call.GetRequiredValue(map);
        RunRequest request = options.Request(call, call.GetRequiredValue(recording), call.GetRequiredValue(output));
        Check(request, mapPath);
        List<IStage> stages = [.. request.Stages];
        stages.Insert(stages.FindIndex(stage => stage is RefineStage) + 1, new LocalizeStage(mapPath));
        RunSummary summary = RunPipeline.Run(request with { Stages = stages }, terminal.Context);
        terminal.EndStage();
        foreach (SpanSummary span in summary.Localization?.OnMap ?? [])
            terminal.Out.WriteLine($"on the map  from {span.FromTime.Seconds:F2} s to {span.ToTime.Seconds:F2} s");
        return RunCommand.PrintResults(request.Folder, summary, terminal);
    }

    private static void Check(RunRequest request, string mapPath)
    {
        if (RealPath.IsWithin(request.Output, mapPath) || RealPath.IsWithin(mapPath, request.Output))
            throw new InputException(
                request.Output, null, $"the results would be written among those of the map {mapPath}",
                "Choose a folder of their own with -o.");
        RunPipeline.OutputOf(request).KeepOffInputs(Member.Of(RunFolder.Open(mapPath)).SelectMany(member => member.Inputs()));
        RunSummary? earlier = request.Resume ? RunFiles.SummaryIn(request.Folder) : null;
        bool placedElsewhere = earlier?.Localization is { } localization
            ? RealPath.Of(localization.Map) != RealPath.Of(mapPath)
            : earlier?.Status is RunStatus.Finished || earlier?.Seconds.GetValueOrDefault("map") > 0;
        if (placedElsewhere)
            throw new InputException(
                request.Output, null, $"the run in it was not localised in {mapPath}, so it cannot be resumed",
                "Give --force in place of --resume.");
    }
}
