using CtSlam.Execution;
using CtSlam.Formats.Poses;
using CtSlam.Geometry;
using CtSlam.Trajectories;

namespace CtSlam.Formats.Runs;

/// <summary>The folder that a run writes, and that later commands read.</summary>
internal sealed class RunFolder(string path)
{
    public const string SummaryName = "run.json", CheckpointName = "checkpoint.json",
        MapName = "map.ply", ReportName = "report.html";
    public const string TrajectoryName = "trajectory.json", TumName = "trajectory.tum", KittiName = "trajectory.kitti.txt";

    /// <summary>The folder of the checkpoints that a finished run keeps, for others to go on from.</summary>
    public const string StagesName = "stages";

    /// <summary>The files that a run may write, whatever its stages.</summary>
    public static IReadOnlyList<string> OwnNames { get; } =
        [SummaryName, CheckpointName, TrajectoryName, TumName, KittiName, MapName, ReportName];

    /// <summary>As the user gave it.</summary>
    public string Path => path;

    /// <summary>The checkpoint that is kept after a stage.</summary>
    public static string StageName(string stage) => $"{StagesName}/{stage}.json";

    public bool Has(string name) => System.IO.Path.Exists(PathOf(name));

    public string PathOf(string name) => System.IO.Path.Combine(path, name);

    /// <summary>A folder that must hold results already.</summary>
    public static RunFolder Open(string path)
    {
        RunFolder folder = new(path);
        if (folder.Has(SummaryName) || folder.Has(TrajectoryName))
            return folder;
        string cause = Directory.Exists(path)
            ? $"it has no {SummaryName}"
            : File.Exists(path) ? "it is a file" : "it does not exist";
        throw new InputException(path, null, $"this is not a run folder: {cause}", "Give the folder that 'ctslam run -o' wrote.");
    }

    public RunSummary ReadSummary() => JsonFile.Read(PathOf(SummaryName), RunSummary.NewestVersion, RunJson.Default.RunSummary);

    public void WriteSummary(RunSummary summary) => JsonFile.Write(PathOf(SummaryName), summary, RunJson.Default.RunSummary);

    public Checkpoint ReadCheckpoint(string name = CheckpointName) =>
        JsonFile.Read(PathOf(name), Checkpoint.NewestVersion, RunJson.Default.Checkpoint);

    public void WriteCheckpoint(Checkpoint checkpoint, string name = CheckpointName) =>
        JsonFile.WriteSealed(PathOf(name), checkpoint, RunJson.Default.Checkpoint);

    public Trajectory ReadTrajectory() => TrajectoryFile.Read(PathOf(TrajectoryName));

    /// <summary>The times in <c>trajectory.tum</c>, which the folder's trajectory must cover.</summary>
    public Timestamp[] ReadSweepTimes(Trajectory trajectory, RunContext? context = null)
    {
        Timestamp[] times = [.. PoseReader.Read(PathOf(TumName), context).Select(pose => pose.Time)];
        return Array.FindIndex(times, time => !trajectory.Covers(time)) is >= 0 and int stray
            ? throw new InputException(
                PathOf(TumName), $"the row of {times[stray]} s",
                $"it is outside {TrajectoryName}, which spans {trajectory.Start} s to {trajectory.End} s",
                "Remove that row, or make the run again with --force.")
            : times;
    }

    /// <summary>The curve itself, and its pose at each sweep.</summary>
    public void WriteTrajectory(Trajectory trajectory, IEnumerable<Timestamp> sweepTimes)
    {
        TrajectoryFile.Write(PathOf(TrajectoryName), trajectory);
        PoseWriter.WriteTum(PathOf(TumName), sweepTimes.Select(time => new StampedPose(time, trajectory.PoseAt(time))));
    }

    /// <summary>The names, from this folder on, of all that lies in an inner one; none if that is not there.</summary>
    public IEnumerable<string> NamesIn(string inner) => Directory.Exists(PathOf(inner))
        ? Directory.GetFileSystemEntries(PathOf(inner)).Order(StringComparer.Ordinal)
            .Select(entry => $"{inner}/{System.IO.Path.GetFileName(entry)}".TrimStart('/'))
        : [];
}
