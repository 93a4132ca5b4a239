using CtSlam.Execution;
using CtSlam.Formats.Folders;
using CtSlam.Formats.Poses;
using CtSlam.Formats.Reading;
using CtSlam.Formats.Sources;
using CtSlam.Formats.Timing;
using CtSlam.Geometry;

namespace CtSlam.Formats.Kitti;

/// <summary>Opens a drive of KITTI's raw set: DATE/DATE_drive_NNNN_sync or _extract, with velodyne_points/ and oxts/.</summary>
internal static class KittiRawDrive
{
    public const string CalibrationName = "calib_imu_to_velo.txt";
    private const string ScansName = "velodyne_points";

    /// <summary>A turn of that lidar, for a drive that lacks the lists of start and end times.</summary>
    private const double UsualTurnSeconds = 0.1033;

    public static RecordingSource? TryOpen(OpenRequest request)
    {
        if (request.Folder is not string given || FindDrive(given) is not string drive)
            return null;
        string lidar = Path.Combine(drive, ScansName), data = Path.Combine(lidar, "data");
        List<string> Scans(string extension) =>
            Directory.Exists(data) ? [.. InputFiles.In(data).Where(file => InputFiles.HasExtension(file, extension))] : [];
        List<string> files = Scans(".bin") is [_, ..] synced ? synced : Scans(".txt");
        if (files.Count == 0)
            throw new InputException(data, null, "it holds no scans", "Unpack the drive's download again.");

        string list = Path.Combine(lidar, "timestamps.txt");
        Timestamp[]? stamps = ScanStamps.Unrounded(list, ScanStamps.FromList(list, files), request.Context);
        FileNumbers.WarnOfMissing(files, request.Context);
        Oxts? oxts = Directory.Exists(Path.Combine(drive, "oxts", "data"))
            ? new(Path.Combine(drive, "oxts"), request.Context)
            : null;
        Pose? imuFromLidar = FindImuFromLidar(drive);
        bool isKitti = KittiScans.AreKittis(files);
        return new ScanFiles(given, files, stamps, KittiScans.Kind("kitti-raw", given, isKitti, compensated: false, request))
        {
            TurnSeconds = ReadTurns(lidar, files, isKitti),
            Beside = [drive],
            OwnImus = oxts is null ? [] : [new("oxts", oxts.ReadImu, imuFromLidar)],
            OwnGnss = oxts is null ? [] : [new("oxts", oxts.ReadFixes)],
        };
    }

    /// <summary>From the calibration in the drive's folder or the day's; null if neither has one.</summary>
    public static Pose? FindImuFromLidar(string drive) =>
        InputFiles.Find(CalibrationName, drive, InputFiles.Parent(drive)) is string calibration
            ? KittiCalibration.ReadRigid(calibration).Inverse()
            : null;

    /// <summary>The drive's folder, given that, its velodyne_points or the data folder in there.</summary>
    private static string? FindDrive(string given)
    {
        string folder = InputFiles.NameOf(given) == "data" ? InputFiles.Parent(given) : given;
        return Directory.Exists(Path.Combine(given, ScansName))
            ? given
            : InputFiles.NameOf(folder) == ScansName ? InputFiles.Parent(folder) : null;
    }

    private static double[]? ReadTurns(string lidar, List<string> files, bool isKitti)
    {
        if (InputFiles.Find("timestamps_start.txt", lidar) is not string starts
            || InputFiles.Find("timestamps_end.txt", lidar) is not string ends)
            return isKitti ? [.. files.Select(_ => UsualTurnSeconds)] : null;
        return [.. ScanStamps.FromList(starts, files)
            .Zip(ScanStamps.FromList(ends, files), (start, end) =>
                end - start is > 0.09 and < 0.12 || (!isKitti && end - start is > 0 and < PointTimes.SlowestTurnSeconds)
                    ? end - start
                    : UsualTurnSeconds)];
    }
}
