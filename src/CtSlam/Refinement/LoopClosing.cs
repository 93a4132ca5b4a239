using CtSlam.Execution;
using CtSlam.Geometry;
using CtSlam.Places;
using CtSlam.Trajectories;

namespace CtSlam.Refinement;

/// <summary>A place that a drive came back to.</summary>
/// <param name="From">When the earlier pass was nearest to the later one.</param>
/// <param name="To">When the later pass was nearest to the earlier one.</param>
/// <param name="CorrectionMetres">How far the odometry had drifted between them.</param>
internal sealed record Loop(Timestamp From, Timestamp To, double CorrectionMetres);

/// <summary>Finds where a drive meets itself, and bends its trajectory so that it does.</summary>
internal static class LoopClosing
{
    private const int SamplesOfPass = 60;

    public static (Trajectory Trajectory, IReadOnlyList<Loop> Loops) Run(Drive drive, RunContext context) =>
        Close(drive, LoopDetector.Find(drive, [drive], context).Constraints);

    /// <summary>
    /// The drive's start stays where it is. Constraints that the graph drops make no loop; forced ones are never dropped.
    /// </summary>
    public static (Trajectory Trajectory, IReadOnlyList<Loop> Loops) Close(
        Drive drive, IReadOnlyList<LoopConstraint> found, params IReadOnlyList<LoopConstraint> forced)
    {
        bool IsReplaced(LoopConstraint loop) =>
            forced.Any(other => (other.Submap, other.TargetSubmap) == (loop.Submap, loop.TargetSubmap));
        LoopConstraint[] constraints = [.. found.Where(loop => !IsReplaced(loop)).Concat(forced.Distinct())];
        if (constraints.Length == 0)
            return (drive.Trajectory, []);
        LoopGraph graph = new();
        OdometryChain chain = OdometryChain.OfSubmaps(graph.Graph, drive, Pose.Identity);
        graph.Graph.SetConstant(chain.NodeOf(0));
        BetweenFactor[] factors = [.. constraints.Select(loop => graph.Add(chain, chain, loop, forced.Contains(loop)))];
        graph.Solve();
        Trajectory closed = chain.Deformed();
        return (closed, [.. constraints.Where((_, i) => factors[i].Weight > 0).Select(loop => Describe(loop, drive, closed))]);
    }

    private static Loop Describe(LoopConstraint loop, Drive drive, Trajectory closed)
    {
        (Timestamp Time, Vec3 Position)[] Pass(int submap)
        {
            (Timestamp start, Timestamp end) = drive.SpanOf(submap);
            return [.. Enumerable.Range(0, SamplesOfPass)
                .Select(i => start + (end - start) * (i + 0.5) / SamplesOfPass)
                .Select(time => (time, closed.PoseAt(time).Translation))];
        }
        (Timestamp Time, Vec3 Position)[] later = Pass(loop.Submap);
        (Timestamp from, Timestamp to, _) = Pass(loop.TargetSubmap)
            .SelectMany(_ => later, (a, b) => (From: a.Time, To: b.Time, Apart: (a.Position - b.Position).LengthSquared))
            .MinBy(pair => pair.Apart);
        return new(
            from, to, (loop.TargetFromSubmap.Translation - drive.Between(loop.TargetSubmap, loop.Submap).Translation).Length);
    }
}
