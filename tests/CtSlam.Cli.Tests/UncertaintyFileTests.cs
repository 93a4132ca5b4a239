using CtSlam.Execution;
using CtSlam.Formats;
using CtSlam.Formats.Runs;
using CtSlam.Odometry;
using CtSlam.Pipeline.Simulating;
using CtSlam.Simulation;

namespace CtSlam.Cli.Tests;

public sealed class UncertaintyFileTests : IDisposable
{
    private readonly TemporaryFolder folder = new();

    public void Dispose() => folder.Dispose();

    [Fact]
    public void ARunKeepsTheUncertaintyThatTheOdometryFound()
    {
        var drive = Scenes.HardBraking() with { Seconds = 0.6, Imu = null };
        SimulatedFolder.Write(drive, folder["drive"], force: false, new());
        Call.Succeed("run", folder["drive"], "-o", folder["out"], "--odometry-only");

        var expected = LidarOdometry.Run(Recordings.Open([folder["drive"]]), new(), new()).Uncertainty.At(drive.Start + 0.321);
        Assert.InRange(expected.Linear.X, 1e-5, 0.05);
        Assert.Equal(expected, UncertaintyFile.Read(folder["out/uncertainty.json"]).At(drive.Start + 0.321));
    }

    [Theory]
    [InlineData("""{"format_version": 1}""", "at least one sweep")]
    [InlineData("""{"format_version": 1, "sweeps": [{"time": 2}, {"time": 1}]}""", "order of time")]
    [InlineData("""{"format_version": 2}""", "format version 2")]
    public void AFileThatCannotBeRightIsRefused(string json, string cause)
    {
        File.WriteAllText(folder["u.json"], json);
        Assert.Contains(cause, Assert.Throws<InputException>(() => UncertaintyFile.Read(folder["u.json"])).Message);
    }
}
