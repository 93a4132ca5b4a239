using CtSlam.Geometry;
using CtSlam.Solving;

namespace CtSlam.Refinement;

/// <summary>Lets the accelerometer's bias, the head of two states, wander only slowly from one to the other.</summary>
internal sealed class BiasWalk(int earlier, int later, double seconds) : IGraphTerm
{
    /// <summary>In m/s² per √s: that of a consumer's IMU.</summary>
    private const double Density = 1e-3;

    public int[] Nodes { get; } = [earlier, later];

    public void Linearise(PoseGraph graph, LocalEquations equations)
    {
        Vec3 change = graph.VectorOf(Nodes[1]).Head - graph.VectorOf(Nodes[0]).Head;
        double weight = 1 / (Density * Density * seconds);
        Span<double> row = stackalloc double[equations.RowLength];
        for (int axis = 0; axis < 3; axis++)
        {
            row.Clear();
            (row[axis], row[6 + axis]) = (-1, 1);
            equations.Add(row, change[axis], weight);
        }
        equations.Cost += weight * change.LengthSquared;
    }
}
