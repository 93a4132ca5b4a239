using System.CommandLine;
using CtSlam.Cli.Shell;
using CtSlam.Execution;
using CtSlam.Formats.Clouds;
using CtSlam.Formats.Maps;
using CtSlam.Formats.Poses;
using CtSlam.Formats.Runs;
using CtSlam.Geodesy;
using CtSlam.Geometry;
using CtSlam.Pipeline.Exporting;
using CtSlam.Trajectories;

namespace CtSlam.Cli.Commands;

internal sealed class ExportCommand : CliCommand
{
    private static readonly string[] PoseFormats = ["tum", "csv", "kitti"];
    private const string Extensions = ".tum, .csv or .kitti.txt for poses, or .ply, .pcd or .las for the map";

    private readonly Argument<string> run = new("RUN") { Description = "A run folder." };
    private readonly Option<string> output = CommonOptions.Output("FILE", $"The file to write: {Extensions}.");
    private readonly Option<string> format =
        new("--format") { HelpName = "tum|csv|kitti", Description = "The poses' format, whatever the extension." };
    private readonly Option<string> rate =
        new("--rate") { HelpName = "HZ", Description = "Poses at this rate, instead of one a sweep." };
    private readonly Option<string> at = new("--at")
    {
        HelpName = "TIMES",
        Description = "Poses at these times: a file with one a line, or seconds with commas between them.",
    };

    private readonly Option<string> frame = ExportFrame.Option();

    public ExportCommand()
        : base(
            "export", "Write a run's trajectory at any times, or its map in another format.",
            "ctslam export out --rate 100 -o dense.tum", "ctslam export out --at camera_times.txt -o camera.csv",
            "ctslam export out -o map.las")
    {
        Add(run);
        foreach (Option option in new Option[] { output, format, rate, at, frame, CommonOptions.Quiet() })
            Add(option);
    }

    public override ExitCode Execute(ParseResult call, Terminal terminal)
    {
        string path = call.GetRequiredValue(output), chosen = ChooseFormat(call.GetValue(format), path);
        RunFolder folder = RunFolder.Open(call.GetRequiredValue(run));
        RunSummary summary = folder.Has(RunFolder.SummaryName) ? folder.ReadSummary() : new() { Status = RunStatus.Finished };
        ExportedFile.Guard(path, folder, summary, call.GetValue(at) is { } times ? [times] : []);
        if (summary.Status != RunStatus.Finished)
            terminal.Warn($"{folder.Path} is an unfinished run.");
        if (!summary.Trusted)
            terminal.Warn($"part of {folder.Path} cannot be trusted; see the warnings in its {RunFolder.SummaryName}.");

        UtmFrame? utm = ExportFrame.Choose(call.GetValue(frame), chosen, folder, summary, terminal.Context);
        terminal.BeginStage("export");
        if (PoseFormats.Contains(chosen))
            ExportPoses(call, folder, summary, chosen, utm, terminal.Context);
        else
            ExportMap(call, folder, utm, terminal.Context);
        terminal.EndStage();
        terminal.Out.WriteLine(path);
        return ExitCode.Done;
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

    private void ExportMap(ParseResult call, RunFolder folder, UtmFrame? utm, RunContext context)
    {
        if (new[] { rate, at }.FirstOrDefault(option => call.GetValue(option) is not null) is { } forPoses)
            throw new InputException(
                forPoses.Name, null, "it chooses poses, but the file is a map", "Leave it out, or write a .tum file.");
        using StoredMap map = StoredMap.Open(folder.Path);
        new MapCloud(map) { Utm = utm }.Write(call.GetRequiredValue(output), context);
    }

    private void ExportPoses(
        ParseResult call, RunFolder folder, RunSummary summary, string chosen, UtmFrame? utm, RunContext context)
    {
        Trajectory trajectory = folder.ReadTrajectory();
        Timestamp[] SweepTimes() => folder.ReadSweepTimes(trajectory, context);
        IEnumerable<Timestamp> times = (call.GetValue(rate), call.GetValue(at)) switch
        {
            (null, null) => SweepTimes(),
            ({ } hertz, null) => ExportTimes.AtRate(hertz, trajectory),
            (null, { } listed) => ExportTimes.Listed(listed, trajectory),
            _ => throw new InputException("--rate", null, "it cannot be given with --at", "Give one of the two."),
        };
        IEnumerable<StampedPose> poses = times.Select(time =>
        {
            context.Cancellation.ThrowIfCancellationRequested();
            return new StampedPose(time, utm?.Project(trajectory.PoseAt(time)) ?? trajectory.PoseAt(time));
        });

        string path = call.GetRequiredValue(output);
        if (chosen == "tum")
            PoseWriter.WriteTum(path, poses, utm is null ? null : $"crs {utm.Zone}");
        else if (chosen == "csv")
            PoseWriter.WriteCsv(path, poses, utm?.Zone.Epsg);
        else if (summary.KittiCameraFromLidar is { } cameraFromLidar)
            PoseWriter.WriteKitti(path, KittiCamera.Poses(
                poses.Select(pose => pose.Pose), trajectory.PoseAt(SweepTimes()[0]), cameraFromLidar));
        else
            PoseWriter.WriteKitti(path, poses.Select(pose => pose.Pose));
    }
}
