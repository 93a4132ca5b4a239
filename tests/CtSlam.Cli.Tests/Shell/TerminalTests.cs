using CtSlam.Cli.Shell;

namespace CtSlam.Cli.Tests.Shell;

public class TerminalTests
{
    [Fact]
    public void AWarningIsSaidOnceEvenWhenQuiet()
    {
        using var error = new StringWriter();
        var terminal = new Terminal(TextWriter.Null, error) { Quiet = true };
        Parallel.For(0, 20, _ => terminal.Context.Warn("a gap"));
        terminal.Context.Note("KITTI");
        Assert.Equal("warning: a gap", error.ToString().Trim());
    }

    [Fact]
    public void ProgressGivesTheTimeLeftAndDoesNotFlood()
    {
        var clock = new ManualClock();
        var meter = new ProgressMeter("odometry", TimeSpan.FromSeconds(2), clock);
        clock.Seconds = 100;
        Assert.Null(meter.LineAt(0.125));
        clock.Seconds = 105;
        Assert.Equal("odometry: 25 %, 30 s left", meter.LineAt(0.25));
        clock.Seconds = 106;
        Assert.Null(meter.LineAt(0.3));
        clock.Seconds = 550;
        Assert.Equal("odometry: 50 %, 10 min left", meter.LineAt(0.5));
    }

    [Fact]
    public void ASlowStartGivesNoEstimate()
    {
        var clock = new ManualClock();
        var meter = new ProgressMeter("export", TimeSpan.FromSeconds(2), clock);
        Assert.Null(meter.LineAt(0));
        clock.Seconds = 1;
        Assert.Null(meter.LineAt(0.0001));
        Assert.Equal("export: 25 %, 3 s left", meter.LineAt(0.25));
    }

    private sealed class ManualClock : TimeProvider
    {
        public long Seconds { get; set; }

        public override long TimestampFrequency => 1;

        public override long GetTimestamp() => Seconds;
    }
}
