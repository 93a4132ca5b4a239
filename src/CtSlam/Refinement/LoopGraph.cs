using CtSlam.Places;
using CtSlam.Solving;

namespace CtSlam.Refinement;

/// <summary>
/// A graph of submaps that spreads the corrections which constraints ask for, and drops a constraint that the others contradict.
/// </summary>
internal sealed class LoopGraph
{
    /// <summary>A sure loop may close far more drift than the odometry's weights allow for, and must still meet.</summary>
    private const double SureWeight = 1e4;

    private readonly List<BetweenFactor> constraints = [];

    public PoseGraph Graph { get; } = new();

    /// <summary>A constraint that is sure is never dropped.</summary>
    public BetweenFactor Add(OdometryChain chain, OdometryChain target, LoopConstraint loop, bool isSure = false)
    {
        BetweenFactor factor = BetweenFactor.Measured(
            target.NodeOf(loop.TargetSubmap), chain.NodeOf(loop.Submap), loop.TargetFromSubmap, GraphWeights.LoopSigma);
        if (isSure)
            factor.Weight = SureWeight;
        else
            constraints.Add(factor);
        Graph.Terms.Add(factor);
        return factor;
    }

    /// <summary>
    /// Graduated non-convexity: plain least squares first, then Geman and McClure's kernel, ever narrower. The odometry is
    /// never doubted. A constraint that is dropped ends with a weight of zero, and the others with one.
    /// </summary>
    public void Solve()
    {
        Graph.Solve(maxIterations: 30);
        double worst = constraints.Select(loop => loop.ErrorMetres(Graph)).DefaultIfEmpty().Max();
        if (worst <= LoopCriteria.InlierMetres)
            return;
        for (double width = worst; width > LoopCriteria.InlierMetres / 2; width /= 1.5)
        {
            foreach (BetweenFactor loop in constraints)
                loop.Weight = GemanMcClure.Weight(Math.Pow(loop.ErrorMetres(Graph) / width, 2));
            Graph.Solve(maxIterations: 3, toleranceMetres: width / 10);
        }
        foreach (BetweenFactor loop in constraints)
            loop.Weight = loop.ErrorMetres(Graph) <= LoopCriteria.InlierMetres ? 1 : 0;
        Graph.Solve(maxIterations: 30);
    }
}
