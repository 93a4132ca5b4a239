using CtSlam.Execution;
using CtSlam.Formats.Clouds;
using CtSlam.Formats.Coordinates;
using CtSlam.Formats.Poses;
using CtSlam.Formats.Reading;
using CtSlam.Formats.Runs;
using CtSlam.Geodesy;
using CtSlam.Geometry;
using CtSlam.Pipeline.Calls;
using CtSlam.Trajectories;

namespace CtSlam.Pipeline.Exporting;

/// <summary>Writes a run's trajectory at any times, or its map in another format.</summary>
public static class RunExport
{
    private const string Extensions =
        ".tum, .csv, .kitti.txt or .geojson for poses, .ply, .pcd, .las, .laz or .copc.laz for the map, or .yaml for a grid";

    private const string Grid = "yaml", GeoJson = "geojson";
    private static readonly string[] PoseFormats = ["tum", "csv", "kitti"];

    /// <summary>Does what <c>ctslam export</c> does. It replaces an earlier export, and no other file.</summary>
    /// <param name="run">A run folder.</param>
    /// <param name="path">
    /// Ends in .tum, .csv, .kitti.txt or .geojson for poses, in .ply, .pcd, .las, .laz or .copc.laz for the map, or in .yaml for
    /// an occupancy grid. For tiles, it is their folder.
    /// </param>
    /// <param name="options">The times and the frame.</param>
    /// <param name="context">Threads, cancellation, progress and messages.</param>
    public static void Write(string run, string path, ExportOptions? options = null, RunContext? context = null) =>
        Workers.Unwrapped(() => Export(run, path, options ?? new(), context ?? new()));

    private static void Export(string run, string path, ExportOptions options, RunContext context)
    {
        string format = ChooseFormat(options, options.TileMetres is null ? path : Path.TrimEndingDirectorySeparator(path));
        CheckFlags(options, format);
        RunFolder folder = RunFolder.Open(run);
        RunSummary summary = folder.Has(RunFolder.SummaryName) ? folder.ReadSummary() : new() { Status = RunStatus.Finished };
        ExportedFile.Guard(path, folder, summary, new[] { options.At, options.Crs, options.Geoid }.OfType<string>());
        if (summary.Status != RunStatus.Finished)
            context.Warn($"{folder.Path} is an unfinished run.");
        if (!summary.Trusted)
            context.Warn($"part of {folder.Path} cannot be trusted; see the warnings in its {RunFolder.SummaryName}.");

        IExportFrame? frame = format is Grid or GeoJson ? null : ExportFrames.Choose(options, format, folder, summary, context);
        context.BeginStage("export");
        if (PoseFormats.Contains(format))
            WritePoses(path, options with { Format = format }, folder, summary, frame, context);
        else if (format == GeoJson)
            WriteGeoJson(path, options, folder, summary, context);
        else if (format == Grid)
            MapExport.WriteGrid(path, folder, summary, context);
        else
            MapExport.WriteCloud(path, options with { Format = format }, folder, summary, frame, context);
    }

    private static string ChooseFormat(ExportOptions options, string path)
    {
        string extension = CloudWriter.ExtensionOf(path.Replace(".kitti.txt", ".kitti")).TrimStart('.');
        string name = options.Format?.ToLowerInvariant() ?? extension;
        if (options.TileMetres is not null)
        {
            return CloudWriter.Takes($".{name}") ? name
                : options.Format is null && !PoseFormats.Contains(name) && name is not (Grid or GeoJson) ? "laz"
                : throw new InputException(
                    "--tile", null, $"{name} is no format of point clouds", "Give --format laz, las, pcd or ply.");
        }
        if (PoseFormats.Contains(name) || (name == extension && (name is Grid or GeoJson || CloudWriter.Takes(path))))
            return name;
        throw options.Format is not string given
            ? new InputException(path, null, "its extension names no format", $"End it in {Extensions}; or give --format.")
            : new InputException(
                "--format", null, $"'{given}' is no format of poses", "Give tum, csv or kitti; a map's goes by its extension.");
    }

    /// <summary>Refuses the flags that the format has no use for.</summary>
    private static void CheckFlags(ExportOptions options, string format)
    {
        string? forPoses = options.RateHertz is not null ? "--rate" : options.At is not null ? "--at" : null;
        if (forPoses is not null && !PoseFormats.Contains(format) && format != GeoJson)
        {
            throw new InputException(
                forPoses, null, "it chooses poses, but the file is a map", "Leave it out, or write a .tum file.");
        }
        if (options.Classify && !CloudWriter.IsLas($".{format}"))
            throw new InputException("--classify", null, "only LAS has classes", "Write a .las or .laz file.");
        string? forFrames = options.Crs is not null ? "--crs" : options.Geoid is not null ? "--geoid"
            : options.Frame == ExportFrame.Utm || (options.Frame is not null && format == GeoJson) ? "--frame" : null;
        if (forFrames is not null && format is Grid or GeoJson)
        {
            throw new InputException(
                forFrames, null, format == Grid ? "an occupancy grid is in the run's own frame" : "GeoJSON is always in WGS 84",
                "Leave it out.");
        }
    }

    private static void WriteGeoJson(string path, ExportOptions options, RunFolder folder, RunSummary summary, RunContext context)
    {
        Pose earthFromWorld = summary.Gnss?.Origin().EarthFromLocal() ?? throw new InputException(
            folder.Path, null, "it is not georeferenced, and GeoJSON holds latitudes and longitudes", "Run it with --gnss.");
        GeoJsonWriter.Write(path, MapExport.DrivesOf(folder, summary).Select(drive =>
        {
            Trajectory trajectory = drive.Folder.ReadTrajectory();
            return (InputFiles.NameOf(drive.Folder.Path), TimesOf(options, drive.Folder, trajectory, context)
                .Select(time => (time, GeodeticPoint.Of(earthFromWorld * trajectory.PoseAt(time).Translation))).ToArray());
        }));
    }

    private static IEnumerable<Timestamp> TimesOf(
        ExportOptions options, RunFolder folder, Trajectory trajectory, RunContext context) =>
        (options.RateHertz, options.At) switch
        {
            (null, null) => folder.ReadSweepTimes(trajectory, context),
            ({ } hertz, null) => ExportTimes.AtRate(hertz, trajectory),
            (null, { } listed) => ExportTimes.Listed(listed, trajectory),
            _ => throw new InputException("--rate", null, "it cannot be given with --at", "Give one of the two."),
        };

    private static void WritePoses(
        string path, ExportOptions options, RunFolder folder, RunSummary summary, IExportFrame? frame, RunContext context)
    {
        Trajectory trajectory = folder.ReadTrajectory();
        IEnumerable<StampedPose> poses = TimesOf(options, folder, trajectory, context).Select(time =>
        {
            context.Cancellation.ThrowIfCancellationRequested();
            return new StampedPose(time, frame?.Project(trajectory.PoseAt(time)) ?? trajectory.PoseAt(time));
        });

        if (options.Format == "tum")
            PoseWriter.WriteTum(path, poses, frame is null ? null : CloudContents.OneLine(string.Join("; ", frame.Statement)));
        else if (options.Format == "csv")
            PoseWriter.WriteCsv(path, poses, frame?.System?.Epsg);
        else if (summary.KittiCameraFromLidar is { } cameraFromLidar)
            PoseWriter.WriteKitti(path, KittiCamera.Poses(
                poses.Select(pose => pose.Pose), trajectory.PoseAt(folder.ReadSweepTimes(trajectory, context)[0]),
                cameraFromLidar));
        else
            PoseWriter.WriteKitti(path, poses.Select(pose => pose.Pose));
    }
}
