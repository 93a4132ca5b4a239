using System.CommandLine;
using System.Globalization;
using CtSlam.Cli.Shell;
using CtSlam.Execution;
using CtSlam.Pipeline.Exporting;

namespace CtSlam.Cli.Commands;

internal sealed class ExportCommand : CliCommand
{
    private const string Extensions = ".tum, .csv, .kitti.txt or .geojson for poses; .ply, .pcd, .las, .laz or .copc.laz for the "
        + "map; .yaml for a Nav2 occupancy grid";

    private readonly Argument<string> run = new("RUN") { Description = "A run folder." };
    private readonly Option<string> output = CommonOptions.Output("FILE", $"The file to write: {Extensions}.");
    private readonly Option<string> format = new("--format")
    {
        HelpName = "tum|csv|kitti",
        Description = "The poses' format, whatever the extension. With --tile: laz (the default), copc.laz, las, pcd or ply.",
    };

    private readonly Option<string> tile =
        new("--tile") { HelpName = "METRES", Description = "The map as a folder of square tiles of this size." };
    private readonly Option<bool> classify =
        new("--classify") { Description = "In LAS, class 64 for the movers of a map made with --keep-movers." };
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
            "ctslam export out -o map.copc.laz --crs EPSG:25832 --geoid geoid.tif", "ctslam export out -o tiles.pcd --tile 20")
    {
        Add(run);
        Option[] options = [output, format, rate, at, frame, crs, geoid, tile, classify, CommonOptions.Quiet()];
        foreach (Option option in options)
            Add(option);
    }

    public static Option<string> FrameOption() => CommonOptions.Choice<ExportFrame>(
        "--frame", "The run's own frame, or UTM: the default for a run with GNSS in .las, .laz, .tum and .csv.");

    public override ExitCode Execute(ParseResult call, Terminal terminal)
    {
        ExportOptions options = new()
        {
            Format = call.GetValue(format),
            RateHertz = Number(call, rate, "a rate", "Give one in Hz, such as 100."),
            TileMetres = Number(call, tile, "a size", "Give one in metres, such as 50."),
            At = call.GetValue(at),
            Frame = CommonOptions.Chosen<ExportFrame>(call, frame),
            Classify = call.GetValue(classify),
            Crs = call.GetValue(crs),
            Geoid = call.GetValue(geoid),
        };
        string path = call.GetRequiredValue(output);
        RunExport.Write(call.GetRequiredValue(run), path, options, terminal.Context);
        terminal.EndStage();
        terminal.Out.WriteLine(path);
        return ExitCode.Done;
    }

    private static double? Number(ParseResult call, Option<string> option, string what, string remedy) =>
        call.GetValue(option) is not string text ? null
        : double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out double number) ? number
        : throw new InputException(option.Name, null, $"'{text}' is not {what}", remedy);
}
