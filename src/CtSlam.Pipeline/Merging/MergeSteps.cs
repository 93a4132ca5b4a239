using System.Diagnostics;
using CtSlam.Execution;
using CtSlam.Formats.Maps;
using CtSlam.Formats.Runs;
using CtSlam.Formats.Submaps;
using CtSlam.Mapping;
using CtSlam.Pipeline.Calls;
using CtSlam.Pipeline.Guarding;
using CtSlam.Pipeline.Settings;
using CtSlam.Places;
using CtSlam.Refinement;

namespace CtSlam.Pipeline.Merging;

/// <summary>
/// A merge as steps that talk only through files in its folder, so that each can be a job in a process of its own, and can be
/// repeated: <see cref="Align"/> for each run, <see cref="Solve"/>, <see cref="MapTiles"/> for each share, <see cref="Finish"/>.
/// </summary>
internal sealed class MergeSteps
{
    private readonly IReadOnlyList<string> runs;
    private readonly RunFolder folder;
    private readonly RunOutput output;
    private readonly RunSettings settings;
    private readonly MergePlan plan;
    private readonly Lazy<Drive>[] drives;
    private readonly Lazy<string[]> digests;

    /// <summary>Every step must be given the same runs in the same order.</summary>
    public MergeSteps(IReadOnlyList<string> runs, RunFolder folder, RunSettings settings)
    {
        (this.runs, this.folder, this.settings, plan) = (runs, folder, settings, new(runs));
        drives = [.. plan.Members.Select(member => new Lazy<Drive>(member.ReadDrive))];
        output = new(folder, OutputsOf([.. plan.Members.Select(member => member.Name)]));
        digests = new(() => LinksFile.Digests(plan.Members));
    }

    /// <summary>The files and folders that a merge of drives of these names may write.</summary>
    public static string[] OutputsOf(IReadOnlyList<string> names) =>
    [
        .. RunFolder.OwnNames, StoredMap.FolderName, .. names.SelectMany(MergeLayout.OutputsOf),
        .. names.Select((_, member) => LinksNameOf(member)),
    ];

    /// <summary>Every step in turn. Unusable runs, and a folder that must not be written, are refused first.</summary>
    public RunSummary RunAll(bool force, RunContext context)
    {
        output.KeepOffInputs(runs.Concat(plan.Members.SelectMany(member => member.Inputs())));
        foreach (Lazy<Drive> drive in drives)
            _ = drive.Value;
        plan.Members.ForEach(member => member.ReadSweepTimes());
        output.KeepOffResults(force);
        context.Cancellation.ThrowIfCancellationRequested();
        using IDisposable claim = OutputGuard.Claim(folder.Path);
        Clear();

        context.BeginStage("align");
        for (int run = 0; run < runs.Count; run++)
            Align(run, context.PartOfProgress((double)run / runs.Count, (run + 1.0) / runs.Count));
        Solve(context);
        context.BeginStage("map");
        long started = Stopwatch.GetTimestamp();
        MapTiles(0, 1, context);
        return Finish(context, Stopwatch.GetElapsedTime(started).TotalSeconds);
    }

    /// <summary>Removes an earlier merge from the folder. A kill at any moment leaves nothing that passes for finished.</summary>
    /// <param name="keepLinks">Keeps the pair alignments, each of which is used again only if its drives are the same.</param>
    public void Clear(bool keepLinks = false) => output.Clear(keepLinks ? MergeLayout.LinksName : null);

    /// <summary>Finds one run's submaps in the runs before it. It needs no other step's result.</summary>
    public void Align(int run, RunContext context) => Constraints(plan.MemberOf(run), context);

    /// <summary>
    /// Solves the graph of all submaps, and writes each merged drive and a summary. Any run not yet aligned is aligned first.
    /// </summary>
    public void Solve(RunContext context)
    {
        LinksFile[] links = [.. plan.Members.Select((_, member) => Constraints(member, context))];
        long started = Stopwatch.GetTimestamp();
        RunSummary[] summaries = [.. plan.Members.Select(member => member.Folder.ReadSummary())];
        MergeOutcome[] outcomes = Place(
            [.. plan.Members.Select((member, i) => MergeAnchors.Added(
                new(drives[i].Value, links[i].Search, Member.LoopsOf(summaries[i]), member.Held), summaries[i], summaries[0]))]);
        RunSummary summary = MergeSummary.Of(plan, summaries, outcomes, context) with
        {
            Inputs = [.. runs.Select(run => Path.TrimEndingDirectorySeparator(Path.GetFullPath(run)))],
            Settings = SettingsJson.Of(settings),
        };
        for (int i = 0; i < outcomes.Length; i++)
        {
            context.Cancellation.ThrowIfCancellationRequested();
            if (outcomes[i].Trajectory is not { } trajectory)
                continue;
            RunFolder own = MergeLayout.FolderIn(folder, plan.Members[i].Name);
            plan.Members[i].WriteTrajectory(trajectory, own);
            new SubmapFolder(plan.Members[i].Folder.Path).CopyTo(new(own.Path));
            new RunOutput(own, MergeLayout.DriveOutputs).WriteSummary(MergeSummary.InFrameOf(summaries[i], summary));
        }
        plan.Members[0].WriteTrajectory(outcomes[0].Trajectory!, folder);
        AddSeconds(summary, "loops", links.Sum(file => file.Seconds));
        AddSeconds(summary, "refine", Stopwatch.GetElapsedTime(started).TotalSeconds);
        output.WriteSummary(summary);
    }

    /// <summary>Fuses one share of the map's tiles. The shares need <see cref="Solve"/>, but not each other.</summary>
    public void MapTiles(int share, int shares, RunContext context)
    {
        if (settings.Stages.Map)
            new MergedMap(plan, folder).Fuse(settings.Map, share, shares, context);
    }

    /// <summary>Joins the tiles into <c>map.ply</c>, writes the report and marks the merge as finished.</summary>
    /// <param name="context">For warnings and progress.</param>
    /// <param name="tileSeconds">How long <see cref="MapTiles"/> took, if the caller knows.</param>
    public RunSummary Finish(RunContext context, double tileSeconds = 0)
    {
        long started = Stopwatch.GetTimestamp();
        RunSummary summary = folder.ReadSummary();
        MessageLog log = new(context);
        if (settings.Stages.Map)
            new MergedMap(plan, folder).Assemble(summary, log.Context);
        summary.Warnings = [.. summary.Warnings.Union(log.Warnings)];
        AddSeconds(summary, "map", tileSeconds + Stopwatch.GetElapsedTime(started).TotalSeconds);
        summary.Status = RunStatus.Finished;
        if (settings.Stages.Report)
            MergeReport.Write(folder, summary);
        output.WriteSummary(summary);
        return summary;
    }

    private static string LinksNameOf(int member) => $"{MergeLayout.LinksName}/{member}.json";

    private static void AddSeconds(RunSummary summary, string stage, double seconds)
    {
        foreach (string key in (string[])[stage, "total"])
            summary.Seconds[key] = Math.Round(summary.Seconds[key] + seconds, 4);
    }

    private MergeOutcome[] Place(MergeInput[] inputs)
    {
        try
        {
            return DriveMerging.Solve(inputs);
        }
        catch (UnsolvedGraphException failure)
        {
            throw new InputException(
                folder.Path, null, failure.Message, "Merge fewer runs to find the one at fault, and make that again.", failure);
        }
    }

    private LinksFile Constraints(int member, RunContext context)
    {
        if (!plan.NeedsAligning(member))
            return new(LinksFile.NewestVersion, "", 0, LoopSearch.None);
        string path = folder.PathOf(LinksNameOf(member));
        if (LinksFile.ReadIfThere(path) is { } stored && stored.Digest == digests.Value[member])
            return stored;
        long started = Stopwatch.GetTimestamp();
        LoopSearch search = LoopDetector.Find(drives[member].Value, [.. drives[..member].Select(drive => drive.Value)], context);
        LinksFile file = new(
            LinksFile.NewestVersion, digests.Value[member], Stopwatch.GetElapsedTime(started).TotalSeconds, search);
        file.Write(path);
        return file;
    }
}
