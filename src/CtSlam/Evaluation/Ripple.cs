using CtSlam.Geometry;
using CtSlam.Trajectories;

namespace CtSlam.Evaluation;

/// <summary>How much a trajectory wobbles within a sweep. It needs no truth: a car's gyroscope shows about 0.003 rad/s.</summary>
internal static class Ripple
{
    private const double StepSeconds = 0.01, SweepSeconds = 0.1, MarginSeconds = 0.3;

    /// <summary>The RMS of the rate of turn about its mean over a sweep; NaN if the trajectory is too short.</summary>
    public static double RadiansPerSecond(Trajectory trajectory)
    {
        Rotation At(Timestamp time) => trajectory.PoseAt(time).Rotation;
        Vec3 Rate(Timestamp time, double seconds) => (At(time - seconds / 2).Inverse() * At(time + seconds / 2)).Log() / seconds;
        int steps = Math.Max(0, (int)((trajectory.End - trajectory.Start - 2 * MarginSeconds) / StepSeconds));
        return Math.Sqrt(Enumerable.Range(0, steps)
            .Select(step => trajectory.Start + (MarginSeconds + step * StepSeconds))
            .Sum(time => (Rate(time, StepSeconds) - Rate(time, SweepSeconds)).LengthSquared) / steps);
    }
}
