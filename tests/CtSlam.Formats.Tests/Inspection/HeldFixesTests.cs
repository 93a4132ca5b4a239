using CtSlam.Formats.Inspection;
using CtSlam.Geometry;
using CtSlam.Sensors;

namespace CtSlam.Formats.Tests.Inspection;

public class HeldFixesTests
{
    [Fact]
    public void AReceiverThatStopsAtFullSpeedIsFrozenAndOneThatBrakesIsNot()
    {
        static GnssFix[] Drive(Func<int, double> metresNorth) =>
            [.. Enumerable.Range(0, 20)
                .Select(i => new GnssFix(Timestamp.FromSeconds(i), 49 + metresNorth(i) / 111e3, 8, 0, null))];

        Assert.Contains("frozen in 1 span, first for 9 s from 10 s in", HeldFixes.Describe(Drive(i => 10 * Math.Min(i, 10))));
        Assert.Null(HeldFixes.Describe(Drive(i => -Math.Pow(Math.Max(0, 10 - i), 2))));
    }
}
