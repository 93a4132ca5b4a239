using System.CommandLine;
using CtSlam.Execution;
using CtSlam.Formats.Cameras;
using CtSlam.Formats.Reading;
using CtSlam.Formats.Runs;
using CtSlam.Formats.Text;
using CtSlam.Geometry;
using CtSlam.Mapping.Colours;
using CtSlam.Trajectories;

namespace CtSlam.Cli.Commands;

/// <summary>The flags that describe a camera and its images. They come before what its calibration file says.</summary>
internal sealed class CameraOptions
{
    private readonly Option<string> images =
        new("--images") { HelpName = "DIR", Required = true, Description = "One camera's PNG, JPEG or BMP images." };
    private readonly Option<string> camera =
        new("--camera") { HelpName = "FILE", Required = true, Description = "KITTI's calibration, or Kalibr's or ROS's YAML." };
    private readonly Option<string> cameraName =
        new("--camera-name") { HelpName = "NAME", Description = "Which of the file's cameras took the images." };
    private readonly Option<string> cameraFromLidar =
        new("--camera-from-lidar") { HelpName = "FILE", Description = "The camera's mounting, as a 4 x 4 matrix." };
    private readonly Option<string> imuFromLidar =
        new("--imu-from-lidar") { HelpName = "FILE", Description = "For Kalibr's T_cam_imu, in place of the run's own." };
    private readonly Option<string> times = new("--times") { HelpName = "FILE", Description = "The images' stamps, one a line." };
    private readonly Option<string> readout =
        new("--readout") { HelpName = "SECONDS", Description = "A rolling shutter's time from the top row to the bottom one." };
    private readonly Option<string> timeOffset = new("--time-offset")
    {
        HelpName = "SECONDS",
        Description = "What to add to a stamp to get the top row's time on the lidar's clock.",
    };
    private readonly Option<bool> rectified = new("--rectified") { Description = "A ROS camera's images are rectified already." };

    /// <summary>Adds the flags to a command.</summary>
    public CameraOptions(Command command)
    {
        Option[] options = [images, camera, cameraName, cameraFromLidar, imuFromLidar, times, readout, timeOffset, rectified];
        Array.ForEach(options, command.Add);
    }

    public static double? Number(ParseResult call, Option<string> option, double least, double most) =>
        call.GetValue(option) is not string text ? null
        : TextValues.TryNumber(text, out double value) && least <= value && value <= most ? value
        : throw new InputException(option.Name, null, $"'{text}' is not a number from {least} to {most}",
            $"Give it in {option.HelpName!.ToLowerInvariant()}.");

    /// <summary>The files that the call names.</summary>
    public IEnumerable<string> Files(ParseResult call) =>
        new[] { camera, cameraFromLidar, imuFromLidar, times }.Select(option => call.GetValue(option)).OfType<string>();

    /// <summary>The camera, and those of its images that the trajectory covers.</summary>
    public (Camera Camera, List<Photo> Photos) Read(ParseResult call, RunSummary run, Trajectory trajectory, RunContext context)
    {
        string folder = call.GetRequiredValue(images);
        ImageFolder found = new(folder, call.GetValue(times));
        Camera calibrated = ReadCamera(call, found, run);
        return (calibrated, Covered(found.Photos(context.Warn), calibrated, trajectory, folder, context));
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

    private Camera ReadCamera(ParseResult call, ImageFolder found, RunSummary summary)
    {
        Pose? Extrinsics(Option<string> option) => call.GetValue(option) is string file ? ExtrinsicsFile.Read(file) : null;
        string path = call.GetRequiredValue(camera);
        Camera read = CameraFile.Read(path, new(found.Width, found.Height, found.Name)
        {
            Name = call.GetValue(cameraName),
            Rectified = call.GetValue(rectified),
            CameraFromLidar = Extrinsics(cameraFromLidar),
            Imu = (Extrinsics(imuFromLidar) ?? summary.Imu?.ImuFromLidar) is Pose extrinsics
                ? (extrinsics, summary.Imu?.TimeOffsetS ?? 0)
                : null,
        });
        read = read with
        {
            ReadoutSeconds = Number(call, readout, -1, 1) ?? read.ReadoutSeconds,
            TimeOffsetSeconds = Number(call, timeOffset, -4e9, 4e9) ?? read.TimeOffsetSeconds,
        };
        return Math.Abs(read.ReadoutSeconds) <= 1 && Math.Abs(read.TimeOffsetSeconds) <= 4e9
            ? read
            : throw new InputException(
                path, null, "its readout time or its time shift is too long to be in seconds", "Give both in seconds.");
    }
}
