using System.Text.RegularExpressions;
using CtSlam.Execution;
using CtSlam.Formats.Maps;
using CtSlam.Formats.Runs;
using CtSlam.Formats.Submaps;

namespace CtSlam.Pipeline.Guarding;

/// <summary>
/// Which files of a folder are its run's or merge's: those that its <c>run.json</c> lists, if they are still of their kind.
/// </summary>
internal static partial class RunFiles
{
    /// <summary>Null unless the folder has a <c>run.json</c> that this program wrote and can read.</summary>
    public static RunSummary? SummaryIn(RunFolder folder)
    {
        try
        {
            return HasSummary(folder) ? folder.ReadSummary() : null;
        }
        catch (InputException)
        {
            return null;
        }
    }

    public static bool HasSummary(RunFolder folder) => FileKinds.IsSummary(folder.PathOf(RunFolder.SummaryName));

    public static IEnumerable<string> OwnIn(RunFolder folder)
    {
        RunSummary? summary = SummaryIn(folder);
        // The jobs of a batch write links before there is a summary, and a checkpoint outlasts the last list.
        IEnumerable<string> listed =
        [
            RunFolder.SummaryName, RunFolder.CheckpointName, RunFolder.StagesName, MergeLayout.LinksName,
            .. summary?.Files?.OfType<string>() ?? (HasSummary(folder) ? OfFirstRelease(folder, summary) : []),
        ];
        return Existing(folder, listed).Where(name => FileKinds.IsAsNamed(folder.PathOf(name), summary?.Map));
    }

    /// <summary>The files of these names that are there. A folder stands for those in it that have a name of ours.</summary>
    public static string[] Existing(RunFolder folder, IEnumerable<string> names) =>
        [.. Expand(folder, names).Distinct().Where(name => File.Exists(folder.PathOf(name)))];

    public static IEnumerable<string> Expand(RunFolder folder, IEnumerable<string> names) => names.SelectMany(name =>
        Path.GetFileName(name) is SubmapFolder.Name or StoredMap.FolderName or MergeLayout.LinksName or RunFolder.StagesName
            ? folder.NamesIn(name).Where(inner => Inner().IsMatch(inner))
            : [name]);

    /// <summary>The first of a finished run's results that has been deleted since.</summary>
    public static string? FirstMissing(RunFolder folder, RunSummary summary) =>
        (summary.Files?.OfType<string>() ?? LeftByFirstRelease(summary)).FirstOrDefault(name => !folder.Has(name));

    /// <summary>The first release kept no list. These are the names that it may have written.</summary>
    private static IEnumerable<string> OfFirstRelease(RunFolder folder, RunSummary? summary)
    {
        bool isMergeCutShort = summary is { Status: RunStatus.Unfinished, Drives: null, Inputs: [] };
        IEnumerable<string> drives = isMergeCutShort
            ? folder.NamesIn(MergeLayout.DrivesName).Select(Path.GetFileName).OfType<string>()
            : summary?.Drives?.Where(drive => drive.Merged).Select(drive => drive.Name) ?? [];
        return
        [
            .. RunFolder.OwnNames, UncertaintyFile.Name, SubmapFolder.Name, StoredMap.FolderName,
            .. drives.SelectMany(MergeLayout.OutputsOf),
        ];
    }

    private static IEnumerable<string> LeftByFirstRelease(RunSummary summary) =>
    [
        .. summary.Sweeps > 0 ? [RunFolder.TumName, RunFolder.TrajectoryName] : Array.Empty<string>(),
        .. summary.Map is not null ? [RunFolder.MapName, StoredMap.PathOfPart("", 0)] : Array.Empty<string>(),
        .. summary.Seconds.GetValueOrDefault("report") > 0 ? [RunFolder.ReportName] : Array.Empty<string>(),
    ];

    [GeneratedRegex(@"(^|/)(submaps/(survey|surfels)\.bin|map/part-\d+\.tiles|links/\d+\.json)$"
        + @"|^stages/(timing|loops|level|verdict)\.json$|/\.(surfels|\w{8}\.\w{3})\.partial$")]
    private static partial Regex Inner();
}
