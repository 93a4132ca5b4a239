using CtSlam.Geometry;
using CtSlam.Solving;

namespace CtSlam.Trajectories;

/// <summary>
/// Fits a model's knots to discrete poses. The model's prior, weighted lightly, settles whatever they leave open.
/// </summary>
internal sealed class PoseFit : ILeastSquares
{
    private const int MostKnots = 500_000;
    private const double LeastDefaultSpacingSeconds = 0.025;

    /// <summary>
    /// Of a second difference of knots against a pose's error. Less would let two close, noisy poses fling the curve.
    /// </summary>
    private const double PriorWeight = 1e-3;

    private readonly IReadOnlyList<StampedPose> poses;
    private readonly KnotGrid grid;
    private readonly BandedEquations equations;
    private readonly double[] step;
    private Knot[] knots, previous;

    private PoseFit(IReadOnlyList<StampedPose> poses, KnotGrid grid)
    {
        (this.poses, this.grid) = (poses, grid);
        knots = FirstGuess(Math.Max(grid.KnotsToReach(poses[^1].Time), Model.PriorKnots));
        previous = new Knot[knots.Length];
        equations = new(knots.Length * Model.KnotSize, Math.Max(Model.KnotsPerSegment, Model.PriorKnots) * Model.KnotSize);
        step = new double[equations.Size];
    }

    private TrajectoryModel Model => grid.Model;

    public static Trajectory Through(IReadOnlyList<StampedPose> poses, TrajectoryModel model, double? knotSpacingSeconds)
    {
        double intervalSeconds = Median.Lower(CheckedIntervals(poses))!.Value;
        double spacing = knotSpacingSeconds ?? Math.Max(LeastDefaultSpacingSeconds, intervalSeconds / 2);
        if (!(spacing > 0 && double.IsFinite(spacing)))
            throw new ArgumentOutOfRangeException(
                nameof(knotSpacingSeconds), spacing, "The knot spacing must be positive and finite.");
        (Timestamp start, Timestamp end) = (poses[0].Time, poses[^1].Time);
        if ((end - start) / spacing > MostKnots)
            throw new ArgumentException($"From {start} s to {end} s is too long a span for {MostKnots} knots {spacing} s apart.");

        PoseFit fit = new(poses, new(model, start, spacing));
        if (!LevenbergMarquardt.Minimise(fit, maxIterations: 20, tolerance: 1e-6).HasSolution)
            throw new ArgumentException($"The poses from {start} s to {end} s determine no trajectory.");
        return new(fit.grid, fit.knots, start, end);
    }

    public double Linearise()
    {
        equations.Clear();
        return AddPoses() + AddPriors();
    }

    public bool TryStep(double damping, out double stepSize)
    {
        stepSize = 0;
        if (!equations.TrySolve(damping, step))
            return false;
        for (int k = 0; k < knots.Length; k++)
            previous[k] = knots[k].Plus(step.AsSpan(k * Model.KnotSize, Model.KnotSize));
        (knots, previous, stepSize) = (previous, knots, step.Max(Math.Abs));
        return true;
    }

    public void Undo() => (knots, previous) = (previous, knots);

    private static double[] CheckedIntervals(IReadOnlyList<StampedPose> poses)
    {
        if (poses.Count < 2)
            throw new ArgumentException($"A trajectory needs at least two poses, not {poses.Count}.");
        for (int i = 0; i < poses.Count; i++)
        {
            if (!poses[i].Pose.Translation.IsFinite || poses[i].Pose.Rotation == default)
                throw new ArgumentException($"The pose at {poses[i].Time} s is not finite or has no rotation.");
            if (i > 0 && poses[i].Time <= poses[i - 1].Time)
                throw new ArgumentException($"The pose at {poses[i].Time} s is not later than the one before it.");
        }
        return [.. poses.Zip(poses.Skip(1), (earlier, later) => later.Time - earlier.Time)];
    }

    /// <summary>Knots on the straight lines between the poses.</summary>
    private Knot[] FirstGuess(int count)
    {
        Knot[] guess = new Knot[count];
        for (int k = 0, next = 1; k < count; k++)
        {
            Timestamp time = grid.KnotTime(k);
            while (next < poses.Count - 1 && poses[next].Time < time)
                next++;
            (StampedPose from, StampedPose to) = (poses[next - 1], poses[next]);
            Twist inWorld = 1 / (to.Time - from.Time) * to.Pose.Minus(from.Pose);
            // Running on from two close poses would turn their noise into a wild guess.
            double interval = to.Time - from.Time;
            Pose pose = from.Pose.Plus(Math.Clamp(time - from.Time, -interval, 2 * interval) * inWorld);
            guess[k] = new(
                pose, Model.KnotSize > 6 && interval > grid.SpacingSeconds / 10 ? pose.Rotation.Inverse() * inWorld : default);
        }
        return guess;
    }

    private double AddPoses()
    {
        LocalEquations local = new(Model.KnotsPerSegment * Model.KnotSize);
        Span<double> residuals = stackalloc double[6], jacobian = stackalloc double[6 * local.Size];
        double cost = 0;
        foreach (StampedPose given in poses)
        {
            double position = grid.Position(given.Time);
            int segment = grid.SegmentAt(position, knots.Length);
            Pose fitted =
                Model.PoseAt(knots.AsSpan(segment, Model.KnotsPerSegment), grid.SpacingSeconds, position - segment, jacobian);
            // The logarithm's Jacobian is left out: it leaves its own vector unchanged, so the gradient is still exact.
            fitted.Minus(given.Pose).CopyTo(residuals);
            cost += Add(local, segment, residuals, jacobian);
        }
        return cost;
    }

    private double AddPriors()
    {
        LocalEquations local = new(Model.PriorKnots * Model.KnotSize);
        Span<double> residuals = stackalloc double[Model.PriorRows], jacobian = stackalloc double[Model.PriorRows * local.Size];
        double density = 1 / Math.Sqrt(PriorWeight * Math.Pow(grid.SpacingSeconds, 3)), cost = 0;
        for (int first = 0; first + Model.PriorKnots <= knots.Length; first++)
        {
            Model.Prior(knots.AsSpan(first, Model.PriorKnots), grid.SpacingSeconds, new(density, density), residuals, jacobian);
            cost += Add(local, first, residuals, jacobian);
        }
        return cost;
    }

    private double Add(LocalEquations local, int firstKnot, ReadOnlySpan<double> residuals, ReadOnlySpan<double> jacobian)
    {
        Span<double> padded = stackalloc double[local.RowLength];
        local.Clear();
        for (int row = 0; row < residuals.Length; row++)
        {
            jacobian.Slice(row * local.Size, local.Size).CopyTo(padded);
            local.Add(padded, residuals[row], 1);
            local.Cost += residuals[row] * residuals[row];
        }
        equations.Add(local, firstKnot * Model.KnotSize);
        return local.Cost;
    }
}
