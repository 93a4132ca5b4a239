using CtSlam.Geometry;

namespace CtSlam.Places;

/// <summary>
/// Constraints of neighbouring submaps that agree with each other: one claim that two passes went the same way.
/// </summary>
internal sealed class LoopCluster(LoopRules rules, LoopConstraint first)
{
    private const int WidestGap = 3, WellSupported = 3;

    /// <summary>A submap refutes the claim only if it would lie this near to the other pass, and on its floor.</summary>
    private const double SamePlaceCells = 20, SameFloorMetres = 2;

    private readonly List<LoopConstraint> constraints = [first];
    private int refutations;

    private int Target => first.Target;

    private bool IsExpected => constraints.TrueForAll(rules.IsExpected);

    /// <summary>
    /// One constraint may be chance, unless the odometry predicted it or a drive is too short to offer a second.
    /// </summary>
    private bool IsBelieved =>
        IsExpected
        || (refutations * LoopCriteria.ConstraintsPerRefutation <= constraints.Count
            && (constraints.Count > 1 || rules.Drive.Submaps.Count == 1));

    /// <summary>Groups constraints that come in the drive's order.</summary>
    public static List<LoopCluster> Group(IEnumerable<LoopConstraint> constraints, LoopRules rules)
    {
        List<LoopCluster> clusters = [];
        foreach (LoopConstraint loop in constraints)
        {
            LoopCluster? cluster = clusters.FindLast(other => other.IsContinuedBy(loop));
            if (cluster is null)
                clusters.Add(new(rules, loop));
            else
                cluster.constraints.Add(loop);
        }
        return clusters;
    }

    /// <summary>
    /// Keeps the clusters that are believed and that outweigh, clearly, all those that they cannot be true together with.
    /// </summary>
    public static LoopSearch Choose(List<LoopCluster> clusters)
    {
        List<LoopCluster> believed = clusters.FindAll(cluster => cluster.IsBelieved), kept = [];
        HashSet<LoopCluster> doubted = [];
        foreach (LoopCluster cluster in believed.OrderByDescending(cluster => cluster.constraints.Count))
        {
            List<LoopCluster> rivals = kept.FindAll(other => !cluster.AgreesWith(other));
            if (rivals.Count == 0)
                kept.Add(cluster);
            else if (Weight(rivals)
                <= LoopCriteria.ClearMajority * Weight(believed.Where(other => cluster.SidesWith(other, rivals))))
                doubted.UnionWith(rivals.Where(rival => !rival.IsExpected));
        }
        return new(
            [.. kept.Except(doubted)
                .SelectMany(cluster => cluster.constraints)
                .DistinctBy(loop => (loop.Submap, loop.Target, loop.TargetSubmap))
                .OrderBy(loop => loop.Submap)],
            doubted.Count > 0);
    }

    /// <summary>
    /// Tries the submaps beside its constraints where the constraints predict them. That fills gaps, and it exposes a look-alike,
    /// whose surroundings sooner or later differ.
    /// </summary>
    public void Extend(Func<int, bool> isRecognised, CancellationToken cancellation)
    {
        HashSet<int> tried = [.. constraints.Select(loop => loop.Submap)];
        for (int i = 0; i < constraints.Count && !cancellation.IsCancellationRequested; i++)
        {
            foreach (int submap in (int[])[constraints[i].Submap - 1, constraints[i].Submap + 1])
            {
                if (submap < 0 || submap >= rules.Drive.Submaps.Count || !tried.Add(submap))
                    continue;
                if (!isRecognised(submap) || (constraints.Count < WellSupported && !IsExpected))
                    Try(constraints[i], submap);
            }
        }
    }

    public List<LoopConstraint> Holding(Predicate<LoopConstraint> test) => constraints.FindAll(test);

    private static int Weight(IEnumerable<LoopCluster> clusters) => clusters.Sum(cluster => cluster.constraints.Count);

    private void Try(LoopConstraint from, int submap)
    {
        if (rules.Nearest(submap, Target, rules.Predict(from, submap)) is not LoopConstraint guess)
            return;
        Verification verification = Verification.Of(
            rules.Targets[Target].CloudOf(guess.TargetSubmap), rules.Drive.CloudOf(submap), guess.TargetFromSubmap);
        LoopConstraint loop = guess with { TargetFromSubmap = verification.Alignment.TargetFromSource };
        Vec3 apart = guess.TargetFromSubmap.Translation;
        if (verification.Passes && rules.IsPossible(loop) && rules.Agree(from, loop))
            constraints.Add(loop);
        else if (verification.Refutes && apart.Length < SamePlaceCells * rules.Drive.CellOf(submap)
            && Math.Abs(apart.Z) < SameFloorMetres)
            refutations++;
    }

    private bool IsContinuedBy(LoopConstraint loop) =>
        loop.Target == Target
        && loop.Submap - constraints[^1].Submap <= WidestGap
        && Math.Abs(loop.TargetSubmap - constraints[^1].TargetSubmap) <= WidestGap + 1
        && rules.Agree(constraints[^1], loop);

    /// <summary>
    /// Judged by the two constraints that are nearest along the drive, between which there is least drift to hide in.
    /// </summary>
    private bool AgreesWith(LoopCluster other)
    {
        if (other.Target != Target)
            return true;
        (LoopConstraint mine, LoopConstraint theirs) = constraints
            .SelectMany(_ => other.constraints, (a, b) => (a, b))
            .MinBy(pair => Math.Abs(pair.a.Submap - pair.b.Submap));
        return rules.Agree(mine, theirs);
    }

    private bool SidesWith(LoopCluster other, List<LoopCluster> rivals) =>
        AgreesWith(other) && rivals.Exists(rival => !other.AgreesWith(rival));
}
