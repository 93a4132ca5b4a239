using CtSlam.Formats.Runs;
using CtSlam.Formats.Submaps;

namespace CtSlam.Pipeline.Guarding;

/// <summary>What a merge's folder holds beyond a run's.</summary>
internal static class MergeLayout
{
    public const string DrivesName = "drives", LinksName = "links";

    /// <summary>What a merge keeps of each drive.</summary>
    public static IReadOnlyList<string> DriveOutputs { get; } =
        [RunFolder.SummaryName, RunFolder.TrajectoryName, RunFolder.TumName, SubmapFolder.Name];

    public static RunFolder FolderIn(RunFolder merge, string name) => new(Path.Combine(merge.PathOf(DrivesName), name));

    /// <summary>What a merge writes for a drive of this name.</summary>
    public static IEnumerable<string> OutputsOf(string name) => DriveOutputs.Select(output => $"{DrivesName}/{name}/{output}");
}
