using CtSlam.Geometry;
using CtSlam.Inertial;
using CtSlam.Trajectories;

namespace CtSlam.Odometry;

/// <summary>A motion that keeps its velocity along its own axes or, given a gyroscope, turns as that says.</summary>
internal readonly record struct Extrapolation(Timestamp Time, Pose Pose, Twist Velocity, Strapdown? Gyroscope = null)
{
    public Pose PoseAt(Timestamp time) => Pose * (Gyroscope is not null && Gyroscope.Covers(Time) && Gyroscope.Covers(time)
        ? new(Gyroscope.Advance(new(Time, Pose.Identity, default), time).WorldFromBody.Rotation, (time - Time) * Velocity.Linear)
        : Pose.Exp((time - Time) * Velocity));

    public Knot KnotAt(Timestamp time)
    {
        const double StepSeconds = 0.005;
        Motion motion = Motion.Through(PoseAt(time - StepSeconds), PoseAt(time), PoseAt(time + StepSeconds), StepSeconds);
        return new(motion.WorldFromBody, motion.Velocity);
    }

    /// <summary>The same beginning, at the velocity that reaches a pose at a later time.</summary>
    public Extrapolation Through(Timestamp time, Pose pose) =>
        this with { Velocity = 1 / (time - Time) * (Pose.Inverse() * pose).Log() };

    /// <summary>Goes on from a later pose, at the velocity that led there.</summary>
    public Extrapolation Beyond(Timestamp time, Pose pose) => Through(time, pose) with { Time = time, Pose = pose };
}
