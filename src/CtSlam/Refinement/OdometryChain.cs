using CtSlam.Geometry;
using CtSlam.Places;
using CtSlam.Trajectories;

namespace CtSlam.Refinement;

/// <summary>
/// A drive's poses at some times as nodes of a graph, each tied to the next by the trajectory that it has so far.
/// </summary>
internal sealed class OdometryChain
{
    private const int ComparedNodes = 20;

    private readonly PoseGraph graph;
    private readonly Pose[] before;
    private readonly int firstNode;

    /// <summary>
    /// Adds frames that move with the drive, given in its own world, and starts them at a rigid placement of that world.
    /// </summary>
    private OdometryChain(
        PoseGraph graph, Drive drive, Timestamp[] times, IEnumerable<Pose> worldFromFrame, in Pose graphFromWorld, Drift drift)
    {
        (this.graph, Drive, Times, before) = (graph, drive, times, [.. worldFromFrame]);
        firstNode = graph.AddPose(graphFromWorld * before[0]);
        for (int i = 1; i < times.Length; i++)
        {
            graph.AddPose(graphFromWorld * before[i]);
            graph.Terms.Add(BetweenFactor.Measured(
                NodeOf(i - 1), NodeOf(i), before[i - 1].Inverse() * before[i], drift.Usual(times[i - 1], times[i])));
        }
    }

    public Drive Drive { get; }

    public Timestamp[] Times { get; }

    public IEnumerable<int> Nodes => Enumerable.Range(firstNode, Times.Length);

    public static OdometryChain OfSubmaps(PoseGraph graph, Drive drive, in Pose graphFromWorld) =>
        new(
            graph, drive, [.. Enumerable.Range(0, drive.Submaps.Count).Select(drive.TimeOf)], drive.WorldFromSubmap,
            graphFromWorld, drive.Drift);

    public static OdometryChain OfKeyframes(PoseGraph graph, Drive drive)
    {
        Timestamp[] times = [.. drive.SubmapSet.Keyframes.Select(keyframe => keyframe.Time)];
        // Where texture or the IMU held the odometry, it knew more than the planes can: only a loop may stretch it there.
        Drift drift = new(
            drive.SubmapSet with { WeakSpans = [.. drive.SubmapSet.WeakSpans.Where(span => !span.Trusted)] }, drive.Trajectory);
        return new(graph, drive, times, times.Select(drive.Trajectory.PoseAt), Pose.Identity, drift);
    }

    public int NodeOf(int index) => firstNode + index;

    public int NearestTo(Timestamp time)
    {
        int found = Array.BinarySearch(Times, time), after = Math.Min(found >= 0 ? found : ~found, Times.Length - 1);
        return after > 0 && time - Times[after - 1] < Times[after] - time ? after - 1 : after;
    }

    /// <summary>The body's pose at any time, in the frame of one of the nodes.</summary>
    public Pose NodeFromBody(int index, Timestamp time) => before[index].Inverse() * Drive.Trajectory.PoseAt(time);

    /// <summary>Whether drift can explain how the nodes have moved against those some way before them.</summary>
    public bool IsDeformedWithinDrift() => Enumerable.Range(0, Times.Length).All(i =>
    {
        int from = Math.Max(0, i - ComparedNodes);
        return Drive.Drift.AtMost(Times[from], Times[i])
            .Covers(graph.PoseOf(NodeOf(from)).Inverse() * graph.PoseOf(NodeOf(i)), before[from].Inverse() * before[i]);
    });

    /// <summary>The trajectory, deformed to pass through the nodes as they now stand.</summary>
    public Trajectory Deformed()
    {
        Pose[] newFromOld = [.. before.Select((pose, i) => graph.PoseOf(NodeOf(i)) * pose.Inverse())];
        return new CorrectionField(Times, newFromOld, Drive.SubmapSet.WeakSpans).Apply(Drive.Trajectory);
    }
}
