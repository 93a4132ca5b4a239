using CtSlam.Execution;
using CtSlam.Formats.Maps;
using CtSlam.Formats.Runs;
using CtSlam.Mapping;
using CtSlam.Pipeline.Guarding;

namespace CtSlam.Pipeline.Merging;

/// <summary>The map of a merge that has been solved: the inputs' stored maps, each moved as its trajectory was.</summary>
internal sealed class MergedMap
{
    private readonly RunFolder folder;

    // An earlier merge has one map for all its drives, which do not move.
    private readonly (RunFolder Folder, Member? Moved)[] sources;

    public MergedMap(MergePlan plan, RunFolder folder)
    {
        this.folder = folder;
        HashSet<string> merged =
            [.. (folder.ReadSummary().Drives ?? []).Where(drive => drive.Merged).Select(drive => drive.Name)];
        sources = [.. plan.Members
            .Where(member => merged.Contains(member.Name))
            .Select(member => member.Held ? (plan.Base, null) : (member.Folder, (Member?)member))
            .Distinct()];
    }

    /// <summary>The voxels are as large as in the first map.</summary>
    public void Fuse(MapSettings settings, int share, int shares, RunContext context)
    {
        MapInput[] inputs = [.. sources.Where(source => StoredMap.IsIn(source.Folder.Path)).Select(InputOf)];
        if (inputs.Length == 0)
            return;
        using (StoredMap first = StoredMap.Open(inputs[0].RunFolder))
            settings = settings with { ResolutionMetres = first.Grid.ResolutionMetres };
        RunMap.Fuse(folder.Path, inputs, settings, share, shares, context);
    }

    public void Assemble(RunSummary summary, RunContext context)
    {
        string[] without = [.. sources.Select(source => source.Folder.Path).Where(path => !StoredMap.IsIn(path))];
        foreach (string path in without)
            context.Warn($"{path} was made with no map, so it adds no points to the merged one.");
        if (without.Length < sources.Length)
            summary.Map = RunMap.Assemble(folder.Path, context);
    }

    private MapInput InputOf((RunFolder Folder, Member? Moved) source) => source.Moved is { } member
        ? new(source.Folder.Path, source.Folder.ReadTrajectory(), MergeLayout.FolderIn(folder, member.Name).ReadTrajectory())
        : new(source.Folder.Path);
}
