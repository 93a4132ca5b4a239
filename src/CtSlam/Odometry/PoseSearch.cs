using CtSlam.Geometry;
using CtSlam.Registration;

namespace CtSlam.Odometry;

/// <summary>Where a sweep may have been taken.</summary>
/// <param name="MapFromLidar">The pose.</param>
/// <param name="Score">Higher is better.</param>
/// <param name="Overlap">The share of its features that reach the map at all.</param>
internal readonly record struct Hypothesis(Pose MapFromLidar, double Score, double Overlap)
{
    /// <summary>
    /// So much of the best overlap is left after the way to the next sweep, and after half a second's at speed.
    /// </summary>
    public const double NextOverlap = 0.7, LaterOverlap = 0.35;

    /// <summary>
    /// A pose that meets little of the map has little to contradict it, not even the movers that count against the one that
    /// overlaps most. So what it lacks of that one's overlap counts as worse than no fit.
    /// </summary>
    public Hypothesis Discounted(in Hypothesis widest, double ampleShare = NextOverlap)
    {
        double lacking = widest.Overlap > 0 ? Math.Max(0, 1 - Overlap / (ampleShare * widest.Overlap)) : 0;
        return this with { Score = Score - lacking * Math.Max(PoseSearch.FitWeight, 2 * (PoseSearch.FitWeight - widest.Score)) };
    }
}

/// <summary>
/// Tries guesses at a sweep's pose, for when the motion up to it is not known. Road, rails and the side of a lorry fit wrong
/// guesses too; what tells them apart is that posts, trees and corners then land in space that was seen empty.
/// </summary>
internal sealed class PoseSearch
{
    /// <summary>The score of a perfect fit, from which the share of the sweep that lies in free space is taken.</summary>
    public const double FitWeight = 0.1;

    /// <summary>A good fit scores at least this, unless some hundredths of the sweep lie in free space.</summary>
    public const double CleanScore = 0.6 * FitWeight;

    /// <summary>Scores that differ by less than this say nothing.</summary>
    public const double ScoreTolerance = 0.001;

    /// <summary>A guess finds a pose within about half of this turn.</summary>
    public const double StepRadians = 0.15;

    private const int Features = 250, MostWitnesses = 4000;
    private const double LastScaleMetres = 0.01, SamePoseMetres = 0.1;
    private readonly PlacedPatch[] witnesses, flat;

    /// <summary>The sweep is deskewed about its middle by a motion.</summary>
    public PoseSearch(PatchedSweep sweep, Func<Timestamp, Pose> worldFromLidar)
    {
        Pose middleFromWorld = worldFromLidar(sweep.Middle).Inverse();
        PatchDeskewer deskewer = new(sweep, time => middleFromWorld * worldFromLidar(time));
        int stride = 1 + sweep.Patches.Length / MostWitnesses;
        witnesses =
            [.. Enumerable.Range(0, sweep.Patches.Length / stride).Select(i => deskewer.Place(sweep.Patches[stride * i]))];
        flat = Array.ConvertAll(FeatureSelector.Shortlist(sweep, Features), i => deskewer.Place(sweep.Patches[i]));
    }

    /// <summary>Where a guess at <c>mapFromLidar</c> leads, if need be without moving along one direction.</summary>
    public Hypothesis Try(LocalMap map, Pose guess, double kernelScaleMetres, Vec3 pinned = default)
    {
        RigidAlignment alignment = new(flat) { Pinned = pinned };
        (Pose pose, double fit, double overlap) = alignment.Align(map.Surfaces, guess, kernelScaleMetres, LastScaleMetres);
        return new(pose, FitWeight * fit - map.FreeSpace.Contradict(witnesses, pose, new(), new bool[witnesses.Length]), overlap);
    }

    /// <summary>
    /// The direction of the map that under a share of the planes face at a pose, if there is one: a tunnel's or a motorway's.
    /// </summary>
    public Vec3? SlidingDirection(LocalMap map, Pose mapFromLidar, double leastShare)
    {
        RigidAlignment alignment = new(flat);
        alignment.Align(map.Surfaces, mapFromLidar, LastScaleMetres, LastScaleMetres);
        Sym3 facing = alignment.Facing;
        double least = facing.Eigenvalues().X;
        return least < leastShare * facing.Trace ? facing.Eigenvector(least) : null;
    }

    /// <summary>Carries a hypothesis through later sweeps, each aligned from where the last ones lead.</summary>
    public static Hypothesis[] Follow(
        LocalMap map, Extrapolation motion, IEnumerable<PatchedSweep> later, double kernelScaleMetres, Vec3 pinned = default)
    {
        List<Hypothesis> steps = [];
        foreach (PatchedSweep sweep in later)
        {
            steps.Add(new PoseSearch(sweep, motion.PoseAt).Try(map, motion.PoseAt(sweep.Middle), kernelScaleMetres, pinned));
            motion = motion.Beyond(sweep.Middle, steps[^1].MapFromLidar);
        }
        return [.. steps];
    }

    /// <summary>Each discounted against the one that overlaps most.</summary>
    public static Hypothesis[] Discounted(Hypothesis[] tried)
    {
        Hypothesis widest = tried.MaxBy(one => one.Overlap);
        return Array.ConvertAll(tried, one => one.Discounted(widest));
    }

    /// <summary>Those that differ from every earlier one.</summary>
    public static List<Hypothesis> Distinct(IEnumerable<Hypothesis> tried)
    {
        List<Hypothesis> kept = [];
        foreach (Hypothesis next in tried)
        {
            if (kept.TrueForAll(other => RobustKernel.ScaleOf(next.MapFromLidar.Minus(other.MapFromLidar)) > SamePoseMetres))
                kept.Add(next);
        }
        return kept;
    }

    /// <summary>The index of the best score. The earlier ones are the likelier, so a later one must be clearly better.</summary>
    public static int Best(IEnumerable<double> scores) =>
        scores.Index().Aggregate((best, next) => next.Item > best.Item + ScoreTolerance ? next : best).Index;

    /// <summary>Turns either way about an axis, the least first, out to an angle and not counting none.</summary>
    public static IEnumerable<Vec3> Turns(Vec3 axis, double radians) =>
        Enumerable.Range(1, (int)Math.Ceiling(radians / StepRadians))
            .SelectMany(step => (Vec3[])[step * StepRadians * axis, -step * StepRadians * axis]);
}
