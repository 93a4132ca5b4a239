using CtSlam.Formats.Cameras;
using CtSlam.Formats.Folders;
using CtSlam.Formats.Gnss;
using CtSlam.Formats.Kitti;
using CtSlam.Formats.Poses;
using CtSlam.Formats.RangeImages;
using CtSlam.Formats.Tests.Clouds;
using CtSlam.Formats.Tests.Kitti;
using CtSlam.Formats.Tests.RangeImages;
using CtSlam.Formats.Text;

namespace CtSlam.Formats.Tests.Fuzzing;

/// <summary>Every parser, with a small valid input.</summary>
internal static class FuzzTargets
{
    private static readonly TestScan Scan = TestScan.Turn(beams: 2, columns: 16);

    public static IReadOnlyList<FuzzTarget> All =>
    [
        Cloud("ply", "0.ply", Scan.Write),
        Cloud("ply-ascii", "0.ply", path => TestClouds.WritePly(path, Scan, "ascii")),
        Cloud("ply-big-endian", "0.ply", path => TestClouds.WritePly(path, Scan, "binary_big_endian")),
        Cloud("pcd", "0.pcd", Scan.Write),
        Cloud("pcd-ascii", "0.pcd", path => TestClouds.WritePcd(path, Scan, "ascii")),
        Cloud("pcd-compressed", "0.pcd", path => TestClouds.WritePcd(path, Scan, "binary_compressed")),
        Cloud("las", "0.las", Scan.Write),
        Cloud("laz", "0.laz", Scan.Write),
        Cloud("bin", "0.bin", path => TestClouds.WriteBin(path, Scan, BinLayout.NuScenes)),
        Folder("png", folder => TestImages.WriteDrive(folder), "scans/0.png") with
        {
            Reseal = TestImages.WithRightChecksums,
            Read = (_, png) => GreyPng.Read(png, TestImages.Columns, TestImages.Rows),
        },
        Folder("angles-json", folder => TestImages.WriteDrive(folder), "range_image.json"),
        Folder("angles-kit", TestImages.WriteKitDrive, "img.cfg"),
        Folder("kit-log", TestImages.WriteKitDrive, "imu.cfg"),
        Folder("kitti-times", folder => TestKitti.WriteRaw(folder, Scan), "drive/velodyne_points/timestamps.txt"),
        Folder("kitti-oxts", folder => TestKitti.WriteRaw(folder, Scan), "drive/oxts/data/0000000001.txt") with
        {
            Read = (folder, _) => GC.KeepAlive(new Oxts(Path.Combine(folder, "drive", "oxts"), new()).ReadImu()),
        },
        Folder("kitti-calibration", folder => TestKitti.WriteRaw(folder, Scan), "calib_imu_to_velo.txt") with
        {
            Read = (_, calibration) => KittiCalibration.ReadRigid(calibration),
        },
        Text("imu-table",
            "#t [ns];w x [deg/s];wy;wz;ax;ay;az\n1700000000000000000;0,1;0;0;0;0;9,8\n1700000000010000000;\"0,2\";0;0;0;0;9,8\n",
            path => ImuTable.Read(path, new())),
        Text("extrinsics", "# imu from lidar\n0 -1 0 0.5\n1 0 0 0.25\n0 0 1 -1e-1\n0 0 0 1\n", path => ExtrinsicsFile.Read(path)),
        Text("gnss-table", "sec,nsec,lat,lon,alt [ft],sigma\n1700000000,5000,49.25,-8.5,100,0.5\n1700000001,0,49.26,-8.5,101,1\n",
            path => GnssTable.Read(path, new())),
        Text("rtklib-pos",
            "%  GPST latitude(d'\") longitude(d'\") height(m) Q ns\n"
            + "2288 252818.5 49 15 00.0 -0 30 00.0 30.4 1 14 0.02 0.02 0.02\n"
            + "2023/11/14 22:13:39.500 49 15 00.1 -0 30 00.1 30.5 2 9 0.1 0.1 0.3\n",
            path => GnssTable.Read(path, new())),
        Text("stamps", "Drive 3\n0.ply 1700000000.25\n1.ply 1700000000.5\n",
            path => ScanStamps.FromList(path, ["0.ply", "1.ply"])),
        Text("tum-poses", "# time x y z qx qy qz qw\n0.5 1 2 3 0 0 0.6 0.8\n0.6 1 2 4 0 0 0 1\n", path => PoseReader.Read(path)),
        Text("kitti-poses", "0 0 -1 0 1 1 0 0 2 0 0 1 3\n1 1 0 0 1.5 0 1 0 2 0 0 1 3\n", path => PoseTable.Read(path, _ => { })),
        Text("camera-yaml",
            "cam0:\n  intrinsics: [400, 410, 320, 240]\n  distortion_model: radtan\n  distortion_coeffs: [-0.28, 0.07, 0, 0]\n"
            + "  resolution: [640, 480]\n  T_cam_lidar:\n  - [0, -1, 0, 0.1]\n  - [0, 0, -1, 0]\n  - [1, 0, 0, 0]\n",
            path => CameraFile.Read(path, new(640, 480, "cam0"))),
        .. StreamFuzzTargets.All,
    ];

    private static FuzzTarget Cloud(string name, string file, Action<string> write) => new(name, folder =>
    {
        write(Path.Combine(folder, file));
        return Path.Combine(folder, file);
    });

    private static FuzzTarget Folder(string name, Action<string> write, string file) =>
        Cloud(name, file, path => write(path[..^file.Length])) with { Read = (folder, _) => Fuzzer.ReadAll(folder) };

    private static FuzzTarget Text(string name, string text, Action<string> read) =>
        Cloud(name, "input.txt", path => File.WriteAllText(path, text)) with { Read = (_, path) => read(path) };
}
