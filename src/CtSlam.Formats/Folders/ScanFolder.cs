using CtSlam.Execution;
using CtSlam.Formats.Poses;
using CtSlam.Formats.Reading;
using CtSlam.Formats.Sources;
using CtSlam.Geometry;

namespace CtSlam.Formats.Folders;

/// <summary>
/// Opens a plain folder of scans, or scans named one by one, with the files that lie in or beside their folder.
/// </summary>
internal static class ScanFolder
{
    /// <summary>The usual names of a drive's folder of scans. What lies beside such a folder belongs to the drive.</summary>
    private static readonly string[] ScanFolderNames =
    [
        "scans", "velodyne", "velodyne_sync", "ouster", "lidar_top", "lidar", "points", "pointclouds", "clouds", "frames",
        "pcd", "ply", "data",
    ];

    public static RecordingSource? TryOpen(OpenRequest request)
    {
        if (ScanStamps.InOrder(FindScans(request)) is not [string first, ..] files)
            return null;
        string folder = InputFiles.Parent(first);
        string[] beside = IsScanFolderName(folder) ? [folder, InputFiles.Parent(folder)] : [folder];
        List<string> all = request.Folder is null
            ? ScanStamps.InOrder(InputFiles.In(folder).Where(file => InputFiles.HasExtension(file, Path.GetExtension(first))))
            : files;
        string? list = ScanStamps.FindList(beside);
        Timestamp[]? stamps = ScanStamps.Unrounded(list, ScanStamps.Find(list, files, all), request.Context);
        FileNumbers.WarnOfMissing(files, request.Context);
        return new ScanFiles(request.Paths is [string only] ? only : folder, files, stamps, ScanKind.Of(files, request))
        {
            Beside = beside,
            OwnImus = [.. ScanFiles.ImuTableIn(beside, request.Context)],
            OwnCameraFromLidar = InputFiles.Find("calib.txt", beside) is string path
                ? KittiCalibration.ReadCameraFromLidar(path)
                : null,
        };
    }

    public static bool IsScanFolderName(string folder) => ScanFolderNames.Contains(InputFiles.NameOf(folder).ToLowerInvariant());

    /// <summary>The files of the commonest kind of scan.</summary>
    public static List<string> ScansAmong(IEnumerable<string> files)
    {
        ILookup<string, string> byExtension = files.ToLookup(file => Path.GetExtension(file).ToLowerInvariant());
        return [.. ScanKind.Extensions.Select(extension => byExtension[extension]).MaxBy(group => group.Count())!];
    }

    private static List<string> FindScans(OpenRequest request)
    {
        List<string> own = ScansAmong(request.ListFiles());
        if (request.Folder is not string folder)
        {
            return own.Count > 0 && request.Paths.FirstOrDefault(path => File.Exists(path) && !own.Contains(path)) is string other
                ? throw new InputException(
                    other, null, $"it is not of the same kind as {own[0]}", "Give the scans of one drive, or their folder.")
                : own;
        }

        // A map or a mesh often lies beside the scans' own folder, so the fuller place wins.
        return InputFiles.FoldersIn(folder).Where(IsScanFolderName).Select(inner => ScansAmong(InputFiles.In(inner)))
            .Append(own).MaxBy(files => files.Count)!;
    }
}
