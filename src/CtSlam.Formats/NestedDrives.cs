using CtSlam.Execution;
using CtSlam.Formats.Folders;
using CtSlam.Formats.RangeImages;
using CtSlam.Formats.Reading;

namespace CtSlam.Formats;

/// <summary>Looks for a drive further down, as an unpacked download has it.</summary>
internal static class NestedDrives
{
    private const int Depth = 4, MostFolders = 2000, MostNamed = 5;

    /// <summary>The one drive below a folder, or null if there is none. Several are an error that lists them.</summary>
    public static string? FindOnly(string folder)
    {
        List<string> drives = [], level = [folder];
        for (int depth = 0; depth < Depth && drives.Count == 0; depth++)
        {
            level = [.. level.SelectMany(FoldersOrNone).Take(MostFolders)];
            drives = [.. level.Where(IsDrive)];
        }
        return drives.Count <= 1
            ? drives.FirstOrDefault()
            : throw new InputException(folder, null, $"it holds {drives.Count} drives",
                $"Name one of them: {string.Join(", ", drives.Take(MostNamed))}{(drives.Count > MostNamed ? " etc" : "")}.");
    }

    private static bool IsDrive(string folder) => Directory.Exists(Path.Combine(folder, "velodyne_points"))
        || RangeImageFolder.FindTable(folder) is not null
        || FoldersOrNone(folder).Where(ScanFolder.IsScanFolderName).Append(folder).Any(HasScans);

    private static bool HasScans(string folder) => ScanFolder.ScansAmong(OrNone(() => InputFiles.In(folder))).Count > 1;

    private static IEnumerable<string> FoldersOrNone(string folder) => OrNone(() => InputFiles.FoldersIn(folder));

    private static List<string> OrNone(Func<IEnumerable<string>> list)
    {
        try
        {
            return [.. list()];
        }
        catch (UnauthorizedAccessException)
        {
            // A folder that is closed to the user, such as lost+found, is not the drive.
            return [];
        }
    }
}
