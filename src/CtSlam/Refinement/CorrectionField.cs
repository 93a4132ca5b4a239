using CtSlam.Geometry;
using CtSlam.Odometry;
using CtSlam.Trajectories;

namespace CtSlam.Refinement;

/// <summary>
/// Rigid corrections at some times, blended smoothly between them. Applied to the knots, it bends a trajectory of any model
/// and leaves its fine motion as it was.
/// </summary>
/// <param name="times">Rising; at least one.</param>
/// <param name="newFromOld">For each time, what takes the old world to the new one.</param>
/// <param name="weakSpans">Where the track was lost, the correction changes within the span alone.</param>
internal sealed class CorrectionField(Timestamp[] times, Pose[] newFromOld, params IReadOnlyList<WeakSpan> weakSpans)
{
    private const double RateStepSeconds = 0.01;

    /// <summary>For each time but the last, the untrusted span between it and the next, if there is one.</summary>
    private readonly WeakSpan?[] breaks =
        [.. times.Zip(times.Skip(1), (from, to) => weakSpans.FirstOrDefault(span => span.Separates(from, to)))];

    public Trajectory Apply(Trajectory trajectory)
    {
        Knot[] knots = trajectory.Knots.ToArray();
        for (int i = 0; i < knots.Length; i++)
        {
            Timestamp time = trajectory.Grid.KnotTime(i);
            Pose old = knots[i].Pose, pose = Move(old, time);
            knots[i] = knots[i] with { Pose = pose };
            if (trajectory.Model.KnotSize == 6)
                continue;
            Twist rate = 0.5 / RateStepSeconds * Move(old, time + RateStepSeconds).Minus(Move(old, time - RateStepSeconds));
            Rotation bodyFromWorld = pose.Rotation.Inverse();
            Twist added = new(bodyFromWorld * rate.Angular, bodyFromWorld * rate.Linear);
            knots[i] = knots[i] with { Velocity = knots[i].Velocity + added };
        }
        return trajectory.WithKnots(knots);
    }

    /// <summary>
    /// A Catmull-Rom blend of where the four nearest corrections put the pose, which does not depend on the world's origin.
    /// </summary>
    private Pose Move(Pose pose, Timestamp time)
    {
        int found = Array.BinarySearch(times, time), before = found >= 0 ? found : ~found - 1;
        Pose By(int index) => newFromOld[Math.Clamp(index, 0, times.Length - 1)] * pose;
        Pose moved = By(before);
        if (before < 0 || before == times.Length - 1)
            return moved;
        if (breaks[before] is WeakSpan lost)
        {
            Timestamp from = lost.Start > times[before] ? lost.Start : times[before];
            Timestamp to = lost.End < times[before + 1] ? lost.End : times[before + 1];
            return moved.Towards(By(before + 1), Math.Clamp((time - from) / Math.Max(to - from, RateStepSeconds), 0, 1));
        }
        int earlier = breaks.ElementAtOrDefault(before - 1) is null ? before - 1 : before;
        int later = breaks.ElementAtOrDefault(before + 1) is null ? before + 2 : before + 1;
        double u = (time - times[before]) / (times[before + 1] - times[before]);
        return moved.Plus(
            -0.5 * u * (1 - u) * (1 - u) * By(earlier).Minus(moved)
            + 0.5 * u * (1 + u * (4 - 3 * u)) * By(before + 1).Minus(moved)
            - 0.5 * u * u * (1 - u) * By(later).Minus(moved));
    }
}
