using CtSlam.Execution;
using CtSlam.Formats.Clouds;
using CtSlam.Formats.Coordinates;
using CtSlam.Formats.Maps;
using CtSlam.Formats.Poses;
using CtSlam.Formats.Runs;
using CtSlam.Geometry;
using CtSlam.Pipeline.Calls;
using CtSlam.Trajectories;

namespace CtSlam.Pipeline.Exporting;

/// <summary>Writes a run's trajectory at any times, or its map in another format.</summary>
public static class RunExport
{
    private const string Extensions = ".tum, .csv or .kitti.txt for poses, or .ply, .pcd, .las or .laz for the map";
    private static readonly string[] PoseFormats = ["tum", "csv", "kitti"];

    /// <summary>Does what <c>ctslam export</c> does. It replaces an earlier export, and no other file.</summary>
    /// <param name="run">A run folder.</param>
    /// <param name="path">Ends in .tum, .csv or .kitti.txt for poses, or in .ply, .pcd, .las or .laz for the map.</param>
    /// <param name="options">The times and the frame.</param>
    /// <param name="context">Threads, cancellation, progress and messages.</param>
    public static void Write(string run, string path, ExportOptions? options = null, RunContext? context = null) =>
        Workers.Unwrapped(() => Export(run, path, options ?? new(), context ?? new()));

    private static void Export(string run, string path, ExportOptions options, RunContext context)
    {
        string format = ChooseFormat(options.Format, path);
        RunFolder folder = RunFolder.Open(run);
        RunSummary summary = folder.Has(RunFolder.SummaryName) ? folder.ReadSummary() : new() { Status = RunStatus.Finished };
        ExportedFile.Guard(path, folder, summary, new[] { options.At, options.Crs, options.Geoid }.OfType<string>());
        if (summary.Status != RunStatus.Finished)
            context.Warn($"{folder.Path} is an unfinished run.");
        if (!summary.Trusted)
            context.Warn($"part of {folder.Path} cannot be trusted; see the warnings in its {RunFolder.SummaryName}.");

        GridFrame? frame = ExportFrames.Choose(options, format, folder, summary, context);
        context.BeginStage("export");
        if (PoseFormats.Contains(format))
            WritePoses(path, options with { Format = format }, folder, summary, frame, context);
        else
            WriteMap(path, options, folder, frame, context);
    }

    private static string ChooseFormat(string? given, string path)
    {
        string extension = Path.GetExtension(path.Replace(".kitti.txt", ".kitti")).TrimStart('.').ToLowerInvariant();
        string name = given?.ToLowerInvariant() ?? extension;
        if (PoseFormats.Contains(name) || (name == extension && CloudWriter.Takes(path)))
            return name;
        throw given is null
            ? new InputException(path, null, "its extension names no format", $"End it in {Extensions}; or give --format.")
            : new InputException(
                "--format", null, $"'{given}' is no format of poses", "Give tum, csv or kitti; a map's goes by its extension.");
    }

    private static void WriteMap(string path, ExportOptions options, RunFolder folder, GridFrame? frame, RunContext context)
    {
        if ((options.RateHertz is not null ? "--rate" : options.At is not null ? "--at" : null) is { } forPoses)
            throw new InputException(
                forPoses, null, "it chooses poses, but the file is a map", "Leave it out, or write a .tum file.");
        using StoredMap map = StoredMap.Open(folder.Path);
        new MapCloud(map) { Frame = frame }.Write(path, context);
    }

    private static void WritePoses(
        string path, ExportOptions options, RunFolder folder, RunSummary summary, GridFrame? frame, RunContext context)
    {
        Trajectory trajectory = folder.ReadTrajectory();
        Timestamp[] SweepTimes() => folder.ReadSweepTimes(trajectory, context);
        IEnumerable<Timestamp> times = (options.RateHertz, options.At) switch
        {
            (null, null) => SweepTimes(),
            ({ } hertz, null) => ExportTimes.AtRate(hertz, trajectory),
            (null, { } listed) => ExportTimes.Listed(listed, trajectory),
            _ => throw new InputException("--rate", null, "it cannot be given with --at", "Give one of the two."),
        };
        IEnumerable<StampedPose> poses = times.Select(time =>
        {
            context.Cancellation.ThrowIfCancellationRequested();
            return new StampedPose(time, frame?.Project(trajectory.PoseAt(time)) ?? trajectory.PoseAt(time));
        });

        if (options.Format == "tum")
            PoseWriter.WriteTum(path, poses, frame is null ? null : CloudContents.OneLine(string.Join("; ", frame.Statement)));
        else if (options.Format == "csv")
            PoseWriter.WriteCsv(path, poses, frame?.System.Epsg);
        else if (summary.KittiCameraFromLidar is { } cameraFromLidar)
            PoseWriter.WriteKitti(path, KittiCamera.Poses(
                poses.Select(pose => pose.Pose), trajectory.PoseAt(SweepTimes()[0]), cameraFromLidar));
        else
            PoseWriter.WriteKitti(path, poses.Select(pose => pose.Pose));
    }
}
