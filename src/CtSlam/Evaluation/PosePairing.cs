using CtSlam.Geometry;
using CtSlam.Solving;
using CtSlam.Trajectories;

namespace CtSlam.Evaluation;

/// <summary>Pairs the poses of two trajectories by time. Both must be in order of time.</summary>
internal static class PosePairing
{
    private const double NearestSeconds = 0.01, SameSeconds = 1e-4;
    private const double NegligibleMetres = 0.0005;
    private const double WidestGapPeriods = 2.5, WidestGapSeconds = 1.5;

    /// <summary>
    /// Takes the nearest stamp within 10 ms, as evo does, where that is as good as exact. At 25 m/s it would be off by up to
    /// 25 cm, so otherwise the denser trajectory is interpolated, though never across a gap.
    /// </summary>
    public static (PosePair[] Pairs, bool Interpolated) ByTime(
        IReadOnlyList<StampedPose> truth, IReadOnlyList<StampedPose> estimate)
    {
        bool estimateIsDenser = 1.5 * MedianPeriodSeconds(estimate) < MedianPeriodSeconds(truth);
        (IReadOnlyList<StampedPose> dense, IReadOnlyList<StampedPose> sparse) = estimateIsDenser
            ? (estimate, truth)
            : (truth, estimate);
        List<Match> matches = Matches(dense, sparse);
        List<Match> near = matches.FindAll(match => match.Nearest is not null),
            exact = matches.FindAll(match => match.Exact is not null);
        double meanSquare = near.Average(match => (match.Nearest?.Translation - match.Exact?.Translation)?.LengthSquared) ?? 0;
        bool interpolate = near.Count < 0.9 * exact.Count || meanSquare > NegligibleMetres * NegligibleMetres;

        PosePair ToPair(Match match, int frame)
        {
            Pose found = (interpolate ? match.Exact : match.Nearest)!.Value;
            return estimateIsDenser ? new(frame, match.Given, found) : new(frame, found, match.Given);
        }
        return ([.. (interpolate ? exact : near).Select(ToPair)], interpolate);
    }

    private static List<Match> Matches(IReadOnlyList<StampedPose> dense, IReadOnlyList<StampedPose> sparse)
    {
        double widestGap = Math.Min(WidestGapPeriods * MedianPeriodSeconds(dense), WidestGapSeconds);
        List<Match> matches = [];
        for (int i = 0, next = 0; i < sparse.Count && dense.Count > 0; i++)
        {
            (Timestamp time, Pose given) = sparse[i];
            while (next < dense.Count && dense[next].Time < time)
                next++;
            StampedPose before = dense[Math.Max(next - 1, 0)], after = dense[Math.Min(next, dense.Count - 1)];
            StampedPose closer = time - before.Time <= after.Time - time ? before : after;
            double apart = Math.Abs(closer.Time - time), gap = after.Time - before.Time;
            Pose? exact = gap > 0 && gap <= widestGap ? before.Pose.Towards(after.Pose, (time - before.Time) / gap)
                : apart <= SameSeconds ? closer.Pose : null;
            matches.Add(new(given, exact, apart <= NearestSeconds ? closer.Pose : null));
        }
        return matches;
    }

    private static double MedianPeriodSeconds(IReadOnlyList<StampedPose> poses)
    {
        double period = Median.Of(poses.Zip(poses.Skip(1), (a, b) => b.Time - a.Time).Where(step => step > 0));
        return double.IsNaN(period) ? double.PositiveInfinity : period;
    }

    private readonly record struct Match(Pose Given, Pose? Exact, Pose? Nearest);
}
