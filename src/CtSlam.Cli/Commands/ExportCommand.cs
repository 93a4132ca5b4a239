using System.CommandLine;
using System.Globalization;
using CtSlam.Cli.Shell;
using CtSlam.Execution;
using CtSlam.Pipeline.Exporting;

namespace CtSlam.Cli.Commands;

internal sealed class ExportCommand : CliCommand
{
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

    private readonly Option<string> frame = FrameOption();
    private readonly Option<string> crs = new("--crs")
    {
        HelpName = "EPSG:N",
        Description = "A projected system: its EPSG code, with +M for a vertical one, or WKT, or a file of WKT.",
    };

    private readonly Option<string> geoid = new("--geoid")
    {
        HelpName = "FILE",
        Description = "Heights above this geoid: a GTX or GeoTIFF grid, or its height over the ellipsoid in metres.",
    };

    public ExportCommand()
        : base(
            "export", "Write a run's trajectory at any times, or its map in another format.",
            "ctslam export out --rate 100 -o dense.tum", "ctslam export out --at camera_times.txt -o camera.csv",
            "ctslam export out -o map.las")
    {
        Add(run);
        foreach (Option option in new Option[] { output, format, rate, at, frame, crs, geoid, CommonOptions.Quiet() })
            Add(option);
    }

    public static Option<string> FrameOption() => CommonOptions.Choice<ExportFrame>(
        "--frame", "The run's own frame, or UTM: the default for a run with GNSS in .las, .tum and .csv.");

    public override ExitCode Execute(ParseResult call, Terminal terminal)
    {
        ExportOptions options = new()
        {
            Format = call.GetValue(format),
            RateHertz = call.GetValue(rate) is string text ? Hertz(text) : null,
            At = call.GetValue(at),
            Frame = CommonOptions.Chosen<ExportFrame>(call, frame),
            Crs = call.GetValue(crs),
            Geoid = call.GetValue(geoid),
        };
        string path = call.GetRequiredValue(output);
        RunExport.Write(call.GetRequiredValue(run), path, options, terminal.Context);
        terminal.EndStage();
        terminal.Out.WriteLine(path);
        return ExitCode.Done;
    }

    private double Hertz(string text) => double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out double hertz)
        ? hertz
        : throw new InputException(rate.Name, null, $"'{text}' is not a rate", "Give one in Hz, such as 100.");
}
