using CtSlam.Formats.Maps;
using CtSlam.Formats.Runs;
using CtSlam.Geometry;
using CtSlam.Pipeline.Settings;
using CtSlam.Simulation;
using CtSlam.Trajectories;

namespace CtSlam.Cli.Tests.Maps;

internal static class TrueRun
{
    /// <summary>
    /// A finished run whose trajectory is the truth, so that a test of what comes after sees only its own errors.
    /// </summary>
    public static string Write(SimulatedDrive drive, string path, bool withMap, Action<RunSummary>? complete = null)
    {
        var (folder, trajectory) = (new RunFolder(path), Trajectory.Fit(drive.TruePoses()));
        var summary = new RunSummary { Status = RunStatus.Finished, Settings = SettingsJson.Of(new()) };
        folder.WriteTrajectory(trajectory, drive.SweepTimes);
        if (withMap)
            summary.Map = RunMap.Build(path, drive, trajectory, [Pose.Identity], new(), new());
        complete?.Invoke(summary);
        folder.WriteSummary(summary);
        return path;
    }
}
