using CtSlam.Formats;
using CtSlam.Formats.Folders;
using CtSlam.Formats.Poses;
using CtSlam.Formats.Runs;
using CtSlam.Formats.Sources;
using CtSlam.Geometry;

namespace CtSlam.Pipeline.Runs;

/// <summary><c>trajectory.kitti.txt</c>. The benchmark pairs by row, so a scan that had to be skipped still has one.</summary>
internal static class KittiRows
{
    public static void Write(RunState run, Recording recording, Pose cameraFromLidar)
    {
        Scan[] scans =
        [
            .. recording.Source.ReadScans().Skip(run.Settings.Read.First).Take(run.Settings.Read.Count ?? int.MaxValue)
                .Where(scan => scan.Stamp is { } stamp && run.Trajectory.Covers(stamp)),
        ];
        bool byScan = scans.Length >= run.Odometry.SweepTimes.Count;
        Pose[] poses =
            [.. (byScan ? scans.Select(scan => scan.Stamp!.Value) : run.Odometry.SweepTimes).Select(run.Trajectory.PoseAt)];
        PoseWriter.WriteKitti(run.Folder.PathOf(RunFolder.KittiName), KittiCamera.Poses(poses, poses[0], cameraFromLidar));

        long[] frames = [.. scans.Select(scan => ScanStamps.NumberOf(scan.Place))];
        bool inSequence = byScan && frames[0] is >= 0 and < 1_000_000 && frames[^1] - frames[0] == frames.Length - 1;
        run.Summary.KittiFirstFrame = inSequence ? (int)frames[0] : null;
    }
}
