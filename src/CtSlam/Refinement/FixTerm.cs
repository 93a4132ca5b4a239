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

    /// <summary>By how much the standard deviation on each axis exceeds what the weight says.</summary>
    public Vec3 Shape { get; init; } = new(1, 1, 1);

    /// <summary>One over the variance along each of the world's axes.</summary>
    public Vec3 Weights => Weight * new Vec3(Math.Pow(Shape.X, -2), Math.Pow(Shape.Y, -2), HasHeight ? Math.Pow(Shape.Z, -2) : 0);

    /// <summary>The error, scaled so that it has the same noise on each axis.</summary>
    public Vec3 EvenError(PoseGraph graph) => Mat3.Diagonal(new Vec3(1 / Shape.X, 1 / Shape.Y, 1 / Shape.Z)) * Error(graph);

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
            equations.Add(row, error[axis], Weights[axis]);
        }
        equations.Cost += Weight * EvenError(graph).LengthSquared;
    }
}
