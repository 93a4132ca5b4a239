using CsCheck;
using CtSlam.Evaluation;
using CtSlam.Geometry;
using CtSlam.Trajectories;

namespace CtSlam.Tests.Evaluation;

public class TrajectoryErrorsTests
{
    private const string Seed = "0000000000001";
    private static readonly Timestamp Start = Timestamp.FromSeconds(1.7e9);
    private static readonly Gen<Vec3> Vectors =
        Gen.Select(Gen.Double[-3, 3], Gen.Double[-3, 3], Gen.Double[-3, 3], (x, y, z) => new Vec3(x, y, z));

    [Fact]
    public void AnotherWorldFrameIsNoError() => Gen.Select(Vectors, Vectors).Sample((turn, shift) =>
    {
        var world = new Pose(Rotation.Exp(turn), 1e6 * shift);
        var errors = TrajectoryErrors.Between(Sample(Winding), Sample(t => world * Winding(t)));
        Assert.InRange(errors.AteMetres + errors.RpeMetres + errors.DriftPercent!.Value, 0, 1e-6);
        Assert.Equal(300, errors.Pairs);
    }, seed: Seed, iter: 20, threads: 1);

    [Fact]
    public void AMirrorImageIsNotAlignedAway()
    {
        var mirrored =
            Sample(t => Winding(t) with { Translation = Winding(t).Translation with { Z = -Winding(t).Translation.Z } });
        Assert.True(TrajectoryErrors.Between(Sample(Winding), mirrored).AteMetres > 1);
    }

    [Fact]
    public void AStraightLineTwoPercentTooLongHasTheErrorsOfTheFormula()
    {
        var errors = TrajectoryErrors.Between(Sample(t => Along(10 * t)), Sample(t => Along(10.2 * t)));
        Assert.Equal(0.02 * Math.Sqrt((300 * 300 - 1) / 12.0), errors.AteMetres, 1e-6);
        Assert.Equal(0.02, errors.RpeMetres, 1e-6);
        // A segment ends at the first pose beyond its length, so it is up to 1 m longer.
        Assert.InRange(errors.DriftPercent!.Value, 2, 2.021);
        Assert.Equal(0, errors.DriftDegreesPer100Metres!.Value, 1e-9);
    }

    [Fact]
    public void APathUnderAHundredMetresHasNoDrift() =>
        Assert.Null(TrajectoryErrors.Between(Sample(t => Along(3 * t)), Sample(t => Along(3 * t))).DriftPercent);

    [Theory]
    [InlineData(0.01, 0.1, 0.004)]
    [InlineData(0.1, 0.1, 0.05)]
    [InlineData(0.1, 0.01, 0.004)]
    public void StampsThatDifferAddNoErrorAtSpeed(double truthPeriod, double estimatePeriod, double offset)
    {
        var (pairs, interpolated) =
            PosePairing.ByTime(Sample(t => Along(25 * t), truthPeriod), Sample(t => Along(25 * t), estimatePeriod, offset));
        Assert.True(interpolated);
        Assert.InRange(pairs.Length, 299, 300);
        Assert.All(pairs, pair => Assert.Equal(pair.Truth.Translation.X, pair.Estimate.Translation.X, 1e-6));
    }

    [Fact]
    public void AGapInTheTruthIsNotInterpolatedAcross()
    {
        var truth = Sample(Winding, 0.01).Where(pose => pose.Time - Start is < 10 or > 20).ToArray();
        Assert.Equal(200, PosePairing.ByTime(truth, Sample(Winding, 0.1, 0.053)).Pairs.Length);
    }

    [Fact]
    public void ATurnedBodyFrameIsFound() => Vectors.Where(turn => turn.Length is > 0.2 and < 3).Sample(turn =>
    {
        var extrinsics = new Pose(Rotation.Exp(turn), Vec3.Zero);
        var found = TruthAlignment.Body(PosePairing.ByTime(Sample(Winding), Sample(t => Winding(t) * extrinsics)).Pairs);
        // A turn about the direction of travel barely changes the motions, and need not be reported.
        if (found is { } rotation)
            Assert.InRange((rotation.Inverse() * extrinsics.Rotation).AngleRadians, 0, 1e-6);
        else
            Assert.InRange(turn.Cross(Vec3.UnitX).Length, 0, 0.1);
    }, seed: Seed, iter: 20, threads: 1);

    [Fact]
    public void NoiseOnAStraightRoadIsNotTakenForATurnedBody()
    {
        var random = new Random(1);
        Pose Noisy(double t) =>
            Along(10 * t).Plus(new(new(1e-3 * random.NextDouble(), 0, 0), new(0, 0.05 * random.NextDouble(), 0)));
        Assert.Null(TruthAlignment.Body(PosePairing.ByTime(Sample(Noisy), Sample(Noisy)).Pairs));
    }

    private static Pose Along(double metres) => new(Rotation.Identity, new(metres, 0, 0));

    private static Pose Winding(double t) => new(
        Rotation.FromYawPitchRoll(Math.Atan(0.6 * Math.Cos(0.2 * t)), 0.05 * Math.Sin(t), 0),
        new(10 * t, 30 * Math.Sin(0.2 * t), 4 * Math.Cos(0.5 * t)));

    private static StampedPose[] Sample(Func<double, Pose> path, double period = 0.1, double offset = 0) =>
        [.. Enumerable.Range(0, (int)Math.Round(30 / period)).Select(i => offset + i * period).Select(
            t => new StampedPose(Start + t, path(t)))];
}
