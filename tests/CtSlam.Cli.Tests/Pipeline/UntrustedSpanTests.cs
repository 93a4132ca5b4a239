using CtSlam.Pipeline;
using CtSlam.Sensors;
using CtSlam.Simulation;

namespace CtSlam.Cli.Tests.Pipeline;

public class UntrustedSpanTests
{
    [Theory]
    [InlineData(false), InlineData(true)]
    public void AnUntrustedSpanStaysOutOfTheMapUnlessAskedFor(bool keep)
    {
        using var folder = new TemporaryFolder();
        RunOptions options = new()
        {
            Settings = new() { Stages = new() { Report = false }, Map = new() { KeepUntrusted = keep, KeepMovers = true } },
        };

        var result = Slam.Run(new Cut(Scenes.Street() with { Seconds = 3.6, Imu = null }), folder["out"], options);

        Assert.False(result.Verdict.Trusted);
        var span = result.Verdict.WeakSpans.First(span => !span.Trusted);
        Assert.Matches(@"s into the run \(sweeps \d+ to \d+\).*nothing ties what follows", result.Verdict.Reasons[0]);
        var times = result.ReadMapPoints().Select(point => point.Time).ToList();
        Assert.Equal(keep, times.Exists(time => span.Start + 0.06 < time && time < span.End - 0.06));
        Assert.Contains(times, time => time > span.End);
    }

    /// <summary>Six sweeps are missing, under even stamps.</summary>
    private sealed class Cut(SimulatedDrive drive) : IRecording
    {
        public string Name => drive.Name;

        public IReadOnlyList<Lidar> Lidars => drive.Lidars;

        public ImuLog? ReadImu() => null;

        public IEnumerable<Sweep> ReadSweeps() => Enumerable.Range(0, 30).Select(number =>
        {
            var sweep = drive.Trace(number < 15 ? number : number + 6);
            sweep.Start -= number < 15 ? 0 : 0.6;
            return sweep;
        });
    }
}
