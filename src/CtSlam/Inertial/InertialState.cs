using CtSlam.Geometry;

namespace CtSlam.Inertial;

/// <summary>Everything besides the trajectory that an IMU's readings depend on.</summary>
/// <param name="GyroBias">In rad/s.</param>
/// <param name="AccelBias">In m/s².</param>
/// <param name="Gravity">In the world, in m/s², pointing down.</param>
/// <param name="BodyFromImu">The extrinsics; their translation is the lever arm.</param>
/// <param name="TimeOffsetSeconds">What to add to the IMU's stamps to reach the lidar's clock.</param>
/// <param name="GyroScaleError">By what share each of the gyroscope's axes reads too much.</param>
internal readonly record struct InertialState(
    Vec3 GyroBias, Vec3 AccelBias, Vec3 Gravity, Pose BodyFromImu, double TimeOffsetSeconds, Vec3 GyroScaleError = default)
{
    /// <summary>Where each part lies in a step.</summary>
    public const int GyroBiasAt = 0, AccelBiasAt = 3, GravityAt = 6, TurnAt = 9, LeverAt = 12, TimeAt = 15;
    public const int GyroScaleAt = 16, Size = 19;

    public const double StandardGravity = 9.80665;

    public ImuBias Bias => new(GyroBias, AccelBias);

    /// <summary>Takes a rate about the IMU's axes to what the gyroscope makes of it, before its bias.</summary>
    public Mat3 GyroGain => Mat3.Diagonal(new Vec3(1, 1, 1) + GyroScaleError);

    public InertialState Plus(ReadOnlySpan<double> step) => new(
        GyroBias + Vec3.From(step[GyroBiasAt..]),
        AccelBias + Vec3.From(step[AccelBiasAt..]),
        Swung(Gravity, Vec3.From(step[GravityAt..])),
        BodyFromImu.Plus(Twist.From(step[TurnAt..])),
        TimeOffsetSeconds + step[TimeAt],
        GyroScaleError + Vec3.From(step[GyroScaleAt..]));

    public void Minus(in InertialState origin, Span<double> step)
    {
        (GyroBias - origin.GyroBias).CopyTo(step[GyroBiasAt..]);
        (AccelBias - origin.AccelBias).CopyTo(step[AccelBiasAt..]);
        (Gravity - origin.Gravity).CopyTo(step[GravityAt..]);
        BodyFromImu.Minus(origin.BodyFromImu).CopyTo(step[TurnAt..]);
        step[TimeAt] = TimeOffsetSeconds - origin.TimeOffsetSeconds;
        (GyroScaleError - origin.GyroScaleError).CopyTo(step[GyroScaleAt..]);
    }

    /// <summary>A sideways step keeps the length, which is known far better than the direction.</summary>
    private static Vec3 Swung(Vec3 vector, Vec3 step) =>
        (vector.Length + step.Dot(vector.Normalized())) * (vector + step).Normalized();
}
