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
        var spans = Enumerable.Range(0, 50).Select(i => new WeakSpan(start + i, start + i + 0.5, "no sweeps", Trusted: true))
            .Append(new(start + 60, start + 62, "tracking was lost", Trusted: false));
        WeakSpanWarning[] expected =
        [
            new("50 times between 0.0 s and 49.5 s into the run (for 25.0 s in all; run.json lists them): no sweeps.", true),
            new("from 160.00 s to 162.00 s (60.0 s into the run, for 2.0 s): tracking was lost. "
                + "The trajectory cannot be trusted there.", false),
        ];
        Assert.Equal(expected, WeakSpanWarning.Of(spans, start));
    }
}
