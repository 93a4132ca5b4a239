using CtSlam.Geometry;

namespace CtSlam.Places;

/// <summary>
/// What the drives' own trajectories say about constraints: which are possible, and which can be true together.
/// </summary>
/// <param name="drive">The drive whose submaps are looked for.</param>
/// <param name="targets">The drives that are searched. To close loops, it is the drive itself.</param>
internal sealed class LoopRules(Drive drive, IReadOnlyList<Drive> targets)
{
    public Drive Drive => drive;

    public IReadOnlyList<Drive> Targets => targets;

    public bool IsLoop(int target) => targets[target] == drive;

    /// <summary>
    /// Any submap of another drive may be the place. One of the same drive must be earlier, and within its drift's reach.
    /// </summary>
    public bool MayMeet(int submap, int target, int targetSubmap)
    {
        if (!IsLoop(target))
            return true;
        Timestamp then = drive.TimeOf(targetSubmap), now = drive.TimeOf(submap);
        double cell = drive.CellOf(submap), apart = drive.Between(targetSubmap, submap).Translation.Length;
        return then < now
            && (drive.Drift.PathMetres(then, now) >= LoopCriteria.ShortestLoopCells * cell || drive.Drift.IsBroken(then, now))
            && apart <= drive.Drift.AtMost(then, now).Metres + LoopCriteria.ReachCells * cell;
    }

    /// <summary>
    /// Whether the ends are near each other and, for a loop, drift can explain the correction that it asks for.
    /// </summary>
    public bool IsPossible(LoopConstraint loop, PoseTolerance own = default)
    {
        if (loop.TargetFromSubmap.Translation.Length > LoopCriteria.ReachCells * drive.CellOf(loop.Submap))
            return false;
        if (!IsLoop(loop.Target))
            return true;
        Timestamp then = drive.TimeOf(loop.TargetSubmap), now = drive.TimeOf(loop.Submap);
        Pose expected = drive.Between(loop.TargetSubmap, loop.Submap);
        double rise = loop.TargetFromSubmap.Translation.Z - expected.Translation.Z;
        return (drive.Drift.AtMost(then, now) + own).Covers(loop.TargetFromSubmap, expected)
            && Math.Abs(rise) <= drive.Drift.AtMostInHeight(then, now) + own.Metres;
    }

    /// <summary>Whether it is a loop that the odometry all but predicted.</summary>
    public bool IsExpected(LoopConstraint loop) =>
        IsLoop(loop.Target) && LoopCriteria.Harmless.Covers(loop.TargetFromSubmap, drive.Between(loop.TargetSubmap, loop.Submap));

    /// <summary>Where a constraint puts any submap of the drive, in the target's world.</summary>
    public Pose Predict(LoopConstraint loop, int submap) =>
        targets[loop.Target].WorldFromSubmap[loop.TargetSubmap] * loop.TargetFromSubmap * drive.Between(loop.Submap, submap);

    /// <summary>
    /// An unverified constraint to the target's submap that is nearest to a pose in its world, if one is within reach.
    /// </summary>
    public LoopConstraint? Nearest(int submap, int target, Pose worldFromSubmap)
    {
        IReadOnlyList<Pose> poses = targets[target].WorldFromSubmap;
        (LoopConstraint? nearest, double least) = (null, LoopCriteria.ReachCells * drive.CellOf(submap));
        for (int i = 0; i < poses.Count; i++)
        {
            double distance = (poses[i].Translation - worldFromSubmap.Translation).Length;
            if (distance < least && MayMeet(submap, target, i))
                (nearest, least) = (new(submap, target, i, poses[i].Inverse() * worldFromSubmap), distance);
        }
        return nearest;
    }

    /// <summary>
    /// Whether the cycle that two constraints to one target form with the two trajectories closes, within their drift.
    /// </summary>
    public bool Agree(LoopConstraint a, LoopConstraint b)
    {
        PoseTolerance own = Between(drive, a.Submap, b.Submap, IsLoop(a.Target));
        PoseTolerance targetsOwn = Between(targets[a.Target], a.TargetSubmap, b.TargetSubmap, IsLoop(a.Target));
        return (own + targetsOwn).Covers(Predict(a, b.Submap), Predict(b, b.Submap));
    }

    /// <summary>
    /// Once a drive's loops are closed, submaps within sight of each other are right together, however long the way between.
    /// </summary>
    private static PoseTolerance Between(Drive drive, int a, int b, bool loopsOpen)
    {
        double apart = drive.Between(a, b).Translation.Length;
        return loopsOpen || apart > Keyframe.ReachMetres
            ? drive.Drift.AtMost(drive.TimeOf(a), drive.TimeOf(b))
            : Drift.AtMostOver(apart);
    }
}
