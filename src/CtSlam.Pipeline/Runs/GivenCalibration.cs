using CtSlam.Execution;
using CtSlam.Formats.Runs;

namespace CtSlam.Pipeline.Runs;

/// <summary>The corrections that a run takes over from an earlier one.</summary>
internal static class GivenCalibration
{
    /// <summary>The earlier run's lidars, which stand for this one's in their order; empty if there is no path.</summary>
    public static IReadOnlyList<LidarSummary> Read(string? path, int lidars)
    {
        if (path is null)
            return [];
        const string Remedy = $"Set adjust.calibration to the {RunFolder.SummaryName} of an adjusted run with the same lidars.";
        if (!File.Exists(path))
            throw new InputException(path, null, Directory.Exists(path) ? "it is a folder" : "there is no such file", Remedy);
        IReadOnlyList<LidarSummary> given = JsonFile.Read(path, RunSummary.NewestVersion, RunJson.Default.RunSummary).Lidars;
        if (given.All(lidar => lidar is { Beams: null, Common: null }))
            throw new InputException(path, null, "it holds no corrections", Remedy);
        if (given.Count != lidars)
            throw new InputException(path, null, $"it is of {given.Count} lidars, and this recording has {lidars}", Remedy);
        foreach (LidarSummary lidar in given)
            lidar.Correction(path);
        return given;
    }
}
