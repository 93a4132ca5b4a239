using CtSlam.Execution;
using CtSlam.Geometry;
using CtSlam.Inertial;
using CtSlam.Intensity;
using CtSlam.Registration;
using CtSlam.Solving;

namespace CtSlam.Odometry;

/// <summary>The velocity during a first sweep, at rest or at motorway speed, found with nothing known.</summary>
/// <param name="Motion">From the identity at that sweep's middle.</param>
/// <param name="Score">See <see cref="Hypothesis"/>.</param>
/// <param name="IsClear">Whether no other velocity comes close, or the texture confirms this one.</param>
internal sealed record FirstVelocity(Extrapolation Motion, double Score, bool IsClear)
{
    private const double ClearLead = 0.015, OtherVelocityMetres = 0.3;

    /// <summary>Below this score so much is out of place that the planes which fit may be those of the traffic.</summary>
    private const double PoorScore = 0.35 * PoseSearch.FitWeight;

    /// <summary>The geometry slides if fewer planes face a direction; at a poor score, more may be a lorry's back.</summary>
    private const double SlidingShare = 0.04, TrafficShare = 0.15;

    private const double FastestMetresPerSecond = 42, GuessSpacingMetres = 0.6, FurthestMetres = 14, CheckSeconds = 0.55;
    private const double FastestRadiansPerSecond = 2.5, WidestRadians = 0.75;
    private const int MostCandidates = 12, SpeedsEachWay = 24;

    /// <summary>Takes the first lidar's sweeps from that one on.</summary>
    public static FirstVelocity Of(
        IReadOnlyList<PatchedSweep> sweeps, Strapdown? gyroscope, IKeypointDetector? detector, RunContext context)
    {
        Extrapolation rest = new(sweeps[0].Middle, Pose.Identity, default, gyroscope);
        if (sweeps.Count == 1)
            return new(rest, Score: 0, IsClear: true);
        (PatchedSweep first, PatchedSweep second) = (sweeps[0], sweeps[1]);

        // Both sweeps are skewed alike, so they match even before the velocity is known.
        LocalMap skewed = MapOf(first, rest);
        PoseSearch search = new(second, rest.PoseAt);
        Pose turned = rest.PoseAt(second.Middle);
        Hypothesis[] tried = context.Select(
            Guesses(second.Middle - first.Middle), guess => search.Try(skewed, guess * turned, kernelScaleMetres: 0.2));
        Hypothesis widest = tried.MaxBy(one => one.Overlap);
        List<Hypothesis> candidates = PoseSearch.Distinct(PoseSearch.Discounted(tried).OrderByDescending(one => one.Score));

        // From one sweep to the next a wrong speed shows little; some sweeps on, it has misplaced everything by metres.
        PatchedSweep[] later = [.. sweeps.Skip(1).TakeWhile((sweep, i) => i == 0 || sweep.Middle - first.Middle < CheckSeconds)];
        FirstVelocity Decide(Pose[] secondPoses, Vec3 pinned)
        {
            Hypothesis[] followed = context.Select(secondPoses, pose =>
            {
                Extrapolation guess = rest.Through(second.Middle, pose);
                Hypothesis[] steps = PoseSearch.Follow(MapOf(first, guess), guess, later, kernelScaleMetres: 0.1, pinned);
                double score = steps.Average(step => step.Discounted(widest, Hypothesis.LaterOverlap).Score);
                return (steps[0] with { Score = score }).Discounted(widest);
            });
            Hypothesis best = followed[PoseSearch.Best(followed.Select(one => one.Score))];
            double rival = followed
                .Where(other => RobustKernel.ScaleOf(other.MapFromLidar.Minus(best.MapFromLidar)) > OtherVelocityMetres)
                .Select(other => other.Score).Append(0).Max();
            bool isClear = best.Score - rival >= ClearLead && best.Score >= PoorScore;
            return new(rest.Through(second.Middle, best.MapFromLidar), best.Score, isClear);
        }

        FirstVelocity found = Decide([.. candidates.Take(MostCandidates).Select(one => one.MapFromLidar)], pinned: default);
        Pose reached = found.Motion.PoseAt(second.Middle);
        if (search.SlidingDirection(skewed, reached, found.Score < PoorScore ? TrafficShare : SlidingShare) is not Vec3 along)
            return found;
        if (found.ByTexture([first, .. later], along, detector) is FirstVelocity textured)
            return textured;

        // Alignment slides off the true speed there, so every speed is tried as it is, the least departures first.
        double step = Math.Min(FurthestMetres, FastestMetresPerSecond * (second.Middle - first.Middle)) / SpeedsEachWay;
        Pose[] speeds = [.. Enumerable.Range(-2 * SpeedsEachWay, 4 * SpeedsEachWay + 1).OrderBy(Math.Abs)
            .Select(i => reached with { Translation = reached.Translation + i * step * along })
            .Where((pose, i) => i == 0 || Math.Abs(pose.Translation.Dot(along)) <= SpeedsEachWay * step)];
        FirstVelocity scanned = Decide(speeds, along);
        return scanned.ByTexture([first, .. later], along, detector) ?? scanned;
    }

    /// <summary>
    /// Corrects the speed along a direction by the surfaces' texture, if two sweeps agree on it. Geometry alone would stand
    /// still in a tunnel, or go with the traffic on an open road.
    /// </summary>
    private FirstVelocity? ByTexture(PatchedSweep[] sweeps, Vec3 along, IKeypointDetector? detector)
    {
        const double AgreeMetresPerSecond = 0.8, LeastMetresPerSecond = 1;
        Func<Timestamp, Pose> worldFromLidar = Motion.PoseAt;
        TextureTracker tracker = new(detector);
        List<double> earlier = [];
        foreach (PatchedSweep sweep in sweeps)
        {
            double[] slips = [.. tracker.Track(sweep.Returns, worldFromLidar, along).Select(match =>
                along.Dot(worldFromLidar(match.Earlier.Time) * match.Earlier.PointInLidar
                    - worldFromLidar(match.Now.Time) * match.Now.PointInLidar)
                / (match.Now.Time - match.Earlier.Time))];
            double slip = Median.Of(slips);
            if (earlier.Exists(other => Math.Abs(slip - other) < AgreeMetresPerSecond))
            {
                Twist correction = new(Vec3.Zero, Math.Abs(slip) < LeastMetresPerSecond ? Vec3.Zero : slip * along);
                return new(Motion with { Velocity = Motion.Velocity + correction }, Score, IsClear: true);
            }
            earlier.Add(slip);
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
        IEnumerable<Vec3> turns = axes.SelectMany(axis => PoseSearch.Turns(axis, radians));
        return [.. guesses, .. turns.Select(turn => new Pose(Rotation.Exp(turn), Vec3.Zero))];
    }
}
