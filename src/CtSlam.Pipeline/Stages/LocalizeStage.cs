using CtSlam.Execution;
using CtSlam.Formats.Runs;
using CtSlam.Pipeline.Guarding;
using CtSlam.Pipeline.Merging;
using CtSlam.Pipeline.Runs;
using CtSlam.Places;
using CtSlam.Refinement;

namespace CtSlam.Pipeline.Stages;

/// <summary>Moves the run into a saved map's frame: a merge into that map, of which only the new trajectory is kept.</summary>
internal sealed class LocalizeStage(string mapPath) : IStage
{
    public string Name => "localize";

    // A map that is made again has another summary.
    public IEnumerable<string> Inputs => [new RunFolder(mapPath).PathOf(RunFolder.SummaryName)];

    /// <summary>Adds this stage to a run, unless that would write among the map's files or resume another map's run.</summary>
    public static RunRequest AddTo(RunRequest request, string mapPath)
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
        List<IStage> stages = [.. request.Stages];
        stages.Insert(stages.FindIndex(stage => stage is RefineStage) + 1, new LocalizeStage(mapPath));
        return request with { Stages = stages };
    }

    public void Check(RunState run, RunContext context) => ReadMap();

    public void Run(RunState run, RunContext context)
    {
        Drive drive = run.ReadDrive();
        Drive[] map = ReadMap();
        MergeInput newcomer = new(drive, LoopDetector.Find(drive, map, context), Member.LoopsOf(run.Summary), Held: false);
        MergeOutcome outcome = DriveMerging.Solve([.. map.Select(MergeInput.OfMap), newcomer])[^1];
        run.Summary.Localization = new(Path.GetFullPath(mapPath), MergeSummary.SpansOf(outcome));
        if (outcome.Trajectory is null)
        {
            string cause = outcome.Ambiguous ? "fits more than one place of" : "was not found on";
            context.Distrust($"the drive {cause} the map {mapPath}, so its trajectory is in a frame of its own.");
            return;
        }
        // The frame is now the map's, and so is its place on Earth, if it has one.
        RunSummary ofMap = new RunFolder(mapPath).ReadSummary();
        (run.Summary.Gnss, run.Summary.Grid) = (ofMap.Gnss?.WithFixesOf(run.Summary.Gnss), ofMap.Grid);
        (run.Summary.Control, run.Summary.ControlFit, run.Summary.Anchors) = ([], null, []);
        run.Trajectory = outcome.Trajectory;
        // How well the map itself is known is not recorded.
        run.Summary.Accuracy = new();
        File.Delete(run.Folder.PathOf(CovarianceFile.Name));
    }

    private Drive[] ReadMap() => [.. Member.Of(RunFolder.Open(mapPath)).Select(member => member.ReadDrive())];
}
