using CtSlam.Execution;
using CtSlam.Formats.Maps;
using CtSlam.Formats.Runs;
using CtSlam.Formats.Submaps;
using CtSlam.Geometry;
using CtSlam.Pipeline.Guarding;
using CtSlam.Places;
using CtSlam.Trajectories;

namespace CtSlam.Pipeline.Merging;

/// <summary>One drive of a map: a run by itself, or one of those that a merge holds.</summary>
/// <param name="Name">Its folder's name under a merge's <c>drives</c>.</param>
/// <param name="Folder">Has its trajectory, its summary and its submaps.</param>
/// <param name="Held">Whether it comes from a merge, and so must not move.</param>
internal sealed record Member(string Name, RunFolder Folder, bool Held)
{
    /// <summary>The drives of a finished run or merge.</summary>
    public static Member[] Of(RunFolder folder)
    {
        RunSummary summary = folder.ReadSummary();
        if (summary.Status != RunStatus.Finished)
            throw new InputException(folder.Path, null, "it is not finished", "Repeat its call; a run goes on with --resume.");
        if (summary.Drives is null)
            return [new(Path.GetFileName(Path.TrimEndingDirectorySeparator(Path.GetFullPath(folder.Path))), folder, Held: false)];
        if (summary.Drives.FirstOrDefault(drive => !IsFolderName(drive.Name)) is { } odd)
        {
            throw new InputException(
                folder.PathOf(RunFolder.SummaryName), null, $"\"{odd.Name}\" is no folder's name", "Restore it, or merge again.");
        }
        if (!summary.Drives.Any(drive => drive.Merged))
        {
            throw new InputException(
                folder.PathOf(RunFolder.SummaryName), null, "it lists no merged drive", "Restore it, or merge again.");
        }
        return [.. summary.Drives
            .Where(drive => drive.Merged)
            .Select(drive => new Member(drive.Name, MergeLayout.FolderIn(folder, drive.Name), Held: true))];
    }

    public static (Timestamp From, Timestamp To)[] LoopsOf(RunSummary summary) =>
        [.. summary.Loops.Select(loop => (loop.FromTime, loop.ToTime))];

    /// <summary>Its recording, and each of its files, which may be links to anywhere.</summary>
    public IEnumerable<string> Inputs() =>
    [
        .. Folder.ReadSummary().Inputs,
        .. RunFiles.Existing(Folder, [.. MergeLayout.DriveOutputs, StoredMap.FolderName]).Select(Folder.PathOf),
    ];

    public Drive ReadDrive()
    {
        SubmapSet submapSet = new SubmapFolder(Folder.Path).Read();
        return new(submapSet, () =>
        {
            Trajectory trajectory = Folder.ReadTrajectory();
            return submapSet.Keyframes.All(keyframe => trajectory.Covers(keyframe.Time)) ? trajectory : throw new InputException(
                Folder.PathOf(RunFolder.TrajectoryName), null, "it does not belong to the submaps beside it",
                "Make the run again.");
        });
    }

    public Timestamp[] ReadSweepTimes() => Folder.ReadSweepTimes(Folder.ReadTrajectory());

    /// <summary>Writes a trajectory of this drive, with a pose for each of its sweeps.</summary>
    public void WriteTrajectory(Trajectory trajectory, RunFolder to) =>
        to.WriteTrajectory(trajectory, ReadSweepTimes().Where(trajectory.Covers));

    public static bool IsFolderName(string name) => name is not ("" or "." or "..") && name == Path.GetFileName(name);
}
