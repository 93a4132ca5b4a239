using CtSlam.Geometry;
using CtSlam.Solving;

namespace CtSlam.Refinement;

/// <summary>A measured position of a point that moves with a node.</summary>
internal sealed class FixTerm(int node, Vec3 pointInNode, Vec3 measured) : IGraphTerm
{
    public int[] Nodes { get; } = [node];

    public Vec3 Measured => measured;

    /// <summary>One over the variance on each axis; zero leaves the fix out.</summary>
    public double Weight { get; set; }

    /// <summary>False for a position on the ground plan alone.</summary>
    public bool HasHeight { get; init; } = true;

    public Vec3 Error(PoseGraph graph) => HasHeight ? Predicted(graph) - measured : (Predicted(graph) - measured) with { Z = 0 };

    public Vec3 Predicted(PoseGraph graph) => graph.PoseOf(Nodes[0]) * pointInNode;

    public void Linearise(PoseGraph graph, LocalEquations equations)
    {
        Vec3 error = Error(graph);
        Mat3 byTurn = Mat3.Hat(-(graph.PoseOf(Nodes[0]).Rotation * pointInNode));
        Span<double> row = stackalloc double[equations.RowLength];
        for (int axis = 0; axis < (HasHeight ? 3 : 2); axis++)
        {
            new Vec6(byTurn[axis], Mat3.Identity[axis]).CopyTo(row);
            equations.Add(row, error[axis], Weight);
        }
        equations.Cost += Weight * error.LengthSquared;
    }
}
