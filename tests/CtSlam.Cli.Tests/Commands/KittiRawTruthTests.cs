using System.Formats.Tar;
using System.Text.Json.Nodes;
using CtSlam.Formats.Poses;
using CtSlam.Geometry;
using CtSlam.Pipeline.Scoring;
using CtSlam.Trajectories;

namespace CtSlam.Cli.Tests.Commands;

public sealed class KittiRawTruthTests : IDisposable
{
    private const string Drive = "day/drive_sync";
    private readonly TemporaryFolder folder = new();

    public void Dispose() => folder.Dispose();

    [Theory, InlineData(Drive), InlineData($"{Drive}/oxts"), InlineData($"{Drive}/oxts/"), InlineData("day")]
    public void ADriveGivesTheLidarsPosesOnTheRecordingsClock(string given)
    {
        StampedPose[] expected = WriteDrive();
        var truth = FilePairing.ReadTruth(folder[given], new()).Poses;

        Assert.Equal(expected.Select(pose => pose.Time), truth.Select(pose => pose.Time));
        Assert.All(expected.Zip(truth, (a, b) => a.Pose.Minus(b.Pose)), error =>
            Assert.InRange(error.Linear.Length + error.Angular.Length, 0, 1e-4));
        var result = JsonNode.Parse(Call.Succeed("eval", folder[given], folder["estimate.tum"], "--json").Out)!;
        Assert.Equal(expected.Length, (int)result["pairs"]!);
        Assert.InRange((double)result["ate_m"]!, 0, 1e-4);
    }

    [Theory, InlineData("60 8 nonsense"), InlineData("60 8 100 0 nan 0"), InlineData("95 8 100 0 0 0")]
    public void ADamagedSampleIsSkippedAndAMissingCalibrationNamed(string sample)
    {
        WriteDrive();
        File.WriteAllText(folder[$"{Drive}/oxts/data/0000000002.txt"], sample);
        Assert.Contains("0000000002.txt", Call.Succeed("eval", folder[Drive], folder["estimate.tum"]).Error);
        File.Delete(folder["day/calib_imu_to_velo.txt"]);
        Assert.Contains("calib_imu_to_velo.txt", Call.Refuse("eval", folder[Drive], folder["estimate.tum"]));
    }

    [SkippableFact]
    public void ARealDriveEndsWhereAnIndependentConversionDoes()
    {
        using (TarReader archive = new(File.OpenRead(SharedData.PathOf("data/drives/raw_0001.tar"))))
        {
            while (archive.GetNextEntry() is { } entry)
            {
                if (!entry.Name.EndsWith(".txt", StringComparison.Ordinal))
                    continue;
                Directory.CreateDirectory(Path.GetDirectoryName(folder[entry.Name])!);
                entry.ExtractToFile(folder[entry.Name], overwrite: false);
            }
        }
        var truth = FilePairing.ReadTruth(folder["2011_09_26/2011_09_26_drive_0001_sync"], new()).Poses;

        Assert.Equal(108, truth.Count);
        Assert.Equal(1317042157.004855, truth[^1].Time.Seconds, 1e-5);
        Assert.InRange((truth[^1].Pose.Translation - new Vec3(-97.621887, -45.362461, 0.795167)).Length, 0, 1e-4);
        var rotation = Rotation.FromQuaternion(-0.193329524, -0.011793176, 0.008054276, 0.981029941);
        Assert.InRange((truth[^1].Pose.Rotation.Inverse() * rotation).AngleRadians, 0, 1e-6);
    }

    /// <summary>A climbing bend at 60 degrees north, and the lidar's poses in it as estimate.tum.</summary>
    private StampedPose[] WriteDrive()
    {
        const double MetresPerDegree = 6_378_137 * Math.PI / 180;
        Pose lidarFromImu = new(Rotation.Exp(new(0, 0, Math.PI / 2)), new(-0.8, 0.3, -0.7));
        Directory.CreateDirectory(folder[$"{Drive}/oxts/data"]);
        Directory.CreateDirectory(folder[$"{Drive}/velodyne_points"]);
        File.WriteAllText(folder["day/calib_imu_to_velo.txt"], "R: 0 -1 0 1 0 0 0 0 1\nT: -0.8 0.3 -0.7\n");
        var poses = new StampedPose[8];
        for (int i = 0; i < poses.Length; i++)
        {
            Vec3 at = new(i, 0.1 * i * i, 0.05 * i);
            var (roll, pitch, yaw) = (0.1, -0.05 * i, 0.2 * i);
            File.WriteAllText(folder[$"{Drive}/oxts/data/{i:D10}.txt"], FormattableString.Invariant(
                $"{60 + at.Y / MetresPerDegree} {8 + 2 * at.X / MetresPerDegree} {100 + at.Z} {roll} {pitch} {yaw}\n"));
            File.AppendAllText(folder[$"{Drive}/oxts/timestamps.txt"], $"2011-09-26 13:02:25.{i}00000000\n");
            Pose worldFromImu = new(Rotation.FromYawPitchRoll(yaw, pitch, roll), at);
            poses[i] = new(new(1317042145_000000000 + i * 100_000_000L), worldFromImu * lidarFromImu.Inverse());
        }
        PoseWriter.WriteTum(folder["estimate.tum"], poses);
        return poses;
    }
}
