using CtSlam.Geometry;
using CtSlam.Sensors;
using CtSlam.Solving;

namespace CtSlam.Inertial;

/// <summary>A body's pose and velocity at one time.</summary>
/// <param name="Time">On the lidar's clock.</param>
/// <param name="WorldFromBody">The pose.</param>
/// <param name="VelocityInWorld">Of the body's origin, in m/s.</param>
public readonly record struct NavigationState(Timestamp Time, Pose WorldFromBody, Vec3 VelocityInWorld);

/// <summary>
/// Dead reckoning by an IMU alone. States are the body's: the extrinsics are applied on the way in and on the way out.
/// </summary>
/// <param name="samples">As recorded, in order of time.</param>
/// <param name="calibration">Given, or from <see cref="ImuCalibration.Estimate"/>.</param>
public sealed class Strapdown(IReadOnlyList<ImuSample> samples, ImuCalibration calibration)
{
    private readonly IReadOnlyList<ImuSample> samples = calibration.Repair.Apply(samples);

    /// <summary>Whether the samples span a time on the lidar's clock.</summary>
    public bool Covers(Timestamp time) => samples.Count > 1 && TimeOf(0) <= time && time <= TimeOf(samples.Count - 1);

    /// <summary>The state at another time, later or earlier. Readings are taken as linear between samples.</summary>
    /// <exception cref="ArgumentOutOfRangeException">The samples do not span both times.</exception>
    public NavigationState Advance(NavigationState from, Timestamp to)
    {
        if (!Covers(from.Time) || !Covers(to))
            throw new ArgumentOutOfRangeException(nameof(to), $"The IMU's samples do not span {from.Time} s to {to} s.");

        Pose bodyFromImu = calibration.ImuFromBody.Inverse();
        (Rotation rotation, Vec3 position) = from.WorldFromBody * bodyFromImu;
        ImuValues reading = ReadingAt(from.Time);
        Vec3 velocity = from.VelocityInWorld + LeverVelocity(rotation, reading);
        Preintegration force = default;
        int direction = to < from.Time ? -1 : 1, next = IntervalAt(from.Time) + (direction + 1) / 2;
        for (Timestamp time = from.Time; time != to; next += direction)
        {
            Timestamp until = direction * TimeOf(next).CompareTo(to) < 0 ? TimeOf(next) : to;
            ImuValues later = ReadingAt(until);
            double seconds = until - time;
            // The cross product is the coning of a rate whose axis turns.
            Vec3 turn =
                seconds / 2 * (reading.Gyro + later.Gyro) + seconds * seconds / 12 * reading.Gyro.Cross(later.Gyro);
            Rotation turned = (rotation * Rotation.Exp(turn)).Normalized();
            force = force.Then(seconds, rotation * reading.Accel, turned * later.Accel);
            (time, rotation, reading) = (until, turned, later);
        }
        position += force.Seconds * (velocity + force.Seconds / 2 * calibration.Gravity) + force.Position;
        velocity += force.Seconds * calibration.Gravity + force.Velocity;
        return new(to, new Pose(rotation, position) * calibration.ImuFromBody, velocity - LeverVelocity(rotation, reading));
    }

    /// <summary>The body's rate of turn along its own axes.</summary>
    internal Vec3 AngularVelocityAt(Timestamp time) => calibration.ImuFromBody.Rotation.Inverse() * ReadingAt(time).Gyro;

    /// <summary>How fast the IMU moves around the body's origin.</summary>
    private Vec3 LeverVelocity(Rotation worldFromImu, ImuValues reading) =>
        worldFromImu * calibration.ImuFromBody.Translation.Cross(reading.Gyro);

    private ImuValues ReadingAt(Timestamp time)
    {
        int index = IntervalAt(time);
        (ImuSample a, ImuSample b) = (samples[index], samples[index + 1]);
        double share = (time - TimeOf(index)) / (b.Time - a.Time);
        return new(
            calibration.GyroScale * ((1 - share) * a.AngularVelocity + share * b.AngularVelocity) - calibration.GyroBias,
            calibration.AccelScale * ((1 - share) * a.SpecificForce + share * b.SpecificForce) - calibration.AccelBias);
    }

    private int IntervalAt(Timestamp time) =>
        Math.Clamp(Bisection.First(samples.Count, index => TimeOf(index) > time) - 1, 0, samples.Count - 2);

    private Timestamp TimeOf(int index) => samples[index].Time + calibration.TimeOffsetSeconds;
}
