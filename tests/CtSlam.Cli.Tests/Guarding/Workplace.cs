namespace CtSlam.Cli.Tests.Guarding;

/// <summary>Every kind of input, as small as will do, and a call of each command that reads them.</summary>
public sealed class Workplace : IDisposable
{
    private readonly TemporaryFolder folder = new();

    public Workplace()
    {
        Call.Succeed("simulate", "braking", "-o", this["raw"], "--count", "5", "--beams", "32", "--columns", "256");
        // Of the inputs, these are the program's own files, which only their being inputs protects.
        Call.Succeed("deskew", this["raw"], "--trajectory", this["raw/truth.tum"], "-o", this["sweeps"]);
        Directory.CreateDirectory(this["side/images"]);
        File.Copy(this["raw/imu.csv"], this["side/inertial.csv"]);
        File.Copy(this["raw/imu_from_lidar.txt"], this["side/extrinsics.txt"]);
        File.WriteAllLines(this["side/truth.tum"], File.ReadLines(this["raw/truth.tum"]).Skip(1));
        File.WriteAllLines(this["side/fixes.csv"], Enumerable.Range(0, 5).Select(i => $"1700000000.{i}5,49,8.0000{2 * i},100"));
        File.WriteAllText(this["side/settings.toml"], "map.resolution_metres = 0.5\n");
        File.WriteAllText(this["side/drives.txt"], this["raw"]);
        WriteCamera();
        var run = Call.Run(["run", this["raw"], "-o", this["run"], "--truth", Relative("side/truth.tum"), .. SideFlags,
            "--gnss", this["side/fixes.csv"], "--no-report"]);
        Assert.True(run.ExitCode is 0 or 3, run.Error);
        Call.Succeed("export", this["run"], "-o", this["side/at.tum"], "--frame", "local");
    }

    private string[] SideFlags =>
    [
        "--imu", Relative("side/inertial.csv"), "--imu-from-lidar", this["side/extrinsics.txt"],
        "--config", this["side/settings.toml"],
    ];

    public string this[string name] => folder[name];

    /// <summary>The call without its output, and the folders that hold what it reads.</summary>
    public (string[] Words, string[] Inputs) CallOf(string command) => command switch
    {
        "run" => (["run", this["raw"], "--truth", this["run"], .. SideFlags], ["raw", "side", "run"]),
        "demo" => (["demo", "--count", "2", "--odometry-only", "--imu", this["raw/imu.csv"]], ["raw"]),
        "compare" => (["compare", this["raw"], "--models", "linear", "--truth", this["run"], "--no-imu"], ["raw"]),
        "merge" => (["merge", this["run"], "--no-report"], ["raw", "run"]),
        "localize" => (["localize", this["raw"], "--map", this["run"], "--odometry-only"], ["raw", "run"]),
        "batch" => (["batch", this["side/drives.txt"], "--no-report", "--no-imu", "--count", "3"], ["raw"]),
        "deskew" => (["deskew", this["sweeps"], "--trajectory", this["run"]], ["raw", "sweeps", "run"]),
        "simulate" => (["simulate", "still", "--count", "2", "--beams", "4", "--columns", "32"], ["side", "sweeps", "run"]),
        "export" => (["export", this["run"], "--at", this["side/at.tum"], "--format", "tum"], ["raw", "side", "run"]),
        "export-map" => (["export", this["run"]], ["raw", "sweeps", "run"]),
        _ => (["colorize", this["run"], "--images", this["side/images"], "--camera", this["side/camera.yaml"]],
            ["raw", "side", "run"]),
    };

    public string Relative(string name) => Path.GetRelativePath(".", this[name]);

    public void Dispose() => folder.Dispose();

    private void WriteCamera()
    {
        const int Side = 16;
        File.WriteAllText(this["side/camera.yaml"], $"""
            cam0:
              camera_model: pinhole
              intrinsics: [8, 8, 7.5, 7.5]
              distortion_model: radtan
              distortion_coeffs: [0, 0, 0, 0]
              resolution: [{Side}, {Side}]
              T_cam_lidar: [[1, 0, 0, 0], [0, 0, -1, 0], [0, 1, 0, 0], [0, 0, 0, 1]]
            """);
        File.WriteAllText(this["side/images/times.txt"], "1700000000.25\n");
        using var bitmap = new BinaryWriter(File.Create(this["side/images/0.bmp"]));
        bitmap.Write("BM"u8);
        Array.ForEach([54 + 3 * Side * Side, 0, 54, 40, Side, Side, 1 + (24 << 16), 0, 0, 0, 0, 0, 0], bitmap.Write);
        bitmap.Write(new byte[3 * Side * Side]);
    }
}
