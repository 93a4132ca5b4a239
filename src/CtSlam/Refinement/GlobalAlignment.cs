using CtSlam.Execution;
using CtSlam.Geometry;
using CtSlam.Places;
using CtSlam.Trajectories;

namespace CtSlam.Refinement;

/// <summary>
/// A whole drive as one problem: a pose for each keyframe, held by the planes that it shares with every other, by the
/// accelerometer and, weakly, by the trajectory so far. The drive's loops must be closed to within a decimetre or two.
/// </summary>
internal sealed class GlobalAlignment
{
    private static readonly double[] KernelScalesMetres = [0.05, 0.01, 0];

    private readonly PoseGraph graph = new();
    private readonly OdometryChain chain;
    private readonly InertialChain? inertial;
    private bool georeferenced;

    public GlobalAlignment(Drive drive, CalibratedImu? imu)
    {
        chain = OdometryChain.OfKeyframes(graph, drive);
        inertial = imu is null ? null : new(graph, chain, imu);
        graph.SetConstant(chain.NodeOf(0));
    }

    /// <summary>The fixes that the georeferencing used.</summary>
    public IReadOnlyList<WeightedFix> Fixes { get; private set; } = [];

    /// <summary>Matches planes and solves, in rounds from loose to strict. Without an IMU, it may take walls for plumb.</summary>
    public void AlignPlanes(RunContext context, bool plumbWalls = true)
    {
        (int oldCurvature, int curvature, Vec3 up) = (AddCurvature(), AddCurvature(), chain.Drive.Up);
        foreach (BetweenFactor factor in graph.Terms.OfType<BetweenFactor>())
            factor.Curved(graph, oldCurvature, up).Weight = GraphWeights.OfOdometry;
        PlumbWalls? walls = inertial is null && plumbWalls ? new(graph, chain, context) : null;
        int lastingTerms = graph.Terms.Count;
        double varianceScale = 1;
        for (int number = 0; number < KernelScalesMetres.Length; number++)
        {
            MatchRound round = new(1, KernelScalesMetres[number], varianceScale, number);
            PlaneMatches matches = OverlapMatching.Match(
                chain.Drive.SubmapSet.Keyframes, [.. chain.Nodes.Select(graph.PoseOf)], round, context);
            graph.Terms.RemoveRange(lastingTerms, graph.Terms.Count - lastingTerms);
            graph.Terms.AddRange([.. PlaneFactors(matches, round, curvature), .. walls?.Factors(strict: number > 0) ?? []]);
            graph.Solve(maxIterations: number == 0 ? 2 : 1);
            varianceScale = matches.VarianceScale;
            context.Progress((number + 1.0) / KernelScalesMetres.Length);
        }
    }

    /// <summary>The vertical in the world of <see cref="Result"/>, before georeferencing.</summary>
    public Vec3 Up => inertial is null ? chain.Drive.Up : Vec3.UnitZ;

    /// <summary>
    /// Moves the drive into the fixes' frame. Null, with nothing moved, if too few of them fall within it. A second call adds
    /// marks in the same frame.
    /// </summary>
    public GnssFit? Georeference(IReadOnlyList<PositionFix> fixes, Vec3 antennaInBody, double unstatedSigmaMetres)
    {
        GnssFit? fit = Georeferencing.Run(graph, chain, inertial, fixes, antennaInBody, unstatedSigmaMetres, georeferenced);
        (georeferenced, Fixes) = (georeferenced || fit is not null, [.. Fixes, .. fit?.Fixes ?? []]);
        return fit;
    }

    /// <summary>
    /// The refined trajectory. Unless it was georeferenced, it starts where it did, levelled anew if there is an IMU.
    /// </summary>
    public Trajectory Result() => inertial is null || georeferenced
        ? chain.Deformed()
        : chain.Deformed().Transformed(new(Rotation.Between(inertial.Up, Vec3.UnitZ), Vec3.Zero));

    private int AddCurvature()
    {
        int node = graph.AddVector(default);
        graph.Terms.Add(new VectorPrior(node, default, new(new(GraphWeights.CurvatureSigma, 1, 1), new(1, 1, 1))));
        return node;
    }

    private IEnumerable<BetweenFactor> PlaneFactors(PlaneMatches matches, MatchRound round, int curvature)
    {
        // The kernel scale is there to widen the kernel, not to let the old trajectory outvote the planes.
        double widening = Math.Pow(round.KernelScaleMetres / GraphWeights.UsualScatterMetres, 2) / round.VarianceScale;
        double weight = GraphWeights.OfPlanes * (1 + widening);
        Vec3 up = chain.Drive.Up;
        return matches.Pairs.Select(pair => BetweenFactor
            .Linearised(graph, chain.NodeOf(pair.Key.Earlier), chain.NodeOf(pair.Key.Later), pair.Value, weight)
            .WithoutDegenerateDirections()
            .Curved(graph, curvature, up));
    }
}
