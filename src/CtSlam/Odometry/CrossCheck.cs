using CtSlam.Geometry;

namespace CtSlam.Odometry;

/// <summary>
/// Two sweeps about half a second apart, checked against each other by what their rays passed through. Registration looks only
/// at surfaces that meet, and road, rails and house fronts meet in many wrong places; posts, trees and corners then stand in
/// space that the other sweep saw empty.
/// </summary>
/// <param name="From">The earlier sweep's middle.</param>
/// <param name="To">The later one's.</param>
/// <param name="EarlierFromLater">The relative pose that was checked.</param>
/// <param name="Conflict">See <see cref="Visibility.Conflict"/>.</param>
/// <param name="Doubt">A log ratio: positive if the sweeps speak against that pose, and at least -1.</param>
/// <param name="RivalShift">What the best rival adds to the way travelled, in the earlier frame; zero if there is none.</param>
/// <param name="ReachMetres">See <see cref="Witness.ReachMetres"/>; of the later sweep.</param>
internal sealed record CrossCheck(
    Timestamp From, Timestamp To, Pose EarlierFromLater, double Conflict, double Doubt, Vec3 RivalShift, double ReachMetres)
{
    /// <summary>What a run of doubts must add up to: one rival that is e times better, or several that lead.</summary>
    public const double RefutingDoubt = 1;

    /// <summary>No pose is confirmed more firmly than this.</summary>
    public const double LeastDoubt = -1;

    /// <summary>Not even dense traffic gives more conflict for long.</summary>
    private const double MostConflict = 0.45;

    /// <summary>Whether the conflict rises with a little more way and with a little less.</summary>
    public bool IsLeast { get; init; } = true;

    /// <summary>Whether a rival fits about as well as the pose that was checked, and that one fits poorly.</summary>
    public bool HasEqualRival() => RivalShift != Vec3.Zero && Doubt > -RivalSearch.NearerHandicap && Conflict > MostConflict / 2;

    /// <summary>The velocity that the rival implies, in the earlier frame.</summary>
    public Vec3 RivalVelocity() => (EarlierFromLater.Translation + RivalShift) / (To - From);

    public static CrossCheck Of(Witness earlier, Witness later, Pose earlierFromLater)
    {
        Visibility own = earlier.Against(later, earlierFromLater);
        double doubt = Math.Max(LeastDoubt, 3 * Math.Log(own.Conflict / MostConflict));
        CrossCheck check = new(earlier.Time, later.Time, earlierFromLater, own.Conflict, doubt, Vec3.Zero, later.ReachMetres)
        {
            IsLeast = RivalSearch.IsLeastNearby(earlier, later, earlierFromLater, own),
        };
        return RivalSearch.Best(earlier, later, earlierFromLater, own) is (Vec3 shift, double lead) && lead > doubt
            ? check with { Doubt = lead, RivalShift = shift }
            : check;
    }

    /// <summary>
    /// Weighs it against the check before. Traffic raises the conflict by degrees and leaves the speed alone, and hard braking
    /// does the reverse; where both leap at once, or the conflict leaps past all that traffic gives, the track has slipped.
    /// </summary>
    public CrossCheck After(CrossCheck previous)
    {
        const double HardMetresPerSecondSquared = 4, MostHardness = 1.5, LeastLeap = 0.4;
        static double SpeedOf(CrossCheck check) => check.EarlierFromLater.Translation.Length / (check.To - check.From);
        double hardness = Math.Abs(SpeedOf(this) - SpeedOf(previous)) / ((To - previous.From) / 2) / HardMetresPerSecondSquared;
        hardness = Conflict > MostConflict ? MostHardness : hardness;
        double leap = RivalSearch.LogRatio(Conflict, previous.Conflict);
        return hardness > 1 && leap > LeastLeap
            ? this with { Doubt = Math.Max(0, Doubt) + leap * Math.Min(hardness, MostHardness) }
            : this;
    }

    /// <summary>The runs of checks whose doubts add up to a refutation, by a cumulative sum (Page, 1954).</summary>
    public static IEnumerable<CrossCheck[]> Refuted(IReadOnlyList<CrossCheck> checks)
    {
        (int first, int last, double sum, double peak) = (0, 0, 0, 0);
        for (int i = 0; i <= checks.Count; i++)
        {
            sum += i < checks.Count ? checks[i].Doubt : 0;
            if (sum > peak)
                (last, peak) = (i, sum);
            // A run has ended once later checks have spoken as clearly the other way.
            if (i < checks.Count && sum > Math.Max(0, peak - 2 * RefutingDoubt))
                continue;
            if (peak > RefutingDoubt)
                yield return [.. checks.Skip(first).Take(last + 1 - first)];
            (first, sum, peak) = (i + 1, 0, 0);
        }
    }

    public static WeakSpan SpanOf(CrossCheck[] refuted) => new(
        refuted[0].From,
        refuted[^1].To,
        2 * refuted.Count(check => check.RivalShift != Vec3.Zero) >= refuted.Length
            ? "the sweeps agree with each other as well or better with another distance travelled, as when scans are missing "
                + "under even stamps or the track follows the traffic"
            : "the sweeps contradict each other: rays of one pass through much of what the next one saw",
        Trusted: false);
}
