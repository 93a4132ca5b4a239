using CtSlam.Geometry;
using CtSlam.Places;
using CtSlam.Refinement;
using CtSlam.Simulation;
using CtSlam.Tests.Places;
using CtSlam.Trajectories;

namespace CtSlam.Tests.Refinement;

public class GeoreferencingTests
{
    private static readonly Pose EnuFromTrue = new(Rotation.Exp(new(0, 0, 2.4)), new(300, -200, 40));
    private static readonly Vec3 Antenna = new(-1.2, 0.4, 0.8);
    private static readonly Lazy<Surveyed> Highway = new(() =>
        Surveyed.Of(Scenes.Highway(lengthMetres: 1500, metresPerSecond: 20).WithResolution(8, 64)));

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public void NoisyFixesWithJumpsAndAnOutagePlaceADriveToUnderAMetre(bool withImu)
    {
        var (truth, drive) = Highway.Value;
        var imu = withImu ? GlobalAlignmentTests.ImuOf(truth, truth.ReadImu()!) : null;
        double error = Enumerable.Range(1, 5).Average(seed =>
        {
            var fixes = Fixes(truth, 2, seed).Where(fix => fix.Time - truth.Start is < 30 or > 50)
                .Select((fix, i) => i % 10 == 3 && i < 50 ? fix with { Position = fix.Position + new Vec3(18, -24, 0) } : fix);
            var (trajectory, fit) = Place(drive, [.. fixes], imu);
            Assert.True(fit is { Consistent: true, Rejected: 5 or 6 }, $"{fit}");
            Assert.InRange((trajectory.PoseAt(truth.Start + 10).Rotation * Vec3.UnitZ).Z, 0.995, 1);
            return Highway.Value.Error(trajectory, EnuFromTrue.Inverse());
        });
        Assert.InRange(error, 0, 1);
    }

    [Fact]
    public void GoodFixesTakeOutDriftEachAtItsOwnTimeAndAtTheAntenna()
    {
        var (truth, drive) = Highway.Value;
        Drive drifted = new(drive.SubmapSet, Surveyed.Drifted(truth, new(new(0, 1e-5, 3e-5), new(0.003, 0, 0))));

        var (trajectory, fit) = Place(drifted, [.. Fixes(truth, 0.02, 1).Select(fix => fix with { SigmaMetres = 0.02 })]);

        Assert.InRange(Highway.Value.Error(drifted.Trajectory), 2, 10);
        Assert.InRange(Highway.Value.Error(trajectory, EnuFromTrue.Inverse()), 0, 0.06);
        Assert.True(fit is { Consistent: true, Rejected: <= 2 }, $"{fit}");
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void FixesWithoutHeightsCountOnTheGroundPlan(bool someHaveHeights)
    {
        var (truth, drive) = Highway.Value;
        var fixes = Fixes(truth, 0.02, 1).Select((fix, i) => someHaveHeights && i % 3 == 0
            ? fix with { SigmaMetres = 0.02 }
            : fix with { SigmaMetres = 0.02, HasHeight = false, Position = fix.Position with { Z = 500 } });

        var (trajectory, fit) = Place(drive, [.. fixes]);

        Vec3[] errors = [.. truth.SweepTimes.Select(time =>
            trajectory.PoseAt(time).Translation - EnuFromTrue * truth.PoseAt(time).Translation)];
        Assert.True(fit is { Consistent: true, Rejected: <= 2 }, $"{fit}");
        Assert.InRange(errors.Max(error => double.Hypot(error.X, error.Y)), 0, 0.1);
        double datum = someHaveHeights ? 0 : errors[errors.Length / 2].Z;
        Assert.InRange(errors.Max(error => Math.Abs(error.Z - datum)), 0, someHaveHeights ? 0.2 : 3);
    }

    [Fact]
    public void FixesThatWanderByMetresPlaceADriveWithoutBendingIt()
    {
        var (truth, drive) = Highway.Value;
        var wandering = Fixes(
            truth, 0.1, 1).Select((fix, i) =>
                fix with { Position = fix.Position + 3 * new Vec3(Math.Sin(i / 4.0), Math.Cos(i / 3.0), 0) });

        Assert.InRange(Highway.Value.Error(Place(drive, [.. wandering]).Trajectory), 0, 0.2);
    }

    [Fact]
    public void AFirstFixAtTheOtherEndOfTheEarthIsOnlyAJump()
    {
        var (truth, drive) = Highway.Value;
        var fixes = Fixes(truth, 0.5, 1).Select((fix, i) => i < 20 ? fix with { Position = new(-6e5, -4e6, -2e6) } : fix);

        var (trajectory, fit) = Place(drive, [.. fixes]);

        Assert.Equal(20, fit!.Rejected);
        Assert.InRange(Highway.Value.Error(trajectory, EnuFromTrue.Inverse()), 0, 0.5);
    }

    [Fact]
    public void FixesOfAnotherDriveAreCalledInconsistent()
    {
        var (truth, drive) = Highway.Value;
        var circle = Fixes(
            truth, 0, 1).Select((fix, i) => fix with { Position = 60 * new Vec3(Math.Sin(i / 5.0), Math.Cos(i / 5.0), 0) });

        Assert.False(Place(drive, [.. circle]).Fit!.Consistent);
    }

    [Fact]
    public void AFewPreciseFixesThatAreMissedAreNotTrusted()
    {
        var (truth, drive) = Highway.Value;
        var few = Fixes(truth, 0.02, 1).Take(4)
            .Select((fix, i) => fix with { SigmaMetres = 0.02, Position = fix.Position + new Vec3(i % 2 * 1.4, 0, 0) });

        Assert.Contains("stated noise is 0.02 m", Place(drive, [.. few]).Fit!.Doubt);
    }

    [Fact]
    public void AStepThatLastsToTheEndIsNoJump()
    {
        var (truth, drive) = Highway.Value;
        var stepped = Fixes(truth, 0.02, 1)
            .Select((fix, i) => fix with { SigmaMetres = 0.02, Position = fix.Position + new Vec3(i < 58 ? 0 : 30, 0, 0) });

        Assert.Contains("has slipped: for the last 1", Place(drive, [.. stepped]).Fit!.Doubt);
    }

    [Fact]
    public void FixesOnAnotherClockMoveNothing()
    {
        var (truth, drive) = Highway.Value;

        var (trajectory, fit) = Place(drive, [.. Fixes(truth, 2, 1).Select(fix => fix with { Time = fix.Time + 3600 })]);

        Assert.Null(fit);
        Assert.InRange(
            (trajectory.PoseAt(trajectory.End).Translation - drive.Trajectory.PoseAt(trajectory.End).Translation).Length, 0,
            1e-9);
    }

    [Fact]
    public void AVehicleThatNeverMovesIsPlacedButHasNoHeading()
    {
        var still = Surveyed.Of(Scenes.StandingStill().WithResolution(8, 64) with { Seconds = 25 });

        var (trajectory, fit) = Place(still.Drive, [.. Fixes(still.Truth, 1, 1)]);

        Assert.InRange(fit!.HeadingSigmaRadians, 1, Math.PI);
        Assert.InRange(still.Error(trajectory, EnuFromTrue.Inverse()), 0, 2 * Antenna.Length + 0.5);
    }

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    [InlineData(true, 0)]
    [InlineData(false, 4)]
    [InlineData(true, 2, 6)]
    public void FewPrecisePointsAreMetAndTheirBlundersAreFound(bool areMarks, params int[] blunders)
    {
        var (truth, drive) = Highway.Value;
        Drive drifted = new(drive.SubmapSet, Surveyed.Drifted(truth, new(new(0, 2e-6, 5e-6), new(3e-4, 0, 0))));
        PositionFix[] fixes = [.. Fixes(truth, 0.01, 1).Where((_, i) => i % 9 == 0).Select((fix, i) => fix with
        {
            SigmaMetres = 0.01,
            MarkInBody = areMarks ? Antenna : null,
            Position = fix.Position + (blunders.Contains(i) ? new Vec3(1.2, 1.6, 0) : Vec3.Zero),
        })];

        var (trajectory, fit) = Place(drifted, fixes);

        Assert.True(fit!.Consistent, fit.Doubt);
        Assert.Equal(blunders, fit.Misses.Index().Where(miss => !miss.Item.Used).Select(miss => miss.Index));
        Assert.InRange(Highway.Value.Error(trajectory, EnuFromTrue.Inverse()), 0, 0.05);
    }

    [Fact]
    public void PoorHeightsDoNotSpoilAGoodGroundPlan()
    {
        var (truth, drive) = Highway.Value;
        var (sigmas, noise) = (new Vec3(0.02, 0.02, 2), new Noise(5, 1));
        double rms = sigmas.Length / Math.Sqrt(3);
        Drive drifted = new(drive.SubmapSet, Surveyed.Drifted(truth, new(new(0, 0, 3e-5), new(0.003, 0, 0))));

        var (trajectory, _) = Place(drifted, [.. Fixes(truth, 0.02, 1).Select(fix => fix with
        {
            SigmaMetres = rms,
            SigmaShape = sigmas / rms,
            Position = fix.Position + new Vec3(0, 0, sigmas.Z * noise.NormalVector().Z),
        })]);

        Assert.All([5, 35, 70], second => Assert.InRange(
            ((trajectory.PoseAt(truth.Start + second).Translation - EnuFromTrue * truth.PoseAt(truth.Start + second).Translation)
                with
            { Z = 0 }).Length, 0, 0.1));
    }

    [Fact]
    public void ADriveThatOverlapsNoOtherIsMergedOnlyByItsAnchors()
    {
        var drive = Highway.Value.Drive;
        Vec3 PlaceAt(Timestamp time) => EnuFromTrue * drive.Trajectory.PoseAt(time).Translation;
        MergeInput plain = new(drive, LoopSearch.None, [], Held: false);
        var times = drive.SubmapSet.Keyframes.Select(keyframe => keyframe.Time).ToArray();
        var anchored = plain with
        {
            SurveyedPlace = EnuFromTrue,
            Anchors = [.. times.Select(time => new WeightedFix(time, Vec3.Zero, PlaceAt(time), new(1e4, 1e4, 1e3)))],
        };

        var outcomes = DriveMerging.Solve([plain, anchored, plain]);

        Assert.Null(outcomes[2].Trajectory);
        Assert.All(times, time =>
            Assert.InRange((outcomes[1].Trajectory!.PoseAt(time).Translation - PlaceAt(time)).Length, 0, 0.001));
    }

    private static IEnumerable<PositionFix> Fixes(SimulatedDrive truth, double sigmaMetres, int seed)
    {
        Noise noise = new(seed, 99);
        return Enumerable.Range(0, (int)truth.Seconds - 1)
            .Select(second => truth.Start + second + 0.37)
            .Select(time => new PositionFix(
                time, EnuFromTrue * (truth.PoseAt(time) * Antenna) + sigmaMetres * noise.NormalVector()));
    }

    private static (Trajectory Trajectory, GnssFit? Fit) Place(Drive drive, PositionFix[] fixes, CalibratedImu? imu = null)
    {
        GlobalAlignment batch = new(drive, imu);
        var fit = batch.Georeference(fixes, Antenna, unstatedSigmaMetres: 2);
        return (batch.Result(), fit);
    }
}
