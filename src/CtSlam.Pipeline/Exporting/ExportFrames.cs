using CtSlam.Execution;
using CtSlam.Formats.Coordinates;
using CtSlam.Formats.Runs;
using CtSlam.Geodesy;
using CtSlam.Geometry;

namespace CtSlam.Pipeline.Exporting;

/// <summary>Chooses between a run's own frame and a coordinate system.</summary>
internal static class ExportFrames
{
    private const string Flag = "--frame";

    /// <summary>
    /// Null for the run's own frame. A georeferenced run goes to UTM unasked, except in the formats whose readers mostly use
    /// single precision or expect to start at the origin.
    /// </summary>
    public static IExportFrame? Choose(
        ExportOptions options, string format, RunFolder folder, RunSummary summary, RunContext context)
    {
        if (options is { Frame: not null, Crs: not null } or { Frame: ExportFrame.Local, Geoid: not null })
            throw new InputException(Flag, null, "it contradicts --crs or --geoid", "Leave it out.");
        bool isAsked = options.Frame is not null || options.Crs is not null || options.Geoid is not null;
        if (options.Frame == ExportFrame.Local
            || (!isAsked && ((summary.Gnss is null && summary.Grid is null) || format is "ply" or "pcd" or "kitti")))
            return null;
        if (format == "kitti")
        {
            throw new InputException(
                options.Crs is null ? Flag : "--crs", null, "KITTI's poses cannot state a coordinate system",
                "Write a .tum or .csv file.");
        }
        if (!isAsked && summary.Grid?.SiteOriginM is Vec3 site)
        {
            context.Note($"coordinates are on the control's site grid; {Flag} local keeps the run's own frame.");
            return new SiteFrame(site);
        }
        GeodeticPoint origin = summary.Gnss?.Origin() ?? throw new InputException(
            folder.Path, null, $"it is not georeferenced, so it has no place in {(options.Crs is null ? "UTM" : "that system")}",
            "Run it with --gnss, or with --control and --crs.");
        CoordinateSystem system = CoordinateSystem.Parse(
            options.Crs ?? (options.Frame is null ? summary.Grid?.Crs : null) ?? UtmAt(origin, folder),
            options.Geoid ?? summary.Grid?.Geoid);
        // The way back to the run's own system undoes whatever was assumed about its datum and its heights.
        if (system.Definition != summary.Grid?.Crs)
            system.CheckFromWgs84(origin, context);
        if (summary is { Gnss.FixesUsed: 0, Grid: { Crs: not null, Geoid: null } } && options.Geoid is not null)
            context.Warn("the control's heights were taken to be above the ellipsoid, and the geoid is subtracted from them.");
        context.Note($"coordinates are in {system}, with heights {system.Heights}; {Flag} local keeps the run's own frame.");
        return new GridFrame(origin, system);
    }

    private static string UtmAt(GeodeticPoint origin, RunFolder folder) => UtmZone.Of(origin) is { } zone
        ? $"EPSG:{zone.Epsg}"
        : throw new InputException(folder.Path, null, "it lies too near a pole for UTM", $"Export it with {Flag} local.");
}
