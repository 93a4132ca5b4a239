using CtSlam.Execution;
using CtSlam.Formats.Clouds;
using CtSlam.Formats.Folders;
using CtSlam.Formats.Points;
using CtSlam.Formats.Poses;
using CtSlam.Formats.Reading;
using CtSlam.Formats.Sources;
using CtSlam.Geometry;
using CtSlam.Sensors;

namespace CtSlam.Formats.Kitti;

/// <summary>Opens a sequence of KITTI's odometry benchmark: sequences/NN with velodyne/, times.txt and calib.txt.</summary>
internal static class KittiOdometrySequence
{
    public static RecordingSource? TryOpen(OpenRequest request)
    {
        if (request.Folder is not string given)
            return null;
        string sequence = InputFiles.NameOf(given) == "velodyne" ? InputFiles.Parent(given) : given;
        string scans = Path.Combine(sequence, "velodyne");
        string? calibration = InputFiles.Find("calib.txt", sequence);
        if (!Directory.Exists(scans) || (calibration is null && InputFiles.NameOf(InputFiles.Parent(sequence)) != "sequences"))
            return null;

        // Other datasets and simulators copy these folders, but not the way in which KITTI sorts its points.
        List<string> files = [.. InputFiles.In(scans).Where(file => InputFiles.HasExtension(file, ".bin"))];
        if (!files.Take(10).Any(IsSortedAsKitti))
            return null;

        Pose? cameraFromLidar = calibration is null ? null : KittiCalibration.ReadCameraFromLidar(calibration);
        if (cameraFromLidar is null)
        {
            request.Context.Warn($"{sequence}: there is no calib.txt with a line Tr, which the camera's poses need. "
                + "It is in KITTI's calibration download.");
        }
        Timestamp[]? stamps = InputFiles.Find("times.txt", sequence) is string list
            ? ScanStamps.Unrounded(list, ScanStamps.FromList(list, files), request.Context)
            : null;
        FileNumbers.WarnOfMissing(files, request.Context);
        bool isKitti = KittiScans.AreKittis(files);
        return new ScanFiles(given, files, stamps, KittiScans.Kind("kitti-odometry", given, isKitti, compensated: true, request))
        {
            Beside = [sequence],
            OwnImus = [.. ScanFiles.ImuTableIn([sequence], request.Context)],
            OwnCameraFromLidar = cameraFromLidar,
        };
    }

    private static bool IsSortedAsKitti(string file)
    {
        try
        {
            using CloudReader cloud = BinReader.Open(file, BinLayout.Kitti);
            using RawSweep raw = cloud.ReadSweep(keepOtherFields: false);
            return raw.IsUsable && ScanPattern.Of(raw.Points).Order == PointOrder.KittiRows;
        }
        catch (InputException)
        {
            // A damaged scan shows nothing, and is reported when it is read.
            return false;
        }
    }
}
