using CtSlam.Geometry;
using CtSlam.Odometry;
using CtSlam.Trajectories;

namespace CtSlam.Pipeline.Runs;

/// <summary>A drive's motion at each sweep, on the axis that the report's plots share: seconds into the run.</summary>
internal sealed class Timeline
{
    private readonly Trajectory trajectory;
    private readonly int trustedSweeps;

    public Timeline(Trajectory trajectory, OdometryResult odometry)
    {
        IReadOnlyList<Timestamp> sweepTimes = odometry.SweepTimes;
        Timestamp lost = odometry.WeakSpans.Where(span => !span.Trusted).Select(span => span.Start).Append(trajectory.End).Min();
        trustedSweeps = sweepTimes.Count(time => time <= lost);
        (this.trajectory, Times) = (trajectory, sweepTimes);
        Positions = [.. sweepTimes.Select(PositionAt)];
        // From sweep to sweep: the velocity at an instant would carry whatever the curve does within one.
        Velocities = [.. sweepTimes.Select((_, i) => VelocityBetween(Math.Max(0, i - 1), Math.Min(sweepTimes.Count - 1, i + 1)))];
    }

    public IReadOnlyList<Timestamp> Times { get; }

    public IReadOnlyList<Vec3> Positions { get; }

    /// <summary>Along the world's axes.</summary>
    public IReadOnlyList<Twist> Velocities { get; }

    public double DurationSeconds => trajectory.End - trajectory.Start;

    public double DistanceMetres => Positions.Zip(Positions.Skip(1), (a, b) => (b - a).Length).Sum();

    public double SecondsAt(Timestamp time) => time - trajectory.Start;

    public Vec3 PositionAt(Timestamp time) =>
        trajectory.PoseAt(time < trajectory.Start ? trajectory.Start : time > trajectory.End ? trajectory.End : time).Translation;

    /// <summary>How fast a point 20 m away moves against the lidar, which is what skews a sweep. In m/s.</summary>
    public double SkewRate(int sweep) => Velocities[sweep].Linear.Length + 20 * Velocities[sweep].Angular.Length;

    /// <summary>
    /// The first of so many sweeps in a row that are well skewed: the best soon after the drive gets going, since the best of all
    /// may lie a whole recording's reading away. Once tracking is lost the speeds mean nothing, so it stays before that.
    /// </summary>
    public int WellSkewed(int count)
    {
        const int BriskMetresPerSecond = 8, Choices = 100;
        double[] rates =
        [
            .. Enumerable.Range(0, Math.Max(1, trustedSweeps - count + 1))
                .Select(first => Enumerable.Range(first, Math.Min(count, Times.Count)).Average(SkewRate)),
        ];
        double enough = Math.Min(BriskMetresPerSecond, 0.7 * rates.Max());
        int brisk = Math.Max(0, Array.FindIndex(rates, rate => rate >= enough));
        return Enumerable.Range(brisk, Math.Min(Choices, rates.Length - brisk)).MaxBy(first => rates[first]);
    }

    private Twist VelocityBetween(int from, int to) => Times[to] > Times[from]
        ? 1 / (Times[to] - Times[from]) * trajectory.PoseAt(Times[to]).Minus(trajectory.PoseAt(Times[from]))
        : default;
}
