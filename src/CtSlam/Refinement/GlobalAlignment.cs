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

    /// <summary>Neighbouring surfels share their beams' errors, so together they know less than their number says.</summary>
    private const double PlaneWeight = 0.03;

    /// <summary>The trajectory so far came from the same returns, so it should hold only what the planes do not.</summary>
    private const double ChainWeight = 0.1;

    /// <summary>In 1/m: what beams a few hundredths of a degree off their calibration make of level ground.</summary>
    private const double CurvatureSigma = 2e-5;

    private const double UsualScatterMetres = 0.005;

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

    /// <summary>Matches planes and solves, in rounds from loose to strict.</summary>
    public void AlignPlanes(RunContext context)
    {
        (int oldCurvature, int curvature, Vec3 up) = (AddCurvature(), AddCurvature(), chain.Drive.Up);
        foreach (BetweenFactor factor in graph.Terms.OfType<BetweenFactor>())
            factor.Curved(graph, oldCurvature, up).Weight = ChainWeight;
        PlumbWalls? walls = inertial is null ? new(graph, chain, context) : null;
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

    /// <summary>Moves the drive into the fixes' frame. Null, with nothing moved, if too few of them fall within it.</summary>
    public GnssFit? Georeference(IReadOnlyList<PositionFix> fixes, Vec3 antennaInBody, double unstatedSigmaMetres)
    {
        GnssFit? fit = Georeferencing.Run(graph, chain, inertial, fixes, antennaInBody, unstatedSigmaMetres);
        georeferenced = fit is not null;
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
        graph.Terms.Add(new VectorPrior(node, default, new(new(CurvatureSigma, 1, 1), new(1, 1, 1))));
        return node;
    }

    private IEnumerable<BetweenFactor> PlaneFactors(PlaneMatches matches, MatchRound round, int curvature)
    {
        // The kernel scale is there to widen the kernel, not to let the old trajectory outvote the planes.
        double weight = PlaneWeight * (1 + Math.Pow(round.KernelScaleMetres / UsualScatterMetres, 2) / round.VarianceScale);
        Vec3 up = chain.Drive.Up;
        return matches.Pairs.Select(pair => BetweenFactor
            .Linearised(graph, chain.NodeOf(pair.Key.Earlier), chain.NodeOf(pair.Key.Later), pair.Value, weight)
            .WithoutDegenerateDirections()
            .Curved(graph, curvature, up));
    }
}
