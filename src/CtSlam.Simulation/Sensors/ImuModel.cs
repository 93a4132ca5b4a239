using CtSlam.Geometry;
using CtSlam.Sensors;
using CtSlam.Trajectories;

namespace CtSlam.Simulation.Sensors;

/// <summary>
/// An IMU with white noise and constant biases. The default is a consumer part, turned and set off from the lidar.
/// </summary>
internal sealed record ImuModel
{
    /// <summary>In m/s², along the world's -z.</summary>
    public const double Gravity = 9.80665;

    /// <summary>No noise and no bias, in the body's own frame.</summary>
    public static ImuModel Perfect { get; } =
        new() { GyroNoise = 0, AccelNoise = 0, GyroBias = Vec3.Zero, AccelBias = Vec3.Zero, ImuFromBody = Pose.Identity };

    public double RateHertz { get; init; } = 200;

    /// <summary>In rad/s per √Hz.</summary>
    public double GyroNoise { get; init; } = 2e-4;

    /// <summary>In m/s² per √Hz.</summary>
    public double AccelNoise { get; init; } = 2e-3;

    /// <summary>In rad/s.</summary>
    public Vec3 GyroBias { get; init; } = new(0.003, -0.002, 0.004);

    /// <summary>In m/s².</summary>
    public Vec3 AccelBias { get; init; } = new(0.04, -0.03, 0.05);

    /// <summary>The amplitude, in rad/s, of a buzz at 37 to 83 Hz that the lidar does not share.</summary>
    public double GyroVibration { get; init; }

    /// <summary>The same buzz, in m/s².</summary>
    public double AccelVibration { get; init; }

    public Pose ImuFromBody { get; init; } = new(Rotation.FromYawPitchRoll(Math.PI / 2, 0.02, -0.03), new(0.05, -0.08, 0.1));

    /// <summary>What it reads while its own frame moves so.</summary>
    public ImuSample Measure(Timestamp time, in Motion imu, Noise noise)
    {
        Vec3 force = imu.Acceleration.Linear + imu.WorldFromBody.Rotation.Inverse() * (Gravity * Vec3.UnitZ);
        Vec3 rate = imu.Velocity.Angular + GyroVibration * Buzz(time, new(61.3, 37.1, 83.3));
        force += AccelVibration * Buzz(time, new(83.3, 61.3, 37.1));
        return new(
            time,
            rate + GyroBias + GyroNoise * Math.Sqrt(RateHertz) * noise.NormalVector(),
            force + AccelBias + AccelNoise * Math.Sqrt(RateHertz) * noise.NormalVector());
    }

    private static Vec3 Buzz(Timestamp time, Vec3 hertz)
    {
        Vec3 halfTurns = 2 * time.Seconds * hertz;
        return new(double.SinPi(halfTurns.X), double.SinPi(halfTurns.Y), double.SinPi(halfTurns.Z));
    }
}
