using CtSlam.Geometry;
using CtSlam.Inertial;
using CtSlam.Solving;

namespace CtSlam.Refinement;

/// <summary>
/// Ties two poses to the force measured between them, and so their tilt to gravity. Its nodes are the first pose and its
/// state, the second pose and its state, and gravity (as a tail). A state is the bias (head) and the IMU's
/// velocity in the world (tail).
/// </summary>
/// <param name="nodes">Those five.</param>
/// <param name="force">In the first pose's frame.</param>
/// <param name="imuInBody">The lever arm.</param>
internal sealed class AccelerometerTerm(int[] nodes, Preintegration force, Vec3 imuInBody) : IGraphTerm
{
    private const int TurnA = 0, ShiftA = 3, BiasA = 6, VelocityA = 9, TurnB = 12, ShiftB = 15, VelocityB = 21, Gravity = 27;
    private const double LeastDensity = 3e-3, PoseNoiseMetres = 0.002;

    public int[] Nodes => nodes;

    /// <summary>How much larger the errors are than the readings' own noise explains.</summary>
    public double VarianceScale { get; set; } = 1;

    public void Linearise(PoseGraph graph, LocalEquations equations)
    {
        Pose a = graph.PoseOf(nodes[0]), b = graph.PoseOf(nodes[2]);
        (Vec3 bias, Vec3 velocityA) = graph.VectorOf(nodes[1]);
        Vec3 velocityB = graph.VectorOf(nodes[3]).Tail, gravity = graph.VectorOf(nodes[4]).Tail;
        Mat3 worldFromA = a.Rotation.ToMatrix();
        double seconds = force.Seconds;
        double variance = VarianceScale * Math.Max(force.VelocityVariance, LeastDensity * LeastDensity * seconds);
        int stride = equations.RowLength;
        Span<double> rows = stackalloc double[3 * stride];

        Vec3 sum = worldFromA * (force.Velocity - force.VelocityByBias * bias);
        Mat3.Hat(sum).CopyTo(rows, stride, 0, TurnA);
        (worldFromA * force.VelocityByBias).CopyTo(rows, stride, 0, BiasA);
        Mat3.Diagonal(-1).CopyTo(rows, stride, 0, VelocityA);
        Mat3.Identity.CopyTo(rows, stride, 0, VelocityB);
        Mat3.Diagonal(-seconds).CopyTo(rows, stride, 0, Gravity);
        ImuResidual.AddRobustly(equations, rows, velocityB - velocityA - seconds * gravity - sum, variance);

        Vec3 armA = worldFromA * (imuInBody + force.Moment - force.MomentByBias * bias), armB = b.Rotation * imuInBody;
        rows.Clear();
        Mat3.Hat(armA).CopyTo(rows, stride, 0, TurnA);
        Mat3.Diagonal(-1).CopyTo(rows, stride, 0, ShiftA);
        (worldFromA * force.MomentByBias).CopyTo(rows, stride, 0, BiasA);
        Mat3.Diagonal(-seconds / 2).CopyTo(rows, stride, 0, VelocityA);
        Mat3.Hat(-armB).CopyTo(rows, stride, 0, TurnB);
        Mat3.Identity.CopyTo(rows, stride, 0, ShiftB);
        Mat3.Diagonal(-seconds / 2).CopyTo(rows, stride, 0, VelocityB);
        Vec3 miss = b.Translation + armB - a.Translation - armA - seconds / 2 * (velocityA + velocityB);
        ImuResidual.AddRobustly(
            equations, rows, miss, variance * seconds * seconds / 12 + 2 * VarianceScale * PoseNoiseMetres * PoseNoiseMetres);
    }
}
