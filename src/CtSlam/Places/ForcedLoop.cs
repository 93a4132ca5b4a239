using CtSlam.Geometry;

namespace CtSlam.Places;

/// <summary>Aligns the submaps of two times at which the user knows that a drive was at one place.</summary>
internal static class ForcedLoop
{
    private const int Headings = 24;

    /// <summary>How far apart the two times may turn out to be, in voxels: across a wide street.</summary>
    private const double SamePlaceCells = 20;

    /// <summary>However far the odometry has drifted. Null if the two look like one place in no pose.</summary>
    public static LoopConstraint? Between(Drive drive, Timestamp earlier, Timestamp later)
    {
        (int target, int submap) = (drive.SubmapAt(earlier), drive.SubmapAt(later));
        (SubmapCloud then, SubmapCloud now) = (drive.CloudOf(target), drive.CloudOf(submap));
        Vec3 inTarget = drive.WorldFromSubmap[target].Inverse() * drive.Trajectory.PoseAt(earlier).Translation;
        Vec3 inSubmap = drive.WorldFromSubmap[submap].Inverse() * drive.Trajectory.PoseAt(later).Translation;
        Pose Meeting(Rotation rotation) => new(rotation, inTarget - rotation * inSubmap);
        Verification[] Tried(IEnumerable<Pose> guesses) =>
        [
            .. guesses.Select(guess => Verification.Of(then, now, guess))
                .Where(tried => LookAlike(tried)
                    && (tried.Alignment.TargetFromSource * inSubmap - inTarget).Length < SamePlaceCells * now.CellMetres)
                .OrderByDescending(tried => (tried.Passes, tried.OverlapCheck.Overlap - tried.OverlapCheck.SeenThrough)),
        ];

        Pose expected = drive.Between(target, submap);
        RoughAlignment rough = RoughAlignment.Find(then, drive.Submaps[target].Descriptor, now, drive.Submaps[submap].Descriptor);
        Pose[] likely = [Meeting(expected.Rotation), expected, rough.TargetFromSource];
        Verification[] found = Tried(likely) is [{ Passes: true }, ..] passed ? passed : Tried(likely.Concat(
            Enumerable.Range(0, Headings).Select(i => Meeting(Rotation.Exp(Math.Tau * i / Headings * Vec3.UnitZ)))));
        return found is [Verification best, ..] ? new(submap, 0, target, best.Alignment.TargetFromSource) : null;
    }

    /// <summary>The user's word stands in for the rest of a verification. With less overlap, any two streets would do.</summary>
    private static bool LookAlike(Verification tried) => tried is
    {
        Refutes: false,
        OverlapCheck.Overlap: >= LoopCriteria.LeastOverlap,
        Alignment.ScatterMetres: <= LoopCriteria.WidestScatterMetres,
    };
}
