using CtSlam.Geometry;
using CtSlam.Inertial;
using CtSlam.Sensors;
using CtSlam.Simulation;
using CtSlam.Tests.Geometry;
using CtSlam.Trajectories;

namespace CtSlam.Tests.Inertial;

/// <summary>Faults of axes, units and frozen values, against the true trajectory.</summary>
public class ImuRepairTests
{
    private static readonly Pose ImuFromBody = new(Rotation.FromYawPitchRoll(Math.PI / 2, 0, 0), new(0.15, -0.1, -0.2));
    private static readonly SimulatedDrive Drive = Scenes.Handheld() with { Imu = new() { ImuFromBody = ImuFromBody } };
    private static readonly Trajectory Truth = Trajectory.Fit(Drive.TruePoses());
    private static readonly ImuLog Log = Drive.ReadImu()!;
    private readonly List<string> warnings = [], doubts = [];

    [Theory]
    [InlineData("1 2 3", "-1 -2 -3", "accelerometer of the IMU imu has the opposite sign")]
    [InlineData("-1 -2 -3", "1 2 3", "gyroscope of the IMU imu has the opposite sign")]
    [InlineData("1 -2 3", "1 -2 3", "The IMU imu has axes that are left-handed")]
    [InlineData("2 1 3", "1 2 3", "gyroscope of the IMU imu has axes")]
    [InlineData("1 2 3", "3 1 2", "accelerometer of the IMU imu has axes")]
    [InlineData("1 2 3", "-1 2 3", "read as (-x, y, z)")]
    public void WrongAxesAreReadRightAndTheWrongSensorIsNamed(string gyro, string accel, string warning)
    {
        var calibration = Estimate(s => new(s.Time, Map(gyro) * s.AngularVelocity, Map(accel) * s.SpecificForce))!;
        Vec3 any = new(1, 2, 3);
        Assert.Equal(any, calibration.Repair.GyroAxes * (Map(gyro) * any));
        Assert.Equal(any, calibration.Repair.AccelAxes * (Map(accel) * any));
        Assert.Contains(warning, Assert.Single(warnings));
        Near.Equal(new Vec3(0, 0, -9.81), calibration.Gravity, 0.05);
    }

    [Theory]
    [InlineData(1, -1), InlineData(-1, 1)]
    public void ANegatedSensorIsFoundWithNoExtrinsicsGiven(int gyro, int accel)
    {
        var calibration = Estimate(s => new(s.Time, gyro * s.AngularVelocity, accel * s.SpecificForce), hasExtrinsics: false)!;
        Near.Equal(ImuFromBody, calibration.ImuFromBody, 0.01);
        Assert.Contains("opposite sign", Assert.Single(warnings));
    }

    [Fact]
    public void AMirroredLidarIsDistrusted()
    {
        Mat3 mirror = Mat3.Diagonal(new Vec3(1, -1, 1));
        var mirrored = Trajectory.Fit([.. Drive.TruePoses().Select(row => row with
        {
            Pose = new(Rotation.FromMatrix(mirror * row.Pose.Rotation.ToMatrix() * mirror), mirror * row.Pose.Translation),
        })]);
        Assert.Null(ImuCalibration.Estimate(Log, mirrored, new() { Warn = warnings.Add, Distrust = doubts.Add }));
        Assert.Contains("mirror image", Assert.Single(doubts));
    }

    [Theory]
    [InlineData(1, 1000 / 9.80665, "in mg")]
    [InlineData(1, 16384 / 9.80665, "16384 to a g")]
    [InlineData(131 * 180 / Math.PI, 1, "rates in units of")]
    public void OtherUnitsAreScaled(double gyro, double accel, string warning)
    {
        var calibration = Estimate(s => new(s.Time, gyro * s.AngularVelocity, accel * s.SpecificForce))!;
        Assert.Equal(1, gyro * calibration.GyroScale, 0.01);
        Assert.Equal(1, accel * calibration.AccelScale, 1e-9);
        Assert.Contains(warning, Assert.Single(warnings));
    }

    [Fact]
    public void SwappedSensorsAreSwappedBack()
    {
        Near.Equal(Drive.Imu!.GyroBias, Estimate(s => new(s.Time, s.SpecificForce, s.AngularVelocity))!.GyroBias, 5e-4);
        Assert.Contains("swapped back", Assert.Single(warnings));
    }

    [Theory]
    [InlineData(1.6, 0), InlineData(2, 0), InlineData(2, 3.1)]
    public void HardFootfallsDoNotHideGravity(double stepHertz, double radiansPerSecond)
    {
        ImuSample[] samples = [.. from i in Enumerable.Range(0, 2000)
                                  let up = (9.81 + 5 * Math.Sin(Math.Tau * stepHertz * i / 100)) * Vec3.UnitZ
                                  let turned = Rotation.Exp(radiansPerSecond * i / 100 * Vec3.UnitX)
                                  select new ImuSample(Drive.Start + i / 100.0, new(1e-3 * (i % 7), 0, 0), turned * up)];
        Assert.Equal("m/s²", ImuScreening.Of(samples, ImuRepair.None).AccelUnit?.Name);
    }

    [Fact]
    public void RemovedGravityIsNamed()
    {
        Vec3 Lift(Timestamp time) => ImuFromBody.Rotation * (Drive.PoseAt(time).Rotation.Inverse() * (9.81 * Vec3.UnitZ));
        Assert.Null(Estimate(s => s with { SpecificForce = s.SpecificForce - Lift(s.Time) }));
        Assert.Contains("gravity was removed", Assert.Single(warnings));
    }

    [Fact]
    public void OneSensorFrozenForASpanIsFound()
    {
        ImuSample[] samples = [.. Log.Samples];
        for (int i = 400; i < 500; i++)
            samples[i] = samples[i] with { SpecificForce = samples[400].SpecificForce };
        Assert.Equal([new(samples[400].Time, samples[499].Time, "its accelerometer is frozen")], FrozenSpans.Of(samples));
    }

    [Theory]
    [InlineData(1e-9), InlineData(0.01)]
    public void AnExactOrCoarseImuAtRestIsNotFrozen(double quantum)
    {
        var exact = Scenes.HardBraking() with { Imu = new() { GyroNoise = 0, AccelNoise = 0 } };
        Vec3 Rounded(Vec3 v) =>
            quantum * new Vec3(Math.Round(v.X / quantum), Math.Round(v.Y / quantum), Math.Round(v.Z / quantum));
        ImuSample[] samples =
            [.. exact.ReadImu()!.Samples
                .Select(s => new ImuSample(s.Time, Rounded(s.AngularVelocity), Rounded(s.SpecificForce)))];
        Assert.Equal(samples[^1].SpecificForce, samples[^60].SpecificForce);
        Assert.Empty(FrozenSpans.Of(samples));
    }

    private static AxisMap Map(string axes) =>
        Array.ConvertAll(axes.Split(' '), int.Parse) is [int x, int y, int z] ? new(x, y, z) : default;

    private ImuCalibration? Estimate(Func<ImuSample, ImuSample> fault, bool hasExtrinsics = true) => ImuCalibration.Estimate(
        new(Log.Name, [.. Log.Samples.Select(fault)], hasExtrinsics ? ImuFromBody : null), Truth, new() { Warn = warnings.Add });
}
