using CtSlam.Geometry;
using CtSlam.Inertial;
using CtSlam.Sensors;
using CtSlam.Simulation;
using CtSlam.Tests.Geometry;
using CtSlam.Trajectories;

namespace CtSlam.Tests.Inertial;

public class StrapdownTests
{
    private static readonly Pose BodyFromImu = new(Rotation.Exp(new(0.3, -1.2, 0.8)), new(0.5, -0.3, 0.4));
    private static readonly SimulatedDrive Drive =
        Scenes.Handheld() with { Imu = new() { ImuFromBody = BodyFromImu.Inverse(), GyroNoise = 0, AccelNoise = 0 } };

    private static readonly ImuCalibration Truth =
        new()
        {
            TimeOffsetSeconds = 0,
            ImuFromBody = BodyFromImu.Inverse(),
            GyroBias = Drive.Imu.GyroBias,
            AccelBias = Drive.Imu.AccelBias
        };

    [Theory]
    [InlineData(5.003, 7.001)]
    [InlineData(7, 5)]
    public void ItFollowsASwungBodyThroughALeverArmEitherWayInTime(double from, double to)
    {
        var reached = new Strapdown(Drive.ReadImu()!.Samples, Truth).Advance(StateAt(from), Drive.Start + to);
        Near.Equal(StateAt(to).WorldFromBody, reached.WorldFromBody, 0.005);
        Near.Equal(StateAt(to).VelocityInWorld, reached.VelocityInWorld, 0.005);
    }

    [Fact]
    public void BiasesAndExtrinsicsEstimatedFromATrajectoryServeAsWell()
    {
        var log = Drive.ReadImu()! with { ImuFromBody = null };
        var calibration = ImuCalibration.Estimate(log, Trajectory.Fit(Drive.TruePoses()), new())!;
        Near.Equal(Truth.GyroBias, calibration.GyroBias, 1e-4);
        Near.Equal(
            StateAt(6).WorldFromBody, new Strapdown(log.Samples, calibration).Advance(StateAt(5), Drive.Start + 6)
                .WorldFromBody, 0.01);
    }

    [Fact]
    public void ItNeverExtrapolates() => Assert.Throws<ArgumentOutOfRangeException>(
        () => new Strapdown(Drive.ReadImu()!.Samples, Truth).Advance(StateAt(5), Drive.Start + 60));

    [Fact]
    public void OnlyFlatRunsAtAnExtremeCountAsClipped()
    {
        ImuSample[] samples = [.. Enumerable.Range(0, 5000).Select(i =>
            new ImuSample(Timestamp.FromSeconds(i / 1000.0),
                new(Math.Clamp(6 * Math.Sin(i / 300.0), -4.36, 4.36), 0, 0), new(3 * Math.Sin(i / 400.0), 0, 0)))];
        Saturation saturation = new(samples);
        Assert.All(samples.Where(sample => Math.Abs(sample.AngularVelocity.X) is < 4.35 or >= 4.36),
            sample => Assert.Equal(Math.Abs(sample.AngularVelocity.X) >= 4.36, saturation.ClipsGyro(sample)));
        Assert.DoesNotContain(samples, sample => saturation.ClipsAccel(sample));
    }

    private static NavigationState StateAt(double seconds)
    {
        var motion = Drive.MotionAt(Drive.Start + seconds);
        return new(Drive.Start + seconds, motion.WorldFromBody, motion.WorldFromBody.Rotation * motion.Velocity.Linear);
    }
}
