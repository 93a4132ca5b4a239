using CtSlam.Geometry;

namespace CtSlam.Odometry;

/// <summary>Slides one witness along the way travelled, in search of a place where it conflicts less with another.</summary>
internal static class RivalSearch
{
    /// <summary>What leaves, wires and a few movers give at the true pose. Less than this cannot be told from none.</summary>
    private const double UsualConflict = 0.05, UsualSeenThrough = 0.02;

    /// <summary>
    /// Rings on the ground, traffic and the vehicle itself all vote for standing still, and little votes falsely for travel. So
    /// a rival that travels further need only come close, and one that travels less must lead clearly.
    /// </summary>
    public const double FurtherAllowance = 0.5, NearerHandicap = 0.3, OtherWayMetres = 3;

    /// <summary>A view resolves about one step. The reach is half a second at 160 km/h.</summary>
    private const double StepMetres = 0.5;
    private const int StepsEachWay = 44, NearestSteps = 2, FlankSteps = 4;

    private const double LeastOverlapShare = 0.4;

    /// <summary>The best rival's shift, and the log ratio by which it leads; null if there is none.</summary>
    public static (Vec3 Shift, double Lead)? Best(Witness earlier, Witness later, Pose earlierFromLater, Visibility own)
    {
        if (own.Conflict < UsualConflict)
            return null;
        (Vec3 Shift, double Lead)? best = null;
        Vec3 way = earlierFromLater.Translation;
        Span<Visibility> profile = stackalloc Visibility[2 * (StepsEachWay + FlankSteps) + 1];
        // With no way travelled to go by, any of the lidar's axes may point along the road.
        Vec3[] directions = way.Length > NearestSteps * StepMetres ? [way.Normalized()] : [Vec3.UnitX, Vec3.UnitY, Vec3.UnitZ];
        foreach (Vec3 direction in directions)
        {
            int middle = profile.Length / 2;
            Vec3 ShiftOf(int index) => (index - middle) * StepMetres * direction;
            for (int i = 0; i < profile.Length; i++)
                profile[i] = earlier.Against(later, earlierFromLater with { Translation = way + ShiftOf(i) });
            for (int i = FlankSteps; i < profile.Length - FlankSteps; i++)
            {
                if (Math.Abs(i - middle) < NearestSteps || profile[i].SeenAgain < LeastOverlapShare * own.SeenAgain
                    || !IsValley(profile, i))
                    continue;
                double lead = Lead(profile[i], own, furtherMetres: (way + ShiftOf(i)).Length - way.Length);
                if (best is null || lead > best.Value.Lead)
                    best = (ShiftOf(i), lead);
            }
        }
        return best;
    }

    public static bool IsLeastNearby(Witness earlier, Witness later, Pose earlierFromLater, Visibility own)
    {
        Vec3 way = earlierFromLater.Translation;
        Vec3 step = NearestSteps * StepMetres * (way.Length > StepMetres ? way.Normalized() : Vec3.UnitX);
        bool Rises(Vec3 shift) =>
            earlier.Against(later, earlierFromLater with { Translation = way + shift }).Conflict > own.Conflict;
        return Rises(step) && Rises(-step);
    }

    public static double LogRatio(double conflict, double other) =>
        Math.Log((conflict + UsualConflict) / (other + UsualConflict));

    /// <summary>A flat floor names no place: it is what sliding along the side of a bus gives.</summary>
    private static bool IsValley(ReadOnlySpan<Visibility> profile, int at) =>
        profile[at].Conflict <= Math.Min(profile[at - 1].Conflict, profile[at + 1].Conflict)
        && profile[at].Conflict + UsualConflict / 2
        < Math.Min(profile[at - FlankSteps].Conflict, profile[at + FlankSteps].Conflict);

    /// <summary>A rival that merely overlaps more has a lower share in conflict, so it must also have less in all.</summary>
    private static double Lead(Visibility rival, Visibility own, double furtherMetres)
    {
        double byShare = LogRatio(own.Conflict, rival.Conflict);
        double inAll = Math.Log((own.SeenThrough + UsualSeenThrough) / (rival.SeenThrough + UsualSeenThrough));
        return Math.Min(byShare, inAll) + furtherMetres switch
        {
            > OtherWayMetres => FurtherAllowance * own.SeenThrough / (own.SeenThrough + UsualSeenThrough),
            < -OtherWayMetres => -NearerHandicap,
            _ => 0,
        };
    }
}
