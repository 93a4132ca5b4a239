using CtSlam.Formats.Tests.Clouds;

namespace CtSlam.Formats.Tests.Kitti;

/// <summary>Lays three scans out as KITTI's downloads do.</summary>
internal static class TestKitti
{
    /// <summary>
    /// A day's folder with one drive. Its sweeps take 0.104 s, and the first one's middle is at 13:02:25.951199337.
    /// </summary>
    public static void WriteRaw(string day, TestScan scan, bool inHundredths = true)
    {
        string lidar = Path.Combine(day, "drive", "velodyne_points"), oxts = Path.Combine(day, "drive", "oxts");
        Directory.CreateDirectory(Path.Combine(oxts, "data"));
        for (int i = 0; i < 3; i++)
        {
            TestClouds.WriteBin(Path.Combine(lidar, "data", $"{i:D10}.bin"), scan.SortedAsKitti(), BinLayout.Kitti, inHundredths);
            File.WriteAllText(
                Path.Combine(oxts, "data", $"{i:D10}.txt"), $"49.01 8.43 116.4 {string.Join(' ', Enumerable.Range(3, 27))}\n");
        }
        void Stamps(string path, decimal first) =>
            File.WriteAllLines(
                path, Enumerable.Range(0, 3).Select(i => FormattableString.Invariant($"2011-09-26 13:02:{first + 0.104m * i}")));
        Stamps(Path.Combine(lidar, "timestamps.txt"), 25.951199337m);
        Stamps(Path.Combine(lidar, "timestamps_start.txt"), 25.899199337m);
        Stamps(Path.Combine(lidar, "timestamps_end.txt"), 26.003199337m);
        Stamps(Path.Combine(oxts, "timestamps.txt"), 25.964m);
        File.WriteAllText(Path.Combine(day, "calib_imu_to_velo.txt"),
            "calib_time: 25-May-2012 16:47:16\nR: 0 -1 0 1 0 0 0 0 1\nT: -0.8 0.3 -0.7\n");
    }

    public static void WriteOdometry(string sequence, TestScan scan)
    {
        for (int i = 0; i < 3; i++)
            TestClouds.WriteBin(Path.Combine(sequence, "velodyne", $"{i:D6}.bin"), scan, BinLayout.Kitti, inHundredths: true);
        File.WriteAllText(Path.Combine(sequence, "times.txt"), "0.000000e+00\n1.041284e-01\n2.082536e-01\n");
        File.WriteAllText(
            Path.Combine(sequence, "calib.txt"), "P0: 7 0 6 0 0 7 1 0 0 0 1 0\nTr: 0 -1 0 0.01 0 0 -1 -0.07 1 0 0 -0.33\n");
    }
}
