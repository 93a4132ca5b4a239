using CtSlam.Geometry;
using CtSlam.Odometry;
using CtSlam.Registration;
using CtSlam.Simulation;
using CtSlam.Simulation.Worlds;

namespace CtSlam.Tests.Odometry;

public class CrossCheckTests
{
    private static readonly SimulatedDrive Street = Scenes.Street() with { Seconds = 3 };

    [Theory]
    [InlineData(-4.5), InlineData(-2), InlineData(3)]
    public void AWrongDistanceIsRefutedAndTheRivalIsTheTrueOne(double errorMetres)
    {
        using Witness earlier = WitnessOf(10), later = WitnessOf(15);
        var truth = Street.PoseAt(earlier.Time).Inverse() * Street.PoseAt(later.Time);
        var wrong = truth with { Translation = truth.Translation + errorMetres * Vec3.UnitX };

        var check = CrossCheck.Of(earlier, later, wrong);

        Assert.Equal(CrossCheck.LeastDoubt, CrossCheck.Of(earlier, later, truth).Doubt);
        Assert.InRange(check.Doubt, 0.5, 5);
        Assert.InRange((wrong.Translation + check.RivalShift - truth.Translation).Length, 0, 0.5);
    }

    [Fact]
    public void AWrongTurnIsRefuted()
    {
        using Witness earlier = WitnessOf(10), later = WitnessOf(15);
        var truth = Street.PoseAt(earlier.Time).Inverse() * Street.PoseAt(later.Time);
        Assert.InRange(CrossCheck.Of(earlier, later, truth * new Pose(Rotation.Exp(new(0, 0, 0.8)), default)).Doubt, 0.5, 5);
    }

    [Theory]
    [InlineData(new[] { -1, 0.6, -1, 0.6, -1 }, "")]
    [InlineData(new[] { -1, 0.6, -0.1, 0.6, -1 }, "1-3")]
    [InlineData(new[] { 1.5, -1, -1, -1, 0.4, 0.4, 0.4 }, "0-0 4-6")]
    [InlineData(new[] { 9, -1, -1, -1, 2.0 }, "0-0 4-4")]
    public void DoubtsRefuteWhenTheyAddUp(double[] doubts, string runs)
    {
        CrossCheck[] checks = [.. doubts.Select((doubt, i) => new CrossCheck(new(i), new(i + 1), default, 0, doubt, default, 9))];
        var refuted = CrossCheck.Refuted(checks).Select(run => $"{run[0].From.Nanoseconds}-{run[^1].From.Nanoseconds}");
        Assert.Equal(runs, string.Join(' ', refuted));
    }

    [Theory]
    [InlineData(5, 0.3, false), InlineData(2, 0.02, false), InlineData(2, 0.3, true), InlineData(5, 0.55, true)]
    public void ALeapOfSpeedAndConflictTogetherRefutes(double metres, double conflict, bool refuted)
    {
        CrossCheck At(double seconds, double way, double share) => new(
            Street.Start + seconds, Street.Start + seconds + 0.5, new(Rotation.Identity, new(way, 0, 0)), share, -1, default, 9);
        Assert.Equal(refuted, At(0.5, metres, conflict).After(At(0, 5, 0.02)).Doubt > CrossCheck.RefutingDoubt);
    }

    [Fact]
    public void ScansCutOutUnderEvenStampsAreNotTrusted()
    {
        var cut = Street.Start + 1.5;
        var recorded = new Altered(Street with { Seconds = 4 })
        {
            Keeps = sweep => sweep.Middle < cut || sweep.Middle > cut + 0.6,
            Edit = sweep => sweep.Start -= sweep.Middle > cut ? 0.6 : 0,
        };
        var spans = Tracked.Run(Street, Tracked.LidarOnly, recorded).Result.WeakSpans;
        Assert.Contains(spans, span => !span.Trusted && span.Overlaps(cut - 0.1, cut + 0.1));
    }

    [Fact]
    public void AStartThatRingsAndTrafficPullToAStandstillFindsItsSpeed() =>
        Tracked.Run(Scenes.Highway().WithResolution(16, 1024) with { Seconds = 4.5 }, Tracked.LidarOnly).AssertWithin(0.5, 0.05);

    [Fact]
    public void AVehicleThatFillsHalfTheViewIsLeftOut()
    {
        var drive = Scenes.ForestTrot() with
        {
            Seconds = 7,
            Carried = [Solid.Between(new(-4, -1.3, -0.5), new(-0.9, 1.3, 1.5)),
                Solid.Between(new(-1, -1.3, -0.5), new(2.5, 1.3, -0.4))],
        };
        var tracked = Tracked.Run(drive, new());
        Assert.DoesNotContain(tracked.Result.WeakSpans, span => !span.Trusted);
        Assert.InRange(tracked.Errors.AteMaxMetres, 0, 0.1);
    }

    private static Witness WitnessOf(int number)
    {
        using var sweep = new PatchBinner().Bin(Street.Trace(number));
        using FreeSpace views = new(mostViews: 1);
        views.Add(sweep, Street.PoseAt);
        return new(sweep, Street.PoseAt, views.Newest);
    }
}
