using CtSlam.Execution;
using CtSlam.Formats.Runs;
using CtSlam.Geodesy;

namespace CtSlam.Pipeline.Exporting;

/// <summary>Chooses between a run's own frame and UTM.</summary>
internal static class ExportFrames
{
    private const string Flag = "--frame";

    /// <summary>
    /// Null for the run's own frame. A georeferenced run goes to UTM unasked, except in the formats whose readers mostly use
    /// single precision or expect to start at the origin.
    /// </summary>
    public static UtmFrame? Choose(
        ExportFrame? asked, string format, RunFolder folder, RunSummary summary, RunContext context)
    {
        if (asked == ExportFrame.Local || (asked is null && (summary.Gnss is null || format is "ply" or "pcd" or "kitti")))
            return null;
        if (format == "kitti")
            throw new InputException(Flag, null, "KITTI's poses cannot state a coordinate system", "Write a .tum or .csv file.");
        GeodeticPoint origin = summary.Gnss?.Origin()
            ?? throw new InputException(
                folder.Path, null, "it is not georeferenced, so it has no place in UTM", "Run it with --gnss.");
        UtmZone zone = UtmZone.Of(origin)
            ?? throw new InputException(folder.Path, null, "it lies too near a pole for UTM", $"Export it with {Flag} local.");
        context.Note($"coordinates are in {zone}; {Flag} local keeps the run's own frame.");
        return new(origin, zone);
    }
}
