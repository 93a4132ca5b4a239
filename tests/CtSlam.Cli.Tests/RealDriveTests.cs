using System.Formats.Tar;
using System.Runtime.InteropServices;
using System.Text.Json;
using CtSlam.Evaluation;
using CtSlam.Formats.Runs;
using SharpCompress.Compressors.Xz;

namespace CtSlam.Cli.Tests;

/// <summary>KITTI's own recordings, whose truth is good to some centimetres.</summary>
public sealed class RealDriveTests : IDisposable
{
    private readonly TemporaryFolder folder = new();

    public void Dispose() => folder.Dispose();

    /// <summary>A gyroscope shows a ripple of 0.18 degrees a second; knots that soak up the beams' errors make 2.8.</summary>
    [SkippableTheory]
    [InlineData("0001", 0.07)]
    [InlineData("0009", 0.11)]
    public void ARawDriveFollowsItsOxtsAndDoesNotWobble(string number, double mostMetres)
    {
        Unpack($"raw_{number}");
        var drive = folder[$"2011_09_26/2011_09_26_drive_{number}_sync"];
        foreach (string[] flags in (string[][])[[], ["--no-imu"]])
        {
            Call.Succeed(["run", drive, "-o", folder["run"], "--odometry-only", "--force", .. flags]);
            Assert.InRange(AteMetres(drive, folder["run"]), 0, mostMetres);
            var ripple = Ripple.RadiansPerSecond(TrajectoryFile.Read(folder["run/trajectory.json"]));
            Assert.InRange(double.RadiansToDegrees(ripple), 0.02, 0.4);
        }
    }

    [SkippableFact]
    public void AnOdometrySequenceFollowsItsPoses()
    {
        Unpack("odometry_04");
        Call.Succeed("run", folder["sequences/04"], "-o", folder["run"], "--odometry-only");
        File.WriteAllLines(folder["truth.txt"], File.ReadLines(folder["poses/04.txt"]).Take(51));
        Assert.InRange(AteMetres(folder["truth.txt"], folder["run/trajectory.kitti.txt"]), 0, 0.035);
    }

    private static double AteMetres(string truth, string estimate) =>
        JsonDocument.Parse(Call.Succeed("eval", truth, estimate, "--json").Out).RootElement.GetProperty("ate_m").GetDouble();

    private void Unpack(string name)
    {
        TarFile.ExtractToDirectory(SharedData.PathOf($"data/drives/{name}.tar"), folder.Path, overwriteFiles: false);
        foreach (var packed in Directory.GetFiles(folder.Path, "*.packed", SearchOption.AllDirectories))
        {
            File.WriteAllBytes(Path.ChangeExtension(packed, ".bin"), MemoryMarshal.AsBytes<float>(Scan(packed)));
            File.Delete(packed);
        }
    }

    /// <summary>Each field is stored byte plane by byte plane, as zigzag steps in millimetres or in hundredths.</summary>
    private static float[] Scan(string packed)
    {
        using MemoryStream memory = new();
        using (var file = File.OpenRead(packed))
        using (XZStream stream = new(file))
            stream.CopyTo(memory);
        var bytes = memory.ToArray();
        var count = bytes.Length / 16;
        var values = new float[4 * count];
        for (int field = 0; field < 4; field++)
        {
            for (int point = 0, sum = 0; point < count; point++)
            {
                var zigzag = 0;
                for (int plane = 0; plane < 4; plane++)
                    zigzag |= bytes[(4 * field + plane) * count + point] << (8 * plane);
                sum += (zigzag >> 1) ^ -(zigzag & 1);
                values[4 * point + field] = sum / (field < 3 ? 1000f : 100f);
            }
        }
        return values;
    }
}
