using CtSlam.Geometry;
using CtSlam.Solving;

namespace CtSlam.Refinement;

/// <summary>What is expected of a node of six numbers, with a standard deviation for each.</summary>
internal sealed class VectorPrior(int node, Vec6 mean, Vec6 sigmas) : IGraphTerm
{
    public int[] Nodes { get; } = [node];

    public void Linearise(PoseGraph graph, LocalEquations equations)
    {
        Span<double> errors = stackalloc double[6], scales = stackalloc double[6];
        (graph.VectorOf(Nodes[0]) - mean).CopyTo(errors);
        sigmas.CopyTo(scales);
        for (int i = 0; i < 6; i++)
        {
            double weight = 1 / (scales[i] * scales[i]);
            equations.Row(i)[i] += weight;
            equations.Gradient[i] += weight * errors[i];
            equations.Cost += weight * errors[i] * errors[i];
        }
    }
}
