using CtSlam.Solving;
using CtSlam.Trajectories;

namespace CtSlam.Odometry;

/// <summary>The model's own prior, as stiff as the motion has lately been smooth: a car is held firmer than a hand.</summary>
internal sealed class SmoothnessTerm(RecentMotion motion) : IWindowTerm
{
    /// <summary>
    /// While new sweeps may be this far off, they must also be free to move this far: a swerve is not foreseen.
    /// </summary>
    public double KernelScaleMetres { get; set; }

    /// <summary>
    /// Whether a few keypoints hold the way travelled. The prior could outvote them and then learn from its own result, so it
    /// must leave room for a vehicle's whole acceleration.
    /// </summary>
    public bool YieldsToTexture { get; set; }

    /// <summary>The noise that gives that freedom.</summary>
    public MotionNoise Swerve => new(
        MotionPrior.SwervePerMetre.Angular * KernelScaleMetres,
        Math.Max(MotionPrior.SwervePerMetre.Linear * KernelScaleMetres, YieldsToTexture ? MotionPrior.DrivingDensity : 0));

    public MotionNoise Noise => new(
        Math.Max(Swerve.Angular, Math.Clamp(motion.Acceleration.Angular, MotionPrior.Least.Angular, MotionPrior.MostDensity)),
        Math.Max(Swerve.Linear, Math.Clamp(motion.Acceleration.Linear, MotionPrior.Least.Linear, MotionPrior.MostDensity)));

    public void AddTo(LocalEquations equations, WindowState state, int segment)
    {
        TrajectoryModel model = state.Model;
        int width = model.PriorKnots * model.KnotSize;
        Span<double> residuals = stackalloc double[model.PriorRows], jacobian = stackalloc double[model.PriorRows * width];
        // The last segment also takes the priors that begin after its first knot, or its last knots would be free.
        int last = segment == state.SegmentCount - 1 ? state.Knots.Length : segment;
        for (int first = segment; first <= Math.Min(last, state.Knots.Length - model.PriorKnots); first++)
        {
            model.Prior(state.Knots.Slice(first, model.PriorKnots), state.Grid.SpacingSeconds, Noise, residuals, jacobian);
            equations.AddWhitened(residuals, jacobian, (first - segment) * model.KnotSize);
        }
    }
}
