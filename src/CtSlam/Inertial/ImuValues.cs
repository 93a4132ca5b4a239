using CtSlam.Geometry;

namespace CtSlam.Inertial;

/// <summary>What an IMU reads or should read, or a difference of those.</summary>
/// <param name="Gyro">In rad/s.</param>
/// <param name="Accel">In m/s².</param>
internal readonly record struct ImuValues(Vec3 Gyro, Vec3 Accel)
{
    public static ImuValues operator +(in ImuValues a, in ImuValues b) => new(a.Gyro + b.Gyro, a.Accel + b.Accel);

    public static ImuValues operator +(in ImuValues a, in ImuBias bias) => new(a.Gyro + bias.Gyro, a.Accel + bias.Accel);

    public static ImuValues operator -(in ImuValues a, in ImuValues b) => new(a.Gyro - b.Gyro, a.Accel - b.Accel);

    public static ImuValues operator *(double scale, in ImuValues a) => new(scale * a.Gyro, scale * a.Accel);
}

/// <summary>What an IMU adds to every reading.</summary>
/// <param name="Gyro">In rad/s.</param>
/// <param name="Accel">In m/s².</param>
internal readonly record struct ImuBias(Vec3 Gyro, Vec3 Accel);
