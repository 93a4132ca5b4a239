using CtSlam.Geometry;
using CtSlam.Places;
using CtSlam.Solving;

namespace CtSlam.Refinement;

/// <summary>A cost on two nodes' relative pose: eᵀHe + 2gᵀe, where e is the step from a reference pose to theirs.</summary>
internal sealed class BetweenFactor : IGraphTerm
{
    private const double DegenerateShare = 1e-3;

    private readonly Pose reference;
    private readonly LocalEquations quadratic;
    private Twist byCurvature;

    private BetweenFactor(int a, int b, in Pose aFromB, LocalEquations quadratic) =>
        (Nodes, reference, this.quadratic) = ([a, b], aFromB, quadratic);

    public int[] Nodes { get; private set; }

    /// <summary>Scales the cost.</summary>
    public double Weight { get; set; } = 1;

    /// <summary>A measured relative pose with its standard deviation on each axis.</summary>
    public static BetweenFactor Measured(int a, int b, in Pose aFromB, PoseTolerance sigma)
    {
        LocalEquations quadratic = new(6);
        for (int axis = 0; axis < 6; axis++)
            quadratic.Row(axis)[axis] = Math.Pow(axis < 3 ? sigma.Radians : sigma.Metres, -2);
        return new(a, b, aFromB, quadratic);
    }

    /// <summary>From the normal equations of a step of b with a held, both as they now stand in the graph.</summary>
    public static BetweenFactor Linearised(PoseGraph graph, int a, int b, LocalEquations byStepOfB, double weight)
    {
        LocalEquations quadratic = new(6);
        Span<double> stepByError = stackalloc double[6 * quadratic.RowLength];
        Mat3 worldFromA = graph.PoseOf(a).Rotation.ToMatrix();
        worldFromA.CopyTo(stepByError, quadratic.RowLength, 0, 0);
        worldFromA.CopyTo(stepByError, quadratic.RowLength, 3, 3);
        quadratic.AddThrough(byStepOfB, stepByError);
        return new(a, b, graph.PoseOf(a).Inverse() * graph.PoseOf(b), quadratic) { Weight = weight };
    }

    /// <summary>
    /// Lets go of a direction of shift that next to none of the planes face. What seems to hold it, as along a tunnel, is only
    /// the noise of their normals, and would outvote the texture or the IMU that does.
    /// </summary>
    public BetweenFactor WithoutDegenerateDirections()
    {
        Sym3 shifts = new(Hessian(3, 3), Hessian(3, 4), Hessian(3, 5), Hessian(4, 4), Hessian(4, 5), Hessian(5, 5));
        Vec3 strengths = shifts.Eigenvalues(), weakest = shifts.Eigenvector(strengths.X);
        if (strengths.X < DegenerateShare * shifts.Trace)
            Marginalise(weakest);
        if (strengths.Y < DegenerateShare * shifts.Trace)
            Marginalise(weakest.Cross(shifts.Eigenvector(strengths.Z)));
        return this;
    }

    /// <summary>
    /// Allows for a lidar that sees level ground as a shallow bowl, as any does whose beams' elevations are a little off. All
    /// its matches then agree on a curved world, and only gravity or plumb walls can tell. The node's first number is the
    /// curvature, in 1/m.
    /// </summary>
    public BetweenFactor Curved(PoseGraph graph, int curvature, Vec3 upInWorld)
    {
        Vec3 up = graph.PoseOf(Nodes[0]).Rotation.Inverse() * upInWorld, turn = up.Cross(reference.Translation);
        (Nodes, byCurvature) = ([Nodes[0], Nodes[1], curvature], new(turn, -0.5 * turn.LengthSquared * up));
        return this;
    }

    /// <summary>How far the nodes are from the reference, counting a turn at arm's length.</summary>
    public double ErrorMetres(PoseGraph graph) => Error(graph).SizeMetres;

    public void Linearise(PoseGraph graph, LocalEquations equations)
    {
        Pose a = graph.PoseOf(Nodes[0]), b = graph.PoseOf(Nodes[1]);
        Twist error = Error(graph);
        Mat3 aFromWorld = a.Rotation.Inverse().ToMatrix(), byTurn = So3.InverseLeftJacobian(error.Angular) * aFromWorld;
        int stride = equations.RowLength;
        Span<double> jacobian = stackalloc double[6 * stride];
        (-byTurn).CopyTo(jacobian, stride, 0, 0);
        byTurn.CopyTo(jacobian, stride, 0, 6);
        (aFromWorld * Mat3.Hat(b.Translation - a.Translation)).CopyTo(jacobian, stride, 3, 0);
        (-aFromWorld).CopyTo(jacobian, stride, 3, 3);
        aFromWorld.CopyTo(jacobian, stride, 3, 9);
        if (Nodes.Length > 2)
        {
            error += graph.VectorOf(Nodes[2]).Head.X * byCurvature;
            for (int axis = 0; axis < 3; axis++)
                (jacobian[axis * stride + 12], jacobian[(axis + 3) * stride + 12]) =
                    (byCurvature.Angular[axis], byCurvature.Linear[axis]);
        }
        equations.AddThrough(At(error), jacobian);
    }

    private double Hessian(int row, int column) => quadratic.Row(Math.Max(row, column))[Math.Min(row, column)];

    private void Marginalise(Vec3 direction)
    {
        Span<double> coupling = stackalloc double[quadratic.RowLength];
        for (int row = 0; row < 6; row++)
            coupling[row] = direction.Dot(new(Hessian(row, 3), Hessian(row, 4), Hessian(row, 5)));
        double strength = direction.Dot(Vec3.From(coupling[3..]));
        if (strength > 1e-12 * (Hessian(3, 3) + Hessian(4, 4) + Hessian(5, 5)))
            quadratic.Add(coupling, direction.Dot(Vec3.From(quadratic.Gradient[3..])), -1 / strength);
    }

    private Twist Error(PoseGraph graph) => (graph.PoseOf(Nodes[0]).Inverse() * graph.PoseOf(Nodes[1])).Minus(reference);

    /// <summary>The same quadratic, weighted and expanded about an error.</summary>
    private LocalEquations At(in Twist error)
    {
        Span<double> e = stackalloc double[6];
        error.CopyTo(e);
        LocalEquations moved = new(6);
        for (int row = 0; row < 6; row++)
        {
            double slope = quadratic.Gradient[row];
            for (int column = 0; column < 6; column++)
                slope += Hessian(row, column) * e[column];
            for (int column = 0; column <= row; column++)
                moved.Row(row)[column] = Weight * quadratic.Row(row)[column];
            moved.Gradient[row] = Weight * slope;
            moved.Cost += Weight * e[row] * (slope + quadratic.Gradient[row]);
        }
        return moved;
    }
}
