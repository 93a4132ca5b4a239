using CtSlam.Geometry;
using CtSlam.Trajectories;

namespace CtSlam.Inertial;

/// <summary>
/// An IMU's force and a trajectory's acceleration in the world, both under one triangular weight. The mean acceleration is then
/// the second difference of three positions, in which the velocity cancels; the two differ by gravity.
/// </summary>
/// <param name="Force">Less the bias, in m/s².</param>
/// <param name="Acceleration">Of the IMU, in m/s².</param>
/// <param name="ForceByBias">What a further bias takes off the force.</param>
internal readonly record struct MeanMotion(Vec3 Force, Vec3 Acceleration, Mat3 ForceByBias)
{
    /// <summary>Over so many seconds to either side, which the trajectory and the readings must cover.</summary>
    public static MeanMotion Around(
        Timestamp middle, double seconds, Trajectory trajectory, ImuReadings readings, InertialState state)
    {
        Pose WorldFromImu(Timestamp stamp) => trajectory.PoseAt(stamp + state.TimeOffsetSeconds) * state.BodyFromImu;
        Preintegration Over(Timestamp from, Timestamp to) =>
            Preintegration.Of(readings.Between(from, to), from, to, stamp => WorldFromImu(stamp).Rotation);
        Timestamp stamp = middle - state.TimeOffsetSeconds;
        (Vec3 force, Mat3 byBias) = Preintegration.TriangularMean(Over(stamp - seconds, stamp), Over(stamp, stamp + seconds));
        Vec3 bend = WorldFromImu(stamp - seconds).Translation + WorldFromImu(stamp + seconds).Translation
            - 2 * WorldFromImu(stamp).Translation;
        return new(force - byBias * state.AccelBias, bend / (seconds * seconds), byBias);
    }
}
