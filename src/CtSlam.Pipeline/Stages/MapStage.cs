using CtSlam.Execution;
using CtSlam.Formats;
using CtSlam.Formats.Maps;
using CtSlam.Formats.Runs;
using CtSlam.Pipeline.Runs;
using CtSlam.Pipeline.Settings;

namespace CtSlam.Pipeline.Stages;

internal sealed class MapStage : IStage
{
    public string Name => "map";

    public IEnumerable<string> Outputs => [RunFolder.MapName, StoredMap.FolderName];

    public bool IsWanted(RunSettings settings) => settings.Stages.Map;

    public void Check(RunState run, RunContext context) => run.Settings.Map.Check();

    public void Run(RunState run, RunContext context)
    {
        // A killed run may have left part of a map.
        AtomicFile.RemoveLeftovers(run.Folder.PathOf(StoredMap.FolderName));
        TrustedSweeps sweeps = new(run.Recording, run.Settings.Map.KeepUntrusted ? [] : run.Summary.WeakSpans);
        run.Summary.Map =
            RunMap.Build(run.Folder.Path, sweeps, run.Trajectory, run.Odometry.BodyFromLidar, run.Settings.Map, context);
        if (sweeps.LeftOut > 0)
            context.Note($"the map leaves out {sweeps.LeftOut} untrusted sweeps; --set map.keep_untrusted=true keeps them.");
    }
}
