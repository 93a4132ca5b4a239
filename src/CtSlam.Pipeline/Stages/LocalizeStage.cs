using CtSlam.Execution;
using CtSlam.Formats.Runs;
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
        run.Summary.Gnss = new RunFolder(mapPath).ReadSummary().Gnss?.WithFixesOf(run.Summary.Gnss);
        run.Trajectory = outcome.Trajectory;
    }

    private Drive[] ReadMap() => [.. Member.Of(RunFolder.Open(mapPath)).Select(member => member.ReadDrive())];
}
