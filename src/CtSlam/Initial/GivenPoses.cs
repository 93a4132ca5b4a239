using CtSlam.Geometry;
using CtSlam.Solving;
using CtSlam.Trajectories;

namespace CtSlam.Initial;

/// <summary>Another system's trajectory of a recording.</summary>
/// <param name="Name">What a message calls it.</param>
/// <param name="Poses">At least two, with rising times.</param>
internal sealed record GivenPoses(string Name, IReadOnlyList<StampedPose> Poses)
{
    /// <summary>Further than this from any pose, a curve through the poses does not show how a sweep moved.</summary>
    private const double ReachSeconds = 0.11;

    /// <summary>The lidar's extrinsics on what the poses may be of, the likeliest first.</summary>
    public IReadOnlyList<Pose> LikelyExtrinsics { get; init; } = [Pose.Identity];

    /// <summary>Whether the user gave the first of those, so that no other may be used.</summary>
    public bool ExtrinsicsAreGiven { get; init; }

    /// <summary>Whether the user said how the clocks differ.</summary>
    public bool ClockIsGiven { get; init; }

    public Timestamp Start => Poses[0].Time;

    public Timestamp End => Poses[^1].Time;

    /// <summary>On the line between the two nearest, which runs on past the ends.</summary>
    public Pose At(Timestamp time)
    {
        int next = Next(time);
        (StampedPose before, StampedPose after) = (Poses[next - 1], Poses[next]);
        return before.Pose.Towards(after.Pose, Math.Clamp((time - before.Time) / (after.Time - before.Time), -1, 2));
    }

    public bool Spans(Timestamp time) => Start - ReachSeconds <= time && time <= End + ReachSeconds;

    public bool HasPoseNear(Timestamp time) => Next(time) is int next
        && Math.Min(Math.Abs(Poses[next].Time - time), Math.Abs(time - Poses[next - 1].Time)) <= ReachSeconds;

    /// <summary>The fewest in a row that reach from one time to another, and a few more to shape a curve's ends.</summary>
    public GivenPoses Around(Timestamp from, Timestamp to)
    {
        int first = Math.Max(0, Next(from) - 4);
        return this with { Poses = [.. Poses.Skip(first).Take(Next(to) + 4 - first)] };
    }

    public GivenPoses Mapped(Func<Pose, Pose> map, double addedSeconds = 0) =>
        this with { Poses = [.. Poses.Select(pose => new StampedPose(pose.Time + addedSeconds, map(pose.Pose)))] };

    public GivenPoses OfLidar(PoseFrame frame) => Mapped(pose => pose * frame.PosedFromLidar, frame.OffsetSeconds);

    private int Next(Timestamp time) => Math.Clamp(Bisection.First(Poses.Count, i => Poses[i].Time > time), 1, Poses.Count - 1);
}
