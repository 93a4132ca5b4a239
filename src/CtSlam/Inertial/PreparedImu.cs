using CtSlam.Geometry;
using CtSlam.Sensors;

namespace CtSlam.Inertial;

/// <summary>An IMU made ready for the solver.</summary>
/// <param name="Calibration">The first estimate.</param>
/// <param name="Readings">In SI units and on the lidar's clock.</param>
/// <param name="Sigmas">How uncertain each of <see cref="InertialState"/>'s unknowns is.</param>
/// <param name="MotionMatched">Whether the gyroscope's motion was recognised in the lidar's.</param>
internal sealed record PreparedImu(ImuCalibration Calibration, ImuReadings Readings, double[] Sigmas, bool MotionMatched)
{
    private const double MarginSeconds = 0.25, LevellingSeconds = 1.5;

    /// <summary>Dead reckoning from one time to another; null where the readings have a gap or are clipped.</summary>
    public Strapdown? Strapdown(in InertialState state, Timestamp from, Timestamp to)
    {
        if (!Readings.IsUnbroken(from - 0.02, to + 0.02))
            return null;
        List<ImuSample> samples = [];
        Mat3 unscale = state.GyroGain.Inverse();
        foreach (ref readonly ImuReading reading in Readings.Between(from - MarginSeconds, to + MarginSeconds))
            samples.Add(new(reading.Time, unscale * reading.Value.Gyro, reading.Value.Accel));
        Strapdown strapdown = new(samples, new ImuCalibration { TimeOffsetSeconds = 0, ImuFromBody = Pose.Identity }.With(state));
        return strapdown.Covers(from) && strapdown.Covers(to) ? strapdown : null;
    }

    /// <summary>See <see cref="ImuReadings.Mirrored"/>.</summary>
    public PreparedImu Mirrored(Timestamp from, Timestamp to, Timestamp pivot) => this with
    {
        Calibration = Calibration with { GyroBias = -Calibration.GyroBias },
        Readings = Readings.Mirrored(from - LevellingSeconds, to + MarginSeconds, pivot),
    };

    /// <summary>
    /// For a pass that has this pose at this time: gravity is then the mean force, turned back by the gyroscope.
    /// </summary>
    public PreparedImu StartingAt(Timestamp time, Pose worldFromBody)
    {
        InertialState state = Calibration.State;
        Rotation worldFromImu = worldFromBody.Rotation * state.BodyFromImu.Rotation;
        Vec3 force = Vec3.Zero;
        foreach (ref readonly ImuReading reading in Readings.Between(time, time + LevellingSeconds))
        {
            force += worldFromImu * (reading.Value.Accel - state.AccelBias);
            worldFromImu *= Rotation.Exp(Readings.PeriodSeconds * (reading.Value.Gyro - state.GyroBias));
        }
        Vec3 up = force.Length > 0 ? force.Normalized() : Vec3.UnitZ;
        return this with { Calibration = Calibration with { Gravity = -InertialState.StandardGravity * up } };
    }
}
