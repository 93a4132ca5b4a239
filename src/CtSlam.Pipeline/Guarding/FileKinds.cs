using System.Text;
using System.Text.RegularExpressions;
using CtSlam.Formats.Maps;
using CtSlam.Formats.Poses;
using CtSlam.Formats.Reading;
using CtSlam.Formats.Runs;

namespace CtSlam.Pipeline.Guarding;

/// <summary>Tells this program's files from others of the same name, by how they begin.</summary>
internal static class FileKinds
{
    public const string Number = @"-?\d+\.\d{9}", Metres = @"-?\d+\.\d{6}";
    public const string Ply = @"ply\nformat binary_little_endian 1\.0\n";
    public const string Report = @"<!DOCTYPE html>[\s\S]* CtSlam</title>";

    private const int HeadBytes = 2048;
    private const string Json = @"\W*""format_version"":\s*\d+,\s*", Pcd = @"# \.PCD v0\.7.*\n";
    private const string Tum = $@"(# crs .*\n)?{Number}( {Metres}){{3}}( {Number}){{4}}\n";
    private const string Csv = $@"time,x,y,z,qx,qy,qz,qw(,epsg)?\n{Number}(,{Metres}){{3}}(,{Number}){{4}}[,\n]";
    private const string Kitti = $@"(({Number} ){{3}}{Metres}[ \n]){{3}}";
    private const string Map = $@"({Ply}comment|{Pcd}#) {MapCloud.Mark}\n|LASF[\s\S]{{54}}CtSlam\0";

    public static bool IsSummary(string path) => Begins(path, $@"{Json}""version"":\s*""[^""]*"",\s*""status"":");

    /// <summary>Whether a file of a run or a merge is what its name says. One that has no signature passes.</summary>
    public static bool IsAsNamed(string path, MapSummary? map) => Path.GetFileName(path) switch
    {
        RunFolder.SummaryName => IsSummary(path),
        RunFolder.CheckpointName or "timing.json" or "loops.json" or "level.json" or "verdict.json" =>
            IsEmptyOrBegins(path, $@"{Json}""input_digest"":"),
        RunFolder.TrajectoryName => IsEmptyOrBegins(path, $@"{Json}""model"":"),
        UncertaintyFile.Name => IsEmptyOrBegins(path, $@"{Json}""sweeps"":"),
        CovarianceFile.Name => IsEmptyOrBegins(path, $@"{Json}""poses"":"),
        RunFolder.TumName => IsEmptyOrBegins(path, Tum),
        RunFolder.KittiName => IsEmptyOrBegins(path, Kitti),
        RunFolder.MapName => IsEmptyOrBegins(path, AnyMap(map)),
        RunFolder.ReportName => IsEmptyOrBegins(path, Report),
        "survey.bin" => IsEmptyOrBegins(path, "CTSURVEY"),
        string name when name.EndsWith(".tiles", StringComparison.Ordinal) => IsEmptyOrBegins(path, "CTSLAMAP"),
        string name when Regex.IsMatch(name, @"^\d+\.json$") => IsEmptyOrBegins(path, $@"{Json}""digest"":"),
        _ => File.Exists(path),
    };

    /// <summary>Pose files have no room for a mark, so their exact layout has to do.</summary>
    public static bool IsExport(string path, MapSummary? map) => IsEmptyOrBegins(
        path, $@"{Tum}|{Csv}|{Kitti}|{AnyMap(map)}|(P5\n)?{OccupancyFile.Mark}\n|{Regex.Escape(GeoJsonWriter.Head)}");

    /// <summary>A pipe has no length, and must not even be opened.</summary>
    public static bool Begins(string path, string pattern) => new FileInfo(path) is { Exists: true, Length: > 0 }
        && Regex.IsMatch(Encoding.Latin1.GetString(InputFiles.Head(path, HeadBytes)), $"^(?:{pattern})");

    /// <summary>An empty file has nothing to lose: a crash leaves such files, and so does <c>mktemp</c>.</summary>
    private static bool IsEmptyOrBegins(string path, string pattern) =>
        new FileInfo(path) is { Exists: true, Length: 0 } || Begins(path, pattern);

    /// <summary>The first release left its PLY and PCD maps unmarked. They are known by their number of points.</summary>
    private static string AnyMap(MapSummary? map) => map is null ? Map
        : $@"{Map}|{Ply}(comment crs .*\n)?element vertex {map.Points}\n|{Pcd}(.*\n)*POINTS {map.Points}\nDATA binary\n";
}
