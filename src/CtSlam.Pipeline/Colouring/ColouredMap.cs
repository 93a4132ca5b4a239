using CtSlam.Execution;
using CtSlam.Formats;
using CtSlam.Formats.Cameras;
using CtSlam.Formats.Clouds;
using CtSlam.Formats.Coordinates;
using CtSlam.Formats.Maps;
using CtSlam.Formats.Reading;
using CtSlam.Formats.Runs;
using CtSlam.Formats.Text;
using CtSlam.Geometry;
using CtSlam.Mapping;
using CtSlam.Mapping.Colours;
using CtSlam.Pipeline.Calls;
using CtSlam.Pipeline.Exporting;
using CtSlam.Trajectories;

namespace CtSlam.Pipeline.Colouring;

/// <summary>Colours a run's map from a camera's images.</summary>
public static class ColouredMap
{
    private const double ShareOfPainting = 0.9;

    /// <summary>Does what <c>ctslam colorize</c> does. It replaces an earlier export, and no other file.</summary>
    /// <param name="run">A run folder with a map.</param>
    /// <param name="images">A folder of one camera's PNG, JPEG or BMP images.</param>
    /// <param name="camera">KITTI's calibration, or Kalibr's or ROS's YAML.</param>
    /// <param name="path">The file to write: .ply, .pcd, .las or .laz.</param>
    /// <param name="options">What the calibration does not say, and which points to write.</param>
    /// <param name="context">Threads, cancellation, progress and messages.</param>
    /// <returns>How many of how many points were coloured, and from how many images.</returns>
    public static (long Coloured, long Points, int Images) Write(
        string run, string images, string camera, string path, ColorizeOptions? options = null, RunContext? context = null) =>
        Workers.Unwrapped(() => Paint(RunFolder.Open(run), images, camera, path, options ?? new(), context ?? new()));

    private static (long, long, int) Paint(
        RunFolder folder, string images, string calibration, string path, ColorizeOptions options, RunContext context)
    {
        Check(path, options);
        RunSummary summary = folder.ReadSummary();
        string?[] inputs = [calibration, options.CameraFromLidar, options.ImuFromLidar, options.Times];
        ExportedFile.Guard(path, folder, summary, inputs.OfType<string>());
        IExportFrame? frame = ExportFrames.Choose(
            new() { Frame = options.Frame }, Path.GetExtension(path)[1..].ToLowerInvariant(), folder, summary, context);
        Trajectory trajectory = folder.ReadTrajectory();
        using StoredMap map = StoredMap.Open(folder.Path);
        ImageFolder found = new(images, options.Times);
        Camera camera = ReadCamera(calibration, options, found, summary);
        List<Photo> photos = Covered(found.Photos(context.Warn), camera, trajectory, images, context);

        context.BeginStage("colorize");
        using MapColours colours = new(map.Pieces, ScratchFile.In(InputFiles.Parent(path)));
        colours.Paint(camera, photos, trajectory, options.MaxDistanceMetres, context.PartOfProgress(0, ShareOfPainting));
        if (colours.ColouredPoints == 0)
        {
            throw new InputException(folder.Path, null, "no image shows any point of its map",
                "Check the camera's extrinsics: z looks forward, x right and y down.");
        }
        PointSources? sources = MapExport.SourcesOf(folder, summary);
        new MapCloud(map) { Colours = colours, ColouredOnly = options.SeenOnly, Frame = frame, Sources = sources }
            .Write(path, context.PartOfProgress(ShareOfPainting, 1));
        return (colours.ColouredPoints, map.PointCount, photos.Count);
    }

    private static void Check(string path, ColorizeOptions options)
    {
        if (!CloudWriter.Takes(path))
        {
            throw new InputException(
                path, null, "its extension names no format for point clouds", "End the name in .ply, .pcd, .las or .laz.");
        }
        Within("--readout", options.ReadoutSeconds, -1, 1, "seconds");
        Within("--time-offset", options.TimeOffsetSeconds, -4e9, 4e9, "seconds");
        Within("--max-distance", options.MaxDistanceMetres, 0.1, 1000, "metres");

        static void Within(string flag, double? value, double least, double most, string unit)
        {
            if (value is not null && !(least <= value && value <= most))
                throw new InputException(flag, null, $"'{value}' is not a number from {least} to {most}", $"Give it in {unit}.");
        }
    }

    /// <summary>The images that were taken within the trajectory's span: poses are never extrapolated.</summary>
    private static List<Photo> Covered(
        List<Photo> photos, Camera camera, Trajectory trajectory, string folder, RunContext context)
    {
        ILookup<bool, Photo> covered = photos.ToLookup(photo =>
            Exposure.SpanOf(camera, photo.Stamp) is (Timestamp start, Timestamp end) && trajectory.Covers(start)
                && trajectory.Covers(end));
        string span = $"the trajectory, which spans {trajectory.Start} s to {trajectory.End} s";
        if (!covered[true].Any())
        {
            (Timestamp earliest, Timestamp latest) = (photos.Min(photo => photo.Stamp), photos.Max(photo => photo.Stamp));
            throw new InputException(folder, null, $"its stamps, from {earliest} s to {latest} s, are outside {span}",
                "Give this run's images, or the clocks' difference with --time-offset.");
        }
        if (covered[false].FirstOrDefault() is Photo first)
        {
            context.Warn(
                $"{first.Name}: the image is outside {span}; {Words.Count(covered[false].Count(), "such image")} left out.");
        }
        return [.. covered[true]];
    }

    private static Camera ReadCamera(string path, ColorizeOptions options, ImageFolder found, RunSummary summary)
    {
        static Pose? Extrinsics(string? file) => file is null ? null : ExtrinsicsFile.Read(file);
        Camera read = CameraFile.Read(path, new(found.Width, found.Height, found.Name)
        {
            Name = options.CameraName,
            Rectified = options.Rectified,
            CameraFromLidar = Extrinsics(options.CameraFromLidar),
            Imu = (Extrinsics(options.ImuFromLidar) ?? summary.Imu?.ImuFromLidar) is Pose extrinsics
                ? (extrinsics, summary.Imu?.TimeOffsetS ?? 0)
                : null,
        });
        read = read with
        {
            ReadoutSeconds = options.ReadoutSeconds ?? read.ReadoutSeconds,
            TimeOffsetSeconds = options.TimeOffsetSeconds ?? read.TimeOffsetSeconds,
        };
        return Math.Abs(read.ReadoutSeconds) <= 1 && Math.Abs(read.TimeOffsetSeconds) <= 4e9
            ? read
            : throw new InputException(
                path, null, "its readout time or its time shift is too long to be in seconds", "Give both in seconds.");
    }
}
