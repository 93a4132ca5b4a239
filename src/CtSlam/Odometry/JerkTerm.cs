using CtSlam.Solving;
using CtSlam.Trajectories;

namespace CtSlam.Odometry;

/// <summary>
/// Keeps knots that lie closer than a sweep from making up motion within it. A lidar's errors that depend on azimuth would be
/// taken for a wobble at the spin rate; this prior allows as much quick motion as the motion from sweep to sweep suggests.
/// </summary>
internal sealed class JerkTerm(RecentMotion motion, SmoothnessTerm smoothness, ImuTerm? imu) : IWindowTerm
{
    private const int Knots = 4;

    /// <summary>How long the newest sweep took.</summary>
    public double SweepSeconds { get; set; }

    public void AddTo(LocalEquations equations, WindowState state, int segment)
    {
        double spacing = state.Grid.SpacingSeconds;
        if (state.Model.KnotSize != 6 || state.LocalKnots < Knots || segment + Knots > state.Knots.Length
            || spacing > 0.75 * SweepSeconds || motion.Jerk is not MotionNoise seen || imu?.Resolves(state, segment) == true)
            return;
        Span<double> residuals = stackalloc double[6], jacobian = stackalloc double[6 * 6 * Knots];
        Smoothness.ThirdDifference(state.Knots.Slice(segment, Knots), spacing, residuals, jacobian);
        MotionNoise swerve = smoothness.Swerve;
        MotionNoise noise = new(
            Math.Max(Math.Max(MotionPrior.LeastJerk.Angular, seen.Angular), swerve.Angular / spacing),
            Math.Max(Math.Max(MotionPrior.LeastJerk.Linear, seen.Linear), swerve.Linear / spacing));
        noise.Whiten(residuals, jacobian, 6 * Knots);
        equations.AddWhitened(residuals, jacobian, firstColumn: 0);
    }
}
