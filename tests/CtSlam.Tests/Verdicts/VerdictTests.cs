using CtSlam.Geometry;
using CtSlam.Inertial;
using CtSlam.Odometry;
using CtSlam.Simulation;
using CtSlam.Trajectories;
using CtSlam.Verdicts;

namespace CtSlam.Tests.Verdicts;

/// <summary>The trajectory is the simulator's truth, with cross-checks as an odometry would have made them.</summary>
public class VerdictTests
{
    private static readonly SimulatedDrive Walk = Scenes.Handheld() with { Seconds = 30 };
    private static readonly Trajectory Truth = TrajectoryAlong(Walk.Path);

    [Fact]
    public void ASoundDriveHasNoSpan() => Assert.Empty(Verdict.SpansOf(Truth, OdometryOf(), Walk.ReadImu()));

    [Theory]
    [InlineData(6, 6), InlineData(-3, 5), InlineData(15, 12)]
    public void ARideThatOnlyTheImuFeelsIsNotTrusted(double metres, double seconds)
    {
        Pose LiftAt(double at) => new(Rotation.Identity, metres * Ramp((at - 8) / seconds) * Vec3.UnitZ);
        var ridden = Walk with { Path = at => LiftAt(at) * Walk.Path(at) };

        var span = Assert.Single(Verdict.SpansOf(Truth, OdometryOf(), ridden.ReadImu()));

        Assert.Equal((InertialCheck.Carried, false), (span.Cause, span.Trusted));
        Assert.InRange(span.Start - Walk.Start, 7, 9);
        Assert.InRange(span.End - Walk.Start, 7 + seconds, 9 + seconds);
    }

    [Theory]
    [InlineData(-1, true, "the IMU or its clock is at fault"), InlineData(0.01, false, "do not show which is right")]
    public void AnAccelerometerThatJumpsIsBlamedOnlyIfTheSweepsConfirmTheTrajectory(double doubt, bool trusted, string cause)
    {
        var log = Walk.ReadImu()!;
        log = log with
        {
            Samples = [.. log.Samples.Select(sample => sample.Time - Walk.Start < 24
                ? sample
                : sample with { SpecificForce = sample.SpecificForce + 2 * Vec3.UnitZ })],
        };

        var span = Assert.Single(Verdict.SpansOf(Truth, OdometryOf(doubt), log));

        Assert.Equal(trusted, span.Trusted);
        Assert.EndsWith(cause, span.Cause);
    }

    [Fact]
    public void AHugeBiasIsNoBias()
    {
        SweepFit FitAt(double seconds) => new(Walk.Start + seconds, 1, 0, [], new(default, new(4, 0, 0)));
        var odometry = OdometryOf(doubt: 0) with { Fits = [FitAt(3), FitAt(9)] };
        Assert.Contains(Verdict.SpansOf(Truth, odometry, Walk.ReadImu()), span => !span.Trusted && span.Cause.Contains("bias"));
    }

    [Theory]
    [InlineData(true), InlineData(false)]
    public void ABiasThatRunsAwayIsNotTrustedUnlessTheSweepsFixTheDistance(bool fixedBySweeps)
    {
        var odometry = OdometryOf();
        odometry = odometry with
        {
            Fits = [.. Enumerable.Range(0, 11).Select(i =>
                new SweepFit(Walk.Start + i, 1, 0, [], new(default, new(0.07 * i, 0, 0))))],
            CrossChecks = [.. odometry.CrossChecks.Select(check => check with { IsLeast = fixedBySweeps })],
        };
        Assert.Equal(fixedBySweeps ? [] : [false], Verdict.SpansOf(Truth, odometry, Walk.ReadImu()).Select(span => span.Trusted));
    }

    [Fact]
    public void ALaterStageThatTearsTheTrajectoryIsNotTrusted()
    {
        var torn = TrajectoryAlong(at => new Pose(Rotation.Identity, 3 * Ramp((at - 10) / 0.5) * Vec3.UnitX) * Walk.Path(at));
        var span = Assert.Single(Verdict.SpansOf(torn, OdometryOf(), log: null));
        Assert.Equal((false, Walk.Start + 10), (span.Trusted, span.Start));
    }

    [Theory]
    [InlineData(new double[0], new double[0], false, false)]
    [InlineData(new[] { 5.0, 15 }, new double[0], true, false)]
    [InlineData(new[] { 5.0, 25 }, new double[0], false, false)]
    [InlineData(new[] { 5.0, 25, 15, 26 }, new double[0], true, true)]
    [InlineData(new[] { 10.5, 15 }, new double[0], false, false)]
    [InlineData(new double[0], new[] { 1.0, 2, 13, 14, 15, 23, 24, 25 }, false, true)]
    public void LoopsAndFixesTiePieces(double[] loops, double[] fixes, bool acrossFirst, bool acrossSecond)
    {
        WeakSpan[] spans =
            [new(Walk.Start + 10, Walk.Start + 11, "lost", false), new(Walk.Start + 20, Walk.Start + 21, "lost", false)];
        Pieces pieces = new(
            spans, loops.Chunk(2).Select(pair => (Walk.Start + pair[0], Walk.Start + pair[1])),
            fixes.Select(at => Walk.Start + at));
        Assert.Equal((acrossFirst, acrossSecond), (pieces.AreTiedAcross(spans[0]), pieces.AreTiedAcross(spans[1])));
    }

    private static double Ramp(double share) =>
        Math.Clamp(share, 0, 1) is var u ? u * u * u * (10 - 15 * u + 6 * u * u) : 0;

    private static Trajectory TrajectoryAlong(Func<double, Pose> path) =>
        PoseFit.Through((Walk with { Path = path }).TruePoses(), TrajectoryModels.Split, 0.05);

    private static OdometryResult OdometryOf(double doubt = -1) => new()
    {
        Trajectory = Truth,
        SweepTimes = [.. Walk.SweepTimes],
        BodyFromLidar = [Pose.Identity],
        Imu = new ImuCalibration
        {
            TimeOffsetSeconds = 0,
            ImuFromBody = Walk.Imu!.ImuFromBody,
            GyroBias = Walk.Imu.GyroBias,
            AccelBias = Walk.Imu.AccelBias,
        },
        CrossChecks = [.. from i in Enumerable.Range(1, 58)
                          let start = Walk.Start + 0.5 * i
                          let end = start + 0.5
                          let step = Walk.PoseAt(start).Inverse() * Walk.PoseAt(end)
                          select new CrossCheck(start, end, step, 0, doubt, default, 9)],
    };
}
