using CtSlam.Execution;

namespace CtSlam.Places;

/// <summary>
/// Finds a drive's submaps in other drives, or earlier in itself: the one search behind loops, merging and localising.
/// Each submap is looked up by its descriptor, aligned and verified; then constraints are judged together, as clusters.
/// </summary>
internal sealed class LoopDetector
{
    private const int Candidates = 4, MostConstraintsOfSubmap = 2;
    private static readonly PoseTolerance RoughError = new(1.5, 0.05);

    private readonly LoopRules rules;
    private readonly (int Target, int Submap)[] places;
    private readonly PlaceIndex index;

    private LoopDetector(Drive drive, IReadOnlyList<Drive> targets)
    {
        rules = new(drive, targets);
        places = [.. targets.SelectMany((target, i) => Enumerable.Range(0, target.Submaps.Count).Select(submap => (i, submap)))];
        index = new([.. places.Select(place => targets[place.Target].Submaps[place.Submap].Descriptor)]);
    }

    /// <summary>A forbidden constraint takes its cluster with it, since the others there make the same claim.</summary>
    public static LoopSearch Find(
        Drive drive, IReadOnlyList<Drive> targets, RunContext context, Predicate<LoopConstraint>? isForbidden = null)
    {
        LoopDetector finder = new(drive, targets);
        List<LoopConstraint>[] found = new List<LoopConstraint>[drive.Submaps.Count];
        int done = 0;
        context.ForEach(found.Length, submap =>
        {
            found[submap] = context.Cancellation.IsCancellationRequested ? [] : finder.Recognise(submap);
            context.Progress(0.9 * Interlocked.Increment(ref done) / found.Length);
        });
        List<LoopCluster> clusters = LoopCluster.Group(found.SelectMany(constraints => constraints), finder.rules);
        context.ForEach(clusters.Count, i => clusters[i].Extend(submap => found[submap].Count > 0, context.Cancellation));
        context.Cancellation.ThrowIfCancellationRequested();
        if (isForbidden is not null)
            clusters.RemoveAll(cluster => cluster.Holding(isForbidden).Count > 0);
        return LoopCluster.Choose(clusters);
    }

    private List<LoopConstraint> Recognise(int submap)
    {
        PlaceDescriptor descriptor = rules.Drive.Submaps[submap].Descriptor;
        Lazy<SubmapCloud> cloud = new(() => rules.Drive.CloudOf(submap));
        List<LoopConstraint> constraints = [];
        bool MayMeet(int place) => rules.MayMeet(submap, places[place].Target, places[place].Submap);
        foreach (int place in index.Search(descriptor, Candidates, MayMeet))
        {
            (int target, int targetSubmap) = places[place];
            if (constraints.Count == MostConstraintsOfSubmap
                || constraints.Exists(loop => loop.Target == target && IsBeside(loop, targetSubmap)))
                continue;
            SubmapCloud targetCloud = rules.Targets[target].CloudOf(targetSubmap);
            RoughAlignment rough = RoughAlignment.Find(
                targetCloud, rules.Targets[target].Submaps[targetSubmap].Descriptor, cloud.Value, descriptor);
            LoopConstraint guess = new(submap, target, targetSubmap, rough.TargetFromSource);
            if (rough.IsClear && rules.IsPossible(guess, RoughError)
                && Verified(guess, targetCloud, cloud.Value) is LoopConstraint loop)
                constraints.Add(loop);
        }
        if (constraints.Count == 0 && ExpectedLoop(submap) is LoopConstraint expected)
            constraints.Add(expected);
        return constraints;
    }

    /// <summary>A neighbour of a submap that has a constraint already would only say the same again.</summary>
    private static bool IsBeside(LoopConstraint loop, int targetSubmap) => Math.Abs(loop.TargetSubmap - targetSubmap) <= 1;

    /// <summary>
    /// A place too small or too regular to be recognised, such as a room, may still lie where the odometry expects it.
    /// </summary>
    private LoopConstraint? ExpectedLoop(int submap)
    {
        if (rules.Targets.Count != 1 || !rules.IsLoop(0)
            || rules.Nearest(submap, 0, rules.Drive.WorldFromSubmap[submap]) is not LoopConstraint guess)
            return null;
        LoopConstraint? loop = Verified(guess, rules.Drive.CloudOf(guess.TargetSubmap), rules.Drive.CloudOf(submap));
        return loop is not null && rules.IsExpected(loop) ? loop : null;
    }

    private LoopConstraint? Verified(LoopConstraint guess, SubmapCloud target, SubmapCloud source)
    {
        Verification verification = Verification.Of(target, source, guess.TargetFromSubmap);
        LoopConstraint loop = guess with { TargetFromSubmap = verification.Alignment.TargetFromSource };
        return verification.Passes && rules.IsPossible(loop) ? loop : null;
    }
}
