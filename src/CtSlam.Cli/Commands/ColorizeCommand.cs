using System.CommandLine;
using CtSlam.Cli.Shell;
using CtSlam.Execution;
using CtSlam.Formats.Clouds;
using CtSlam.Formats.Maps;
using CtSlam.Formats.Reading;
using CtSlam.Formats.Runs;
using CtSlam.Geodesy;
using CtSlam.Mapping;
using CtSlam.Mapping.Colours;
using CtSlam.Pipeline.Exporting;
using CtSlam.Trajectories;

namespace CtSlam.Cli.Commands;

internal sealed class ColorizeCommand : CliCommand
{
    private const double ShareOfPainting = 0.9, DefaultReachMetres = 50;

    private readonly Argument<string> run = new("RUN") { Description = "A run folder with a map." };
    private readonly Option<string> output = CommonOptions.Output("FILE", "The coloured map: .ply, .pcd or .las.");
    private readonly Option<string> reach = new("--max-distance")
    {
        HelpName = "METRES",
        Description = $"How far an image colours; by default {DefaultReachMetres}.",
    };
    private readonly Option<bool> seenOnly =
        new("--seen-only") { Description = "Leave out the points that no image shows, which are grey otherwise." };
    private readonly Option<string> frame = ExportFrame.Option();
    private readonly CameraOptions cameraOptions;

    public ColorizeCommand()
        : base(
            "colorize", "Colour a run's map from a camera's images.",
            "ctslam colorize out --images drive/image_02 --camera calib_cam_to_cam.txt -o colour.ply",
            "ctslam colorize out --images cam0 --camera camchain-imucam.yaml --readout 0.03 -o colour.las")
    {
        Add(run);
        Add(output);
        cameraOptions = new(this);
        foreach (Option option in new Option[] { reach, seenOnly, frame, CommonOptions.Threads(), CommonOptions.Quiet() })
            Add(option);
    }

    public override ExitCode Execute(ParseResult call, Terminal terminal)
    {
        RunContext context = terminal.Context;
        string path = call.GetRequiredValue(output);
        RunFolder folder = RunFolder.Open(call.GetRequiredValue(run));
        CheckFormat(path);
        RunSummary summary = folder.ReadSummary();
        ExportedFile.Guard(path, folder, summary, cameraOptions.Files(call));
        UtmFrame? utm =
            ExportFrame.Choose(call.GetValue(frame), Path.GetExtension(path)[1..].ToLowerInvariant(), folder, summary, context);
        Trajectory trajectory = folder.ReadTrajectory();
        using StoredMap map = StoredMap.Open(folder.Path);
        (Camera calibrated, List<Photo> photos) = cameraOptions.Read(call, summary, trajectory, context);
        double reachMetres = CameraOptions.Number(call, reach, 0.1, 1000) ?? DefaultReachMetres;

        terminal.BeginStage("colorize");
        using MapColours colours = new(map.Pieces, ScratchFile.In(InputFiles.Parent(path)));
        colours.Paint(calibrated, photos, trajectory, reachMetres, context.PartOfProgress(0, ShareOfPainting));
        if (colours.ColouredPoints == 0)
        {
            throw new InputException(folder.Path, null, "no image shows any point of its map",
                "Check the camera's mounting: z looks forward, x right and y down.");
        }
        new MapCloud(map) { Colours = colours, ColouredOnly = call.GetValue(seenOnly), Utm = utm }
            .Write(path, context.PartOfProgress(ShareOfPainting, 1));
        terminal.EndStage();
        terminal.Out.WriteLine(
            $"coloured    {colours.ColouredPoints} of {map.PointCount} points, from {Words.Count(photos.Count, "image")}");
        terminal.Out.WriteLine($"map         {path}");
        return ExitCode.Done;
    }

    private static void CheckFormat(string path)
    {
        if (!CloudWriter.Takes(path))
        {
            throw new InputException(
                path, null, "its extension names no format for point clouds", "End the name in .ply, .pcd or .las.");
        }
    }
}
