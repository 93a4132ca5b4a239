using CtSlam.Inertial;
using CtSlam.Trajectories;

namespace CtSlam.Odometry;

/// <summary>All that the window knew of a sweep when it let go of it.</summary>
/// <param name="Tracked">Its features and their residuals.</param>
/// <param name="ShareInFreeSpace">How much of it other sweeps saw through.</param>
/// <param name="Coasting">How freely the body moves where the lidar does not hold it; null if an IMU carries it.</param>
/// <param name="ImuBias">The biases at that time.</param>
/// <param name="Placed">Its returns, with the trajectory over them.</param>
internal sealed record SolvedSweep(
    TrackedSweep Tracked, double ShareInFreeSpace, MotionNoise? Coasting, ImuBias ImuBias, MarginalisedSweep Placed);
