using CtSlam.Execution;
using CtSlam.Formats.Runs;

namespace CtSlam.Pipeline.Guarding;

/// <summary>The guard of a folder that a run or a merge writes. Its files are listed before they are written.</summary>
/// <param name="folder">Where the results go.</param>
/// <param name="outputs">The files and folders that may be written in it.</param>
internal sealed class RunOutput(RunFolder folder, IReadOnlyList<string> outputs)
{
    private const string Writer = "run";

    private IEnumerable<string> TopNames => outputs.Select(name => name.Split('/')[0]).Distinct();

    /// <summary>A new folder inside a recording's folder is fine. One that holds part of the recording is not.</summary>
    public void KeepOffInputs(IEnumerable<string> inputs)
    {
        string[] present = [.. inputs.Where(Path.Exists)];
        Guard().KeepOffInputs(present);
        HashSet<string> taken = [.. TopNames.Where(folder.Has).Select(folder.PathOf).Select(RealPath.Of)];
        bool holdsOtherFiles = taken.Count == 0 && folder.NamesIn("").Any(name => !name.StartsWith('.'));
        if (present.FirstOrDefault(input => (holdsOtherFiles && RealPath.IsWithin(folder.Path, input))
            || taken.Overlaps(RealPath.AndAbove(RealPath.Of(input)))) is { } among)
            throw OutputGuard.AmongInput(folder.Path, among);
    }

    /// <summary>Refuses what no run wrote, and a finished run unless that may be overwritten.</summary>
    public void KeepOffResults(bool force)
    {
        if (!RunFiles.HasSummary(folder) && TopNames.Select(folder.PathOf).FirstOrDefault(Directory.Exists) is { } foreign)
        {
            throw new InputException(
                foreign, null, "no run wrote this folder, and a run would write in it", "Move it, or choose another with -o.");
        }
        KeepOffStrangers();
        RunStatus? status = RunFiles.SummaryIn(folder)?.Status;
        if (!force && (status is RunStatus.Finished || (status is null && TopNames.Any(folder.Has))))
        {
            string holds = status is null ? TopNames.First(folder.Has) : "a finished run";
            throw new InputException(
                folder.Path, null, $"it already holds {holds}", "Add --force to overwrite it, or choose another folder.");
        }
    }

    public void KeepOffStrangers() => Guard().KeepOffStrangers(Writer);

    /// <summary>Leaves nothing that passes for finished or for resumable, and no file of ours unlisted.</summary>
    public OutputGuard Reopen()
    {
        OutputGuard guard = Guard();
        guard.KeepOffStrangers(Writer);
        guard.Clear(keeps: name => name != RunFolder.CheckpointName);
        folder.WriteSummary(
            new() { Version = Release.Version, Files = [.. outputs.Union(guard.Own)], Map = RunFiles.SummaryIn(folder)?.Map });
        return guard;
    }

    /// <summary>Removes the earlier results, but for those in one folder. A kill at any moment loses track of none.</summary>
    public void Clear(string? keptFolder = null) =>
        Reopen().Clear(keeps: name => name == RunFolder.SummaryName || Path.GetDirectoryName(name) == keptFolder);

    /// <summary>Writes the summary, listing what may yet be written or, once it is finished, what was.</summary>
    public void WriteSummary(RunSummary summary)
    {
        bool IsResult(string name) => name != RunFolder.CheckpointName && !Path.GetFileName(name).StartsWith('.');
        summary.Files = summary.Status == RunStatus.Finished
            ? [.. RunFiles.Existing(folder, outputs).Where(IsResult).Union([RunFolder.SummaryName]).Order(StringComparer.Ordinal)]
            : outputs;
        folder.WriteSummary(summary);
    }

    private OutputGuard Guard() => new(folder, FoldersAndFiles(), RunFiles.OwnIn(folder));

    /// <summary>A folder of ours is no stranger, but a file or a link in its place is.</summary>
    private IEnumerable<string> FoldersAndFiles() => RunFiles.Expand(folder, outputs).Union(
        outputs.Union(TopNames).Where(name => new DirectoryInfo(folder.PathOf(name)) is not { Exists: true, LinkTarget: null }));
}
