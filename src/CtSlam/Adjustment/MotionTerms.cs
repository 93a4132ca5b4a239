using CtSlam.Geometry;
using CtSlam.Odometry;
using CtSlam.Solving;
using CtSlam.Trajectories;

namespace CtSlam.Adjustment;

/// <summary>Residuals of segments, which reach <see cref="StepLayout.LocalKnots"/> knots and the IMU's constants.</summary>
internal interface ISegmentTerms
{
    /// <summary>Any number of threads may call it.</summary>
    void AddTo(LocalEquations equations, Estimate estimate, int segment);
}

/// <summary>
/// The window's priors on the motion, and a tie from each knot to the next as they were. That tie is weak, but for the weak
/// spans: there texture or the IMU told the odometry more than planes can.
/// </summary>
internal sealed class MotionTerms : ISegmentTerms
{
    /// <summary>How far the motion may leave the one it had, in rad and m per √s.</summary>
    private static readonly MotionNoise Loose = new(0.02, 0.1), Held = new(1e-4, 5e-4);

    private const double AheadSeconds = 0.3, MarginSeconds = 0.5;

    private readonly StepLayout layout;
    private readonly Knot[] start;
    private readonly (MotionNoise Acceleration, MotionNoise? Jerk, MotionNoise Tie)[] noises;

    public MotionTerms(StepLayout layout, Trajectory trajectory, OdometryResult odometry, Func<int, bool> gyroResolves)
    {
        (this.layout, start) = (layout, trajectory.Knots.ToArray());
        noises = new (MotionNoise, MotionNoise?, MotionNoise)[layout.Knots];
        RecentMotion motion = new();
        IReadOnlyList<Timestamp> times = odometry.SweepTimes;
        bool isFine = layout.Model.KnotSize == 6
            && layout.Grid.SpacingSeconds <= 0.75 * Median.Of(times.Zip(times.Skip(1), (earlier, later) => later - earlier));
        for (int knot = 0, next = 0; knot < noises.Length; knot++)
        {
            Timestamp time = layout.Grid.TimeAt(knot);
            for (; next < times.Count && (times[next] <= time + AheadSeconds || motion.Jerk is null); next++)
                motion.Add(times[next], trajectory.PoseAt);
            bool isWeak = odometry.WeakSpans.Any(span => span.Start - MarginSeconds <= time && time <= span.End + MarginSeconds);
            noises[knot] = (
                AtLeast(motion.Acceleration, MotionPrior.Least),
                isFine && motion.Jerk is MotionNoise jerk && !gyroResolves(knot) ? AtLeast(jerk, MotionPrior.LeastJerk) : null,
                isWeak ? Held : Loose);
        }
    }

    public void AddTo(LocalEquations equations, Estimate estimate, int segment)
    {
        TrajectoryModel model = layout.Model;
        Span<double> residuals = stackalloc double[Math.Max(6, model.PriorRows)];
        Span<double> jacobian = stackalloc double[residuals.Length * layout.LocalKnots * model.KnotSize];
        // The last segment also takes the terms that begin after its first knot.
        for (int first = segment; first < (segment == layout.Segments - 1 ? layout.Knots : segment + 1); first++)
        {
            ReadOnlySpan<Knot> knots = estimate.Knots.AsSpan(first);
            if (knots.Length >= model.PriorKnots)
            {
                Span<double> own = jacobian[..(model.PriorRows * model.PriorKnots * model.KnotSize)];
                model.Prior(knots[..model.PriorKnots], layout.Grid.SpacingSeconds, noises[first].Acceleration, residuals, own);
                Add(equations, residuals[..model.PriorRows], own, first - segment);
            }
            if (knots.Length >= 4 && noises[first].Jerk is MotionNoise jerk)
            {
                Smoothness.ThirdDifference(knots[..4], layout.Grid.SpacingSeconds, residuals[..6], jacobian[..(6 * 24)]);
                jerk.Whiten(residuals[..6], jacobian, 24);
                Add(equations, residuals[..6], jacobian[..(6 * 24)], first - segment);
            }
            if (knots.Length >= 2)
            {
                Tie(knots, first, residuals[..6], jacobian[..(12 * model.KnotSize)]);
                Add(equations, residuals[..6], jacobian[..(12 * model.KnotSize)], first - segment);
            }
        }
    }

    private static MotionNoise AtLeast(MotionNoise noise, MotionNoise least) =>
        new(Math.Max(noise.Angular, least.Angular), Math.Max(noise.Linear, least.Linear));

    private void Tie(ReadOnlySpan<Knot> knots, int first, Span<double> residuals, Span<double> jacobian)
    {
        int size = layout.Model.KnotSize;
        Pose expected = knots[0].Pose * (start[first].Pose.Inverse() * start[first + 1].Pose);
        Twist error = knots[1].Pose.Minus(expected);
        error.CopyTo(residuals);
        Mat3 byTurn = So3.InverseLeftJacobian(error.Angular);
        jacobian.Clear();
        (-byTurn.Transposed()).CopyTo(jacobian, 2 * size, 0, 0);
        byTurn.CopyTo(jacobian, 2 * size, 0, size);
        Mat3.Hat(expected.Translation - knots[0].Pose.Translation).CopyTo(jacobian, 2 * size, 3, 0);
        Mat3.Diagonal(-1).CopyTo(jacobian, 2 * size, 3, 3);
        Mat3.Identity.CopyTo(jacobian, 2 * size, 3, size + 3);
        (double root, MotionNoise tie) = (Math.Sqrt(layout.Grid.SpacingSeconds), noises[first].Tie);
        new MotionNoise(root * tie.Angular, root * tie.Linear).Whiten(residuals, jacobian, 2 * size);
    }

    private void Add(LocalEquations equations, ReadOnlySpan<double> residuals, ReadOnlySpan<double> jacobian, int firstKnot)
    {
        Span<double> row = stackalloc double[equations.RowLength];
        for (int i = 0, width = jacobian.Length / residuals.Length; i < residuals.Length; i++)
        {
            layout.Spread(jacobian.Slice(i * width, width), row, firstKnot);
            equations.Add(row, residuals[i], 1);
            equations.Cost += residuals[i] * residuals[i];
        }
    }
}
