using CtSlam.Geometry;
using CtSlam.Places;
using CtSlam.Trajectories;

namespace CtSlam.Refinement;

/// <summary>A drive to merge.</summary>
/// <param name="Drive">In its own world, or in the map's if it is held.</param>
/// <param name="Search">Its constraints, whose targets count in the list of all drives.</param>
/// <param name="Loops">When its own passes met, so that they stay together.</param>
/// <param name="Held">Whether it belongs to a map that must not move.</param>
internal sealed record MergeInput(Drive Drive, LoopSearch Search, IReadOnlyList<(Timestamp From, Timestamp To)> Loops, bool Held)
{
    /// <summary>Where its fixes or control put its world in the map, if they do.</summary>
    public Pose? SurveyedPlace { get; init; }

    /// <summary>What holds it there, in the map's frame.</summary>
    public IReadOnlyList<WeightedFix> Anchors { get; init; } = [];

    public static MergeInput OfMap(Drive drive) => new(drive, LoopSearch.None, [], Held: true);
}

/// <summary>What became of a drive.</summary>
/// <param name="Trajectory">In the shared frame; null if the drive was left out.</param>
/// <param name="Ambiguous">Whether it was left out for fitting in more than one place, and not for fitting nowhere.</param>
/// <param name="Overlaps">The spans of its own search's constraints that held.</param>
internal sealed record MergeOutcome(
    Trajectory? Trajectory, bool Ambiguous, IReadOnlyList<(Timestamp Start, Timestamp End)> Overlaps)
{
    /// <summary>By how much its anchors are missed, if they could not be kept.</summary>
    public double? AnchorMissMetres { get; init; }
}

/// <summary>
/// Joins drives in one graph of their submaps. The frame is that of the held drives or, with none, of the first.
/// </summary>
internal static class DriveMerging
{
    /// <summary>A drive that loses this share of its constraints in the graph was claimed by two places.</summary>
    private const double AmbiguousShare = 1.0 / 3;

    public static MergeOutcome[] Solve(IReadOnlyList<MergeInput> inputs) => Solve(inputs, []);

    private static MergeOutcome[] Solve(IReadOnlyList<MergeInput> inputs, int[] ambiguous)
    {
        DrivePlacement placement = new(inputs, ambiguous);
        LoopGraph loops = new();
        OdometryChain?[] chains =
            [.. inputs.Select((input, i) => placement.MapFromWorld[i] is Pose pose ? AddDrive(loops.Graph, input, pose) : null)];
        foreach (int drive in placement.Unlinked.Prepend(0).Where(drive => !inputs[drive].Held))
            KeepFrame(loops.Graph, chains[drive]!);
        ILookup<int, (int Submap, BetweenFactor Factor)> factors = placement.Constraints.ToLookup(
            placed => placed.Drive,
            placed => (placed.Constraint.Submap,
                loops.Add(chains[placed.Drive]!, chains[placed.Constraint.Target]!, placed.Constraint)));
        loops.Solve();
        int[] torn =
            [.. factors.Where(own => own.Average(loop => 1 - loop.Factor.Weight) >= AmbiguousShare).Select(own => own.Key)];
        if (torn.Length > 0)
            return Solve(inputs, [.. ambiguous, torn.Max()]);
        double?[] misses = KeepAnchors(loops.Graph, inputs, chains);
        return [.. inputs.Select((input, i) => new MergeOutcome(
            input.Held ? input.Drive.Trajectory : chains[i]?.Deformed(),
            chains[i] is null && (input.Search.Ambiguous || placement.IsAmbiguous(i)),
            Spans(input.Drive, factors[i].Where(loop => loop.Factor.Weight > 0).Select(loop => loop.Submap)))
        { AnchorMissMetres = misses[i] })];
    }

    /// <summary>
    /// Pulls every drive to its anchors. Where some cannot be met, as between two datums, the lidar alone stands. Gives the RMS
    /// miss of each drive that was not met.
    /// </summary>
    private static double?[] KeepAnchors(PoseGraph graph, IReadOnlyList<MergeInput> inputs, OdometryChain?[] chains)
    {
        FixTerm[][] terms = [.. inputs.Zip(chains, (input, chain) =>
            chain is null ? [] : input.Anchors.Select(anchor => TermOf(anchor, chain)).ToArray())];
        if (Array.TrueForAll(terms, own => own.Length == 0))
            return new double?[inputs.Count];
        Action restore = graph.Snapshot();
        graph.Terms.AddRange(terms.SelectMany(own => own));
        graph.Solve(maxIterations: 30);
        bool AreMet(FixTerm[] own) => own.Length == 0 || FixVerdict.Doubt(Array.ConvertAll(
            own, term => new FixMiss(default, term.EvenError(graph).Length, 1 / Math.Sqrt(term.Weight), Used: true))) is null;
        if (Array.TrueForAll(terms, AreMet))
            return new double?[inputs.Count];
        restore();
        return Array.ConvertAll(
            terms, own => AreMet(own) ? null : (double?)Math.Sqrt(own.Average(term => term.Error(graph).LengthSquared)));
    }

    private static FixTerm TermOf(WeightedFix anchor, OdometryChain chain)
    {
        int nearest = chain.NearestTo(anchor.Time);
        return new(chain.NodeOf(nearest), chain.NodeFromBody(nearest, anchor.Time) * anchor.InBody, anchor.Measured)
        {
            Weight = anchor.Weights.X,
            Shape = new(1, 1, Math.Sqrt(anchor.Weights.X / anchor.Weights.Z)),
        };
    }

    private static OdometryChain AddDrive(PoseGraph graph, MergeInput input, Pose mapFromWorld)
    {
        OdometryChain chain = OdometryChain.OfSubmaps(graph, input.Drive, mapFromWorld);
        foreach (int node in chain.Nodes)
            graph.SetConstant(node, input.Held);
        foreach ((Timestamp earlier, Timestamp later) in input.Loops)
        {
            int from = chain.NearestTo(earlier), to = chain.NearestTo(later);
            Pose between = input.Drive.Between(from, to);
            if (from != to)
                graph.Terms.Add(BetweenFactor.Measured(chain.NodeOf(from), chain.NodeOf(to), between, GraphWeights.LoopSigma));
        }
        return chain;
    }

    private static void KeepFrame(PoseGraph graph, OdometryChain first)
    {
        int origin = graph.AddPose(Pose.Identity);
        graph.SetConstant(origin);
        foreach (int node in first.Nodes)
            graph.Terms.Add(BetweenFactor.Measured(origin, node, graph.PoseOf(node), GraphWeights.FrameSigma));
    }

    private static List<(Timestamp Start, Timestamp End)> Spans(Drive drive, IEnumerable<int> submaps)
    {
        List<(Timestamp Start, Timestamp End)> spans = [];
        int previous = int.MinValue;
        foreach (int submap in submaps.Distinct().Order())
        {
            if (submap == previous + 1)
                spans[^1] = (spans[^1].Start, drive.SpanOf(submap).End);
            else
                spans.Add(drive.SpanOf(submap));
            previous = submap;
        }
        return spans;
    }
}
