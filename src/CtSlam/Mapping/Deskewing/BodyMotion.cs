using CtSlam.Geometry;
using CtSlam.Inertial;
using CtSlam.Sensors;
using CtSlam.Solving;
using CtSlam.Trajectories;

namespace CtSlam.Mapping.Deskewing;

/// <summary>How to get from one given pose to the next.</summary>
public enum PoseInterpolation
{
    /// <summary>A cubic B-spline on SO(3) x R³, fitted through them all.</summary>
    Spline,

    /// <summary>A screw motion from each to the next.</summary>
    Se3,

    /// <summary>One screw motion for each whole sweep.</summary>
    Twist,
}

/// <summary>A source of the body's motion for deskewing.</summary>
/// <param name="Coverage">The times that it may be asked about.</param>
/// <param name="During">Takes a sweep's start and end, and gives <c>worldFromBody</c> between them.</param>
internal sealed record BodyMotion(Coverage Coverage, Func<Timestamp, Timestamp, Func<Timestamp, Pose>> During)
{
    private const double ShortestPoseGapSeconds = 0.5, ShortestImuGapSeconds = 0.1;

    public static BodyMotion Of(Trajectory trajectory) =>
        new(new("the trajectory", [trajectory.Start, trajectory.End]), (_, _) => trajectory.PoseAt);

    /// <summary>Through at least two poses with rising times.</summary>
    public static BodyMotion Through(IReadOnlyList<StampedPose> poses, PoseInterpolation interpolation)
    {
        Coverage coverage = new("the trajectory", [.. poses.Select(pose => pose.Time)], ShortestPoseGapSeconds);
        Pose Between(Timestamp time)
        {
            int next = Math.Clamp(Bisection.First(poses.Count, i => poses[i].Time > time), 1, poses.Count - 1);
            return Screw(poses[next - 1], poses[next], time);
        }

        if (interpolation == PoseInterpolation.Spline)
            return Of(Trajectory.Fit(poses)) with { Coverage = coverage };
        return interpolation == PoseInterpolation.Se3
            ? new(coverage, (_, _) => Between)
            : new(coverage, (start, end) => time => Screw(new(start, Between(start)), new(end, Between(end)), time));
    }

    /// <summary>
    /// The turn that a gyroscope measured. An IMU alone cannot tell a speed, so the body is taken to keep a given velocity,
    /// along its axes at the sweep's middle. Each sweep has a world of its own.
    /// </summary>
    public static BodyMotion ByImu(IReadOnlyList<ImuSample> samples, ImuCalibration calibration, Vec3 velocity)
    {
        Strapdown strapdown = new(samples, calibration);
        Coverage coverage = new("the IMU's samples", [.. samples.Select(sample => sample.Time + calibration.TimeOffsetSeconds)],
            ShortestImuGapSeconds);
        return new(coverage, (start, end) =>
        {
            NavigationState middle = new(start + (end - start) / 2, Pose.Identity, velocity);
            return time => new(strapdown.Advance(middle, time).WorldFromBody.Rotation, (time - middle.Time) * velocity);
        });
    }

    private static Pose Screw(StampedPose from, StampedPose to, Timestamp time) => from.Time == to.Time
        ? from.Pose
        : from.Pose * Pose.Exp((time - from.Time) / (to.Time - from.Time) * (from.Pose.Inverse() * to.Pose).Log());
}
