using CtSlam.Trajectories;

namespace CtSlam.Odometry;

/// <summary>
/// What the window assumes of the motion beyond what it has lately seen. The densities are of white noise in acceleration, in
/// rad/s² and m/s² per √Hz, unless said otherwise. All are empirical.
/// </summary>
internal static class MotionPrior
{
    /// <summary>The most that either density may be, which keeps a lost track from running away.</summary>
    public const double MostDensity = 5;

    /// <summary>The linear density that leaves room for a vehicle's whole acceleration.</summary>
    public const double DrivingDensity = 1;

    /// <summary>How well the first guess holds, in metres and radians: weak beside any surface, but it keeps the speed.</summary>
    public const double FirstGuessSigma = 0.02;

    /// <summary>The least densities, which let a motion begin.</summary>
    public static MotionNoise Least => new(0.05, 0.1);

    /// <summary>The same of the jerk, in rad/s³ and m/s³ per √Hz: a car's on a smooth road.</summary>
    public static MotionNoise LeastJerk => new(0.3, 2);

    /// <summary>For each metre that new sweeps may still be off, the densities that leave them free to move so far.</summary>
    public static MotionNoise SwervePerMetre => new(3, 15);
}
