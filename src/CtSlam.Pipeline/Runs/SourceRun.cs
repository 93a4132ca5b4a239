using CtSlam.Execution;
using CtSlam.Formats.Runs;
using CtSlam.Pipeline.Guarding;
using CtSlam.Trajectories;

namespace CtSlam.Pipeline.Runs;

/// <summary>The finished run that <c>--from</c> names. It is only read.</summary>
internal sealed class SourceRun
{
    /// <summary>Refuses what is no finished run, and an output folder that would be written among its files.</summary>
    public SourceRun(string path, string output)
    {
        Folder = RunFolder.Open(path);
        if (RealPath.IsWithin(output, path) || RealPath.IsWithin(path, output))
        {
            throw new InputException(
                output, null, $"the results would be written among those of {path}", "Choose a folder of their own with -o.");
        }
        Summary = Folder.ReadSummary();
        if (Summary.Drives is not null)
            throw new InputException(path, null, "it is a merge, not a run", "Give the run of this recording.");
        if (Summary.Status != RunStatus.Finished)
            throw new InputException(path, null, "its run has not finished", "Finish it with --resume first.");
    }

    public RunFolder Folder { get; }

    public RunSummary Summary { get; }

    /// <summary>The finished trajectory, in the frame of that run's <c>map.ply</c>.</summary>
    public Trajectory Trajectory => field ??= Folder.ReadTrajectory();
}
