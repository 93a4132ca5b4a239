using System.CommandLine;
using CtSlam.Cli.Shell;
using CtSlam.Execution;
using CtSlam.Pipeline.Colouring;
using CtSlam.Pipeline.Exporting;

namespace CtSlam.Cli.Commands;

internal sealed class ColorizeCommand : CliCommand
{
    private static readonly double DefaultReachMetres = new ColorizeOptions().MaxDistanceMetres;

    private readonly Argument<string> run = new("RUN") { Description = "A run folder with a map." };
    private readonly Option<string> output = CommonOptions.Output("FILE", "The coloured map: .ply, .pcd, .las or .laz.");
    private readonly Option<string> reach = new("--max-distance")
    {
        HelpName = "METRES",
        Description = $"How far an image colours; by default {DefaultReachMetres}.",
    };
    private readonly Option<bool> seenOnly =
        new("--seen-only") { Description = "Leave out the points that no image shows, which are grey otherwise." };
    private readonly Option<string> frame = ExportCommand.FrameOption();
    private readonly Option<string> images =
        new("--images") { HelpName = "DIR", Required = true, Description = "One camera's PNG, JPEG or BMP images." };
    private readonly Option<string> camera =
        new("--camera") { HelpName = "FILE", Required = true, Description = "KITTI's calibration, or Kalibr's or ROS's YAML." };
    private readonly Option<string> cameraName =
        new("--camera-name") { HelpName = "NAME", Description = "Which of the file's cameras took the images." };
    private readonly Option<string> cameraFromLidar =
        new("--camera-from-lidar") { HelpName = "FILE", Description = "The camera's extrinsics, as a 4 x 4 matrix." };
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

    public ColorizeCommand()
        : base(
            "colorize", "Colour a run's map from a camera's images.",
            "ctslam colorize out --images drive/image_02 --camera calib_cam_to_cam.txt -o colour.ply",
            "ctslam colorize out --images cam0 --camera camchain-imucam.yaml --readout 0.03 -o colour.las")
    {
        Add(run);
        Option[] options =
        [
            output, images, camera, cameraName, cameraFromLidar, imuFromLidar, times, readout, timeOffset, rectified,
            reach, seenOnly, frame, CommonOptions.Threads(), CommonOptions.Quiet(),
        ];
        Array.ForEach(options, Add);
    }

    public override ExitCode Execute(ParseResult call, Terminal terminal)
    {
        ColorizeOptions options = new()
        {
            CameraName = call.GetValue(cameraName),
            CameraFromLidar = call.GetValue(cameraFromLidar),
            ImuFromLidar = call.GetValue(imuFromLidar),
            Times = call.GetValue(times),
            ReadoutSeconds = Number(call, readout),
            TimeOffsetSeconds = Number(call, timeOffset),
            Rectified = call.GetValue(rectified),
            MaxDistanceMetres = Number(call, reach) ?? DefaultReachMetres,
            SeenOnly = call.GetValue(seenOnly),
            Frame = CommonOptions.Chosen<ExportFrame>(call, frame),
        };
        string path = call.GetRequiredValue(output);
        (long coloured, long points, int used) = ColouredMap.Write(
            call.GetRequiredValue(run), call.GetRequiredValue(images), call.GetRequiredValue(camera), path, options,
            terminal.Context);
        terminal.EndStage();
        terminal.Out.WriteLine($"coloured    {coloured} of {points} points, from {used} image{(used == 1 ? "" : "s")}");
        terminal.Out.WriteLine($"map         {path}");
        return ExitCode.Done;
    }

    private static double? Number(ParseResult call, Option<string> option) =>
        call.GetValue(option) is not string text ? null
        : CommonOptions.NumberIn(text) is double value and not double.NaN ? value
        : throw new InputException(
            option.Name, null, $"'{text}' is not a number", $"Give it in {option.HelpName!.ToLowerInvariant()}.");
}
