using CtSlam.Geometry;

namespace CtSlam.Inertial;

/// <summary>
/// An accelerometer's readings integrated once and twice over a span, in a frame that does not turn. The gyroscope turns them
/// into that frame, or a trajectory that already holds what the gyroscope knows.
/// </summary>
/// <param name="Seconds">The span's length; negative if it runs backwards.</param>
/// <param name="Velocity">∫ f dt.</param>
/// <param name="VelocityByBias">What a bias takes off that.</param>
/// <param name="Position">∬ f dt².</param>
/// <param name="PositionByBias">What a bias takes off that.</param>
/// <param name="VelocityVariance">On each axis, from the readings' white noise.</param>
internal readonly record struct Preintegration(
    double Seconds, Vec3 Velocity, Mat3 VelocityByBias, Vec3 Position, Mat3 PositionByBias, double VelocityVariance)
{
    /// <summary>∫ (middle - t) f dt: the part of the position whose noise is independent of the velocity's.</summary>
    public Vec3 Moment => Position - Seconds / 2 * Velocity;

    public Mat3 MomentByBias => PositionByBias - Seconds / 2 * VelocityByBias;

    /// <summary>Turned by a known rotation.</summary>
    public static Preintegration Of(
        ReadOnlySpan<ImuReading> readings, Timestamp from, Timestamp to, Func<Timestamp, Rotation> frameFromImu)
    {
        Preintegration total = default;
        for (int i = 0; i < readings.Length; i++)
            total = total.Then(SecondsOf(readings, i, from, to), frameFromImu(readings[i].Time), readings[i]);
        return total;
    }

    /// <summary>Turned by the gyroscope, which carries <paramref name="frameFromImu"/> on to the span's end.</summary>
    public static Preintegration ByGyro(
        ReadOnlySpan<ImuReading> readings, Timestamp from, Timestamp to, Vec3 gyroBias, ref Rotation frameFromImu)
    {
        Preintegration total = default;
        for (int i = 0; i < readings.Length; i++)
        {
            double seconds = SecondsOf(readings, i, from, to);
            Rotation half = Rotation.Exp(seconds / 2 * (readings[i].Value.Gyro - gyroBias));
            total = total.Then(seconds, frameFromImu * half, readings[i]);
            frameFromImu *= half * half;
        }
        return total;
    }

    /// <summary>The mean force over two equal spans in one frame, weighted by a triangle that peaks where they meet.</summary>
    public static (Vec3 Force, Mat3 ByBias) TriangularMean(in Preintegration first, in Preintegration second)
    {
        double seconds = first.Seconds, scale = 1 / (seconds * seconds);
        return (scale * (seconds * first.Velocity - first.Position + second.Position),
            scale * (seconds * first.VelocityByBias - first.PositionByBias + second.PositionByBias));
    }

    /// <summary>One step further, over which the force in the frame changes linearly.</summary>
    /// <param name="seconds">The step.</param>
    /// <param name="before">The force at its start, in the frame.</param>
    /// <param name="after">The same at its end.</param>
    /// <param name="frameFromImu">At its middle; zero if the bias is taken as known.</param>
    /// <param name="variance">Of the force.</param>
    public Preintegration Then(
        double seconds, Vec3 before, Vec3 after, in Mat3 frameFromImu = default, double variance = 0) => new(
        Seconds + seconds,
        Velocity + seconds / 2 * (before + after),
        VelocityByBias + seconds * frameFromImu,
        Position + seconds * Velocity + seconds * seconds / 6 * (2 * before + after),
        PositionByBias + seconds * VelocityByBias + seconds * seconds / 2 * frameFromImu,
        VelocityVariance + seconds * seconds * variance);

    private Preintegration Then(double seconds, Rotation frameFromImu, in ImuReading reading)
    {
        Vec3 force = frameFromImu * reading.Value.Accel;
        return Then(seconds, force, force, frameFromImu.ToMatrix(), reading.AccelVariance);
    }

    /// <summary>A reading stands for the time that is nearer to it than to its neighbours.</summary>
    private static double SecondsOf(ReadOnlySpan<ImuReading> readings, int i, Timestamp from, Timestamp to) =>
        (i == 0 ? readings[i].Time - from : (readings[i].Time - readings[i - 1].Time) / 2)
        + (i == readings.Length - 1 ? to - readings[i].Time : (readings[i + 1].Time - readings[i].Time) / 2);
}
