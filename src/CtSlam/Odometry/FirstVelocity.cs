using CtSlam.Execution;
using CtSlam.Geometry;
using CtSlam.Inertial;
using CtSlam.Intensity;
using CtSlam.Registration;

namespace CtSlam.Odometry;

/// <summary>The velocity during a first sweep, at rest or at motorway speed, found with nothing known.</summary>
/// <param name="Motion">From the identity at that sweep's middle.</param>
/// <param name="Lead">By how much its score beats that of any other velocity.</param>
/// <param name="MayGoWithTraffic">Whether the geometry slides, much is in the wrong place, and another velocity comes close.</param>
internal sealed record FirstVelocity(Extrapolation Motion, double Lead, bool MayGoWithTraffic = false)
{
    private const double ClearLead = 0.015, OtherVelocityMetres = 0.3;
    private const double FastestMetresPerSecond = 42, GuessSpacingMetres = 0.6, FurthestMetres = 14, CheckSeconds = 0.55;
    private const double FastestRadiansPerSecond = 2.5, WidestRadians = 0.75;
    private const int MostCandidates = 12;

    public bool IsClear => Lead >= ClearLead;

    /// <summary>Takes the first lidar's sweeps from that one on.</summary>
    public static FirstVelocity Of(
        IReadOnlyList<PatchedSweep> sweeps, Strapdown? gyroscope, IKeypointDetector? detector, RunContext context)
    {
        Extrapolation rest = new(sweeps[0].Middle, Pose.Identity, default, gyroscope);
        if (sweeps.Count == 1)
            return new(rest, ClearLead);
        (PatchedSweep first, PatchedSweep second) = (sweeps[0], sweeps[1]);

        // Both sweeps are skewed alike, so they match even before the velocity is known.
        LocalMap skewed = MapOf(first, rest);
        PoseSearch search = new(second, rest.PoseAt);
        Pose turned = rest.PoseAt(second.Middle);
        Hypothesis[] tried = context.Select(Guesses(second.Middle - first.Middle), guess => search.Try(skewed, guess * turned, 0.2));
        double overlap = tried.Max(one => one.Overlap);
        List<Hypothesis> candidates = PoseSearch.Distinct(PoseSearch.Discounted(tried).OrderByDescending(one => one.Score));

        // From one sweep to the next a wrong speed shows little; some sweeps on, it has misplaced everything by metres.
        PatchedSweep[] later = [.. sweeps.Skip(1).TakeWhile((sweep, i) => i == 0 || sweep.Middle - first.Middle < CheckSeconds)];
        Hypothesis[] followed = context.Select([.. candidates.Take(MostCandidates)], candidate =>
        {
            Extrapolation guess = rest.Through(second.Middle, candidate.MapFromLidar);
            Hypothesis[] steps = PoseSearch.Follow(MapOf(first, guess), guess, later, slackMetres: 0.1);
            return (steps[0] with { Score = steps.Average(step => step.Score) }).Discounted(overlap);
        });
        Hypothesis best = followed[PoseSearch.Best(followed.Select(one => one.Score))];
        double lead = best.Score - followed
            .Where(other => RobustKernel.SlackOf(other.MapFromLidar.Minus(best.MapFromLidar)) > OtherVelocityMetres)
            .Select(other => other.Score).Append(0).Max();

        FirstVelocity found = new(rest.Through(second.Middle, best.MapFromLidar), lead);
        if (SlidingDirection(candidates.ConvertAll(candidate => candidate.MapFromLidar)) is not Vec3 along)
            return found;
        return ByTexture([first, .. later], found.Motion.Velocity, along, detector) is Twist textured
            ? new(found.Motion with { Velocity = textured }, Math.Max(lead, ClearLead))
            : found with { MayGoWithTraffic = !found.IsClear && best.Score < PoseSearch.CleanScore };
    }

    /// <summary>The line on which the best candidates lie, if they do: a tunnel's or a motorway's.</summary>
    private static Vec3? SlidingDirection(List<Pose> candidates)
    {
        const int Best = 4;
        if (candidates.Count < Best)
            return null;
        Sym3 spread = default;
        foreach (Pose other in candidates[1..Best])
            spread += Sym3.Outer((other.Translation - candidates[0].Translation).Normalized());
        double longest = spread.Eigenvalues().Z;
        return longest > 0.6 * spread.Trace ? spread.Eigenvector(longest) : null;
    }

    /// <summary>
    /// Corrects the speed along a direction by the surfaces' texture, if two sweeps agree on it. Geometry alone would stand
    /// still in a tunnel, or go with the traffic on an open road.
    /// </summary>
    private static Twist? ByTexture(PatchedSweep[] sweeps, Twist velocity, Vec3 along, IKeypointDetector? detector)
    {
        const int FewestMatches = 8;
        const double AgreeMetresPerSecond = 0.5, LeastMetresPerSecond = 1;
        Pose PoseAt(Timestamp time) => Pose.Exp((time - sweeps[0].Middle) * velocity);
        TextureTracker tracker = new(detector);
        double previous = double.NaN;
        foreach (PatchedSweep sweep in sweeps)
        {
            double[] slips = [.. tracker.Track(sweep.Returns, PoseAt, along).Select(match =>
                along.Dot(
                    PoseAt(match.Earlier.Time) * match.Earlier.PointInLidar - PoseAt(match.Now.Time) * match.Now.PointInLidar)
                / (match.Now.Time - match.Earlier.Time)).Order()];
            double slip = slips.Length >= FewestMatches ? slips[slips.Length / 2] : double.NaN;
            if (Math.Abs(slip - previous) < AgreeMetresPerSecond)
                return Math.Abs(slip) < LeastMetresPerSecond
                    ? velocity
                    : velocity with { Linear = velocity.Linear + slip * along };
            previous = slip;
        }
        return null;
    }

    private static LocalMap MapOf(PatchedSweep sweep, Extrapolation motion) =>
        new(new(sweep.Start, time => new(motion.PoseAt(time)), sweep.End, [sweep]));

    /// <summary>Rest, and travel either way along each of the lidar's axes, and turns about them.</summary>
    private static List<Pose> Guesses(double seconds)
    {
        List<Pose> guesses = [Pose.Identity];
        Vec3[] axes = [Vec3.UnitX, Vec3.UnitY, Vec3.UnitZ];
        double furthestMetres = Math.Min(FurthestMetres, FastestMetresPerSecond * seconds);
        for (double metres = GuessSpacingMetres; metres <= furthestMetres; metres += GuessSpacingMetres)
        {
            foreach (Vec3 axis in axes)
                guesses.AddRange(new(Rotation.Identity, metres * axis), new(Rotation.Identity, -metres * axis));
        }
        double radians = Math.Min(WidestRadians, FastestRadiansPerSecond * seconds);
        return [.. guesses, .. axes.SelectMany(axis => PoseSearch.Turns(axis, radians)).Select(turn => Pose.Exp(new(turn, default)))];
    }
}
