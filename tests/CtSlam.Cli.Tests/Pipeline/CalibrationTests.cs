using CtSlam.Formats.Runs;

namespace CtSlam.Cli.Tests.Pipeline;

public sealed class CalibrationTests : IDisposable
{
    private readonly TemporaryFolder folder = new();

    public void Dispose() => folder.Dispose();

    [Fact]
    public void ARunReportsItsBeamsAndTheNextOneTakesThemOver()
    {
        Call.Succeed("simulate", "hills", "-o", folder["drive"], "--count", "30", "--beams", "32", "--columns", "512");
        string[] run = ["run", folder["drive"], "--no-map", "--no-report", "-o"];
        Call.Succeed([.. run, folder["first"]]);
        var first = new RunFolder(folder["first"]).ReadSummary();

        Assert.Contains("beam_ranges", first.Lidars[0].Shown!);
        Assert.InRange(first.Accuracy.HorizontalSigmaM!.Value, 1e-4, 0.1);
        Assert.InRange(CovarianceFile.Read(folder["first/covariance.json"]).At(new(long.MaxValue))[35], 1e-8, 1);

        string[] given = ["--set", $"adjust.calibration={folder["first/run.json"]}", "--set", "adjust.calibrate=false"];
        Call.Succeed([.. run, folder["second"], .. given, "--set", "odometry.straighten=false"]);
        var second = new RunFolder(folder["second"]).ReadSummary();

        Assert.Equal(first.Lidars[0].Beams, second.Lidars[0].Beams);
        Assert.Equal(new(), second.Straightening);
        Assert.InRange(second.Adjustment!.SurfaceNoiseM, 0, 0.004);
        Assert.Contains("no such file", Call.Refuse([.. run, folder["third"], "--set", "adjust.calibration=absent.json"]));
    }
}
