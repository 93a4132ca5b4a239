using CtSlam.Execution;
using CtSlam.Formats.Folders;
using CtSlam.Formats.Reading;
using CtSlam.Formats.Sources;
using CtSlam.Formats.Text;
using CtSlam.Geometry;
using CtSlam.Sensors;

namespace CtSlam.Formats.RangeImages;

/// <summary>Opens range images: the two layouts of VelodyneSLAM's author, and any others that have a range_image.json.</summary>
internal static class RangeImageFolder
{
    private const string OldTable = "img.cfg", NewTable = "velodyne_config.txt", OwnTable = "range_image.json";
    private const string NewRanges = "velodyne_dist", NewIntensities = "velodyne_intens", OldLog = "imu.cfg";

    /// <summary>The folders that may hold the images, from that of the angle table.</summary>
    private static readonly string[] ImageFolders = ["data", "scans", ""];

    public static RecordingSource? TryOpen(OpenRequest request)
    {
        bool isOfFiles = request.Folder is null;
        if (isOfFiles && !request.Paths.All(IsPng))
            return null;
        string start = request.Folder ?? InputFiles.Parent(request.Paths[0]);
        if (FindTable(start) is not string table)
        {
            return isOfFiles
                ? throw new InputException(
                    request.Paths[0], null, "a range image needs its beams' angles", $"Put a {OwnTable} beside it.")
                : null;
        }

        string home = InputFiles.Parent(table), name = Path.GetFileName(table);
        List<string> all = FindImages(home, name);
        if (all.Count == 0)
            throw new InputException(home, null, $"it has {name} but no range images", "Put the .png files there.");
        List<string> files = isOfFiles ? request.ListFiles() : all;
        string[] beside = name == NewTable ? [home, InputFiles.Parent(home)] : [InputFiles.Parent(all[0]), home];
        string? log = InputFiles.Find(OldLog, home), list = ScanStamps.FindList(beside) ?? log;
        FileNumbers.WarnOfMissing(files, request.Context);
        return new ScanFiles(request.Folder ?? files[0], files, ScanStamps.Find(list, files, all), Kind(table))
        {
            Beside = beside,
            OwnImus = [.. ScanFiles.ImuTableIn(beside, request.Context)],
            OwnGnss = log is null ? [] : [new(OldLog, () => ReadFixes(log))],
        };
    }

    /// <summary>The angle table of a drive's folder, or of its folder of images.</summary>
    public static string? FindTable(string folder)
    {
        string[] homes = ImageFolders.Contains(InputFiles.NameOf(folder)) ? [folder, InputFiles.Parent(folder)] : [folder];
        return InputFiles.Find(OwnTable, homes) ?? InputFiles.Find(OldTable, folder)
            ?? InputFiles.Find(NewTable, [.. homes, Path.Combine(folder, NewRanges)]);
    }

    private static bool IsPng(string path) => InputFiles.HasExtension(path, ".png");

    private static List<string> FindImages(string home, string table)
    {
        bool IsRanges(string file) => IsPng(file) && (table == OldTable
            ? Path.GetFileName(file).StartsWith("scan", StringComparison.Ordinal)
            : !Path.GetFileName(file).StartsWith("intens", StringComparison.Ordinal));
        return ImageFolders.Select(inner => Path.Combine(home, inner)).Where(Directory.Exists)
            .Select(folder => InputFiles.In(folder).Where(IsRanges).ToList()).MaxBy(files => files.Count)!;
    }

    private static ScanKind Kind(string table)
    {
        bool isOwn = Path.GetFileName(table) == OwnTable;
        BeamTable beams = isOwn ? AngleFiles.ReadJson(table) : AngleFiles.ReadKit(table);
        ushort[] Pixels(string path) => GreyPng.Read(path, beams.Columns, beams.Rows);
        return new(
            isOwn ? "range-png" : "kit-png",
            path => beams.Decode(Pixels(path), IntensitiesOf(path) is string intensities ? Pixels(intensities) : null),
            new() { Stamp = StampPlace.Middle });
    }

    /// <summary>intensN.png for scanN.png, or the image of the same name in a folder for intensities.</summary>
    private static string? IntensitiesOf(string ranges)
    {
        (string folder, string name) = (InputFiles.Parent(ranges), Path.GetFileName(ranges));
        string above = InputFiles.Parent(folder);
        return (name is ['s', 'c', 'a', 'n', .. string number] ? InputFiles.Find("intens" + number, folder) : null)
            ?? InputFiles.Find(
                name, Path.Combine(above, "intensity"), Path.Combine(InputFiles.Parent(above), NewIntensities, "data"));
    }

    /// <summary>Its rows are time, satellites, latitude, longitude, altitude; one with no fix has only the time.</summary>
    private static IEnumerable<GnssFix> ReadFixes(string log)
    {
        TextTable table = TextTable.Read(log);
        TimeColumn times = table.Times(0);
        foreach (TextRow row in table.Rows)
        {
            if (row.Count >= 5 && row.Time(times) is Timestamp time)
                yield return new(time, row.Number(2), row.Number(3), row.Number(4));
        }
    }
}
