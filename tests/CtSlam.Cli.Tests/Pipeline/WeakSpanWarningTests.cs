using CtSlam.Formats.Runs;
using CtSlam.Geometry;
using CtSlam.Odometry;
using CtSlam.Pipeline.Stages;

namespace CtSlam.Cli.Tests.Pipeline;

public class WeakSpanWarningTests
{
    [Fact]
    public void EachCauseGetsOneLineHoweverOftenItRecurs()
    {
        var start = Timestamp.FromSeconds(100);
        SweepFit[] fits =
            [.. Enumerable.Range(0, 700).Select(i => new SweepFit(start + 0.1 * i, 1, 0, [], default, Number: 5 + i))];
        var spans = Enumerable.Range(0, 50).Select(i => new WeakSpanSummary(start + i, start + i + 0.52, "no sweeps", true))
            .Append(new(start + 60, start + 62, "tracking was lost", Trusted: false))
            .Append(new(start + 64.01, start + 64.09, "a jump", Trusted: false, Tied: true));
        WeakSpanWarning[] expected =
        [
            new("50 times from 0.0 s to 49.5 s into the run (sweeps 5 to 500; 26.0 s in all, listed in run.json): no sweeps.",
                true),
            new("from 60.0 s to 62.0 s into the run (sweeps 605 to 625): tracking was lost. "
                + "The trajectory cannot be trusted there, and nothing ties what follows to what went before.", false),
            new("from 64.0 s to 64.1 s into the run (between sweeps 645 and 646): a jump. "
                + "The trajectory cannot be trusted there; a loop or fixes tie what follows to what went before.", false),
        ];
        Assert.Equal(expected, WeakSpanWarning.Of(spans, start, fits));
    }
}
