using CtSlam.Geometry;
using CtSlam.Inertial;
using CtSlam.Sensors;
using CtSlam.Solving;

namespace CtSlam.Refinement;

/// <summary>An IMU's readings in SI units and on the lidar's clock, with what the odometry learnt of it.</summary>
internal sealed record CalibratedImu(ImuReadings Readings, Pose BodyFromImu, Vec3 AccelBias)
{
    public static CalibratedImu Of(ImuLog log, ImuCalibration calibration) =>
        new(ImuReadings.From(log, calibration), calibration.ImuFromBody.Inverse(), calibration.AccelBias);
}

/// <summary>The accelerometer's part of a graph: velocities and biases along a chain of poses, and gravity.</summary>
internal sealed class InertialChain
{
    /// <summary>Over shorter spans the poses' own noise would drown the readings.</summary>
    private const double ShortestSpanSeconds = 1.5;

    private const double BiasSigma = 0.1, FreeGravitySigma = 0.1, HeldGravitySigma = 1e-3, Unknown = 1e3;

    /// <summary>The median of chi-squared with the three degrees of freedom that a span's velocity leaves.</summary>
    private const double ExpectedCost = 2.37;

    private static readonly Vec6 Down = new(Vec3.Zero, -InertialState.StandardGravity * Vec3.UnitZ);

    private readonly PoseGraph graph;
    private readonly int gravity;
    private readonly List<AccelerometerTerm> spans = [];

    /// <summary>The chain's world must be about level.</summary>
    public InertialChain(PoseGraph graph, OdometryChain chain, CalibratedImu imu)
    {
        this.graph = graph;
        gravity = graph.AddVector(Down);
        graph.Terms.Add(new VectorPrior(gravity, Down, Sigmas(1, FreeGravitySigma)));
        int state = AddState(chain, 0, imu);
        for (int from = 0, to = 1; to < chain.Times.Length; to++)
        {
            if (chain.Times[to] - chain.Times[from] < ShortestSpanSeconds)
                continue;
            int next = AddState(chain, to, imu);
            graph.Terms.Add(new BiasWalk(state, next, chain.Times[to] - chain.Times[from]));
            if (imu.Readings.IsUnbroken(chain.Times[from], chain.Times[to]))
                spans.Add(new(
                    [chain.NodeOf(from), state, chain.NodeOf(to), next, gravity], Integrate(chain, from, to, imu),
                    imu.BodyFromImu.Translation));
            (from, state) = (to, next);
        }
        graph.Terms.Add(new VectorPrior(state, new(imu.AccelBias, Vec3.Zero), Sigmas(BiasSigma, Unknown)));
        graph.Terms.AddRange(spans);
        FitNoise(chain);
    }

    public Vec3 Up => -graph.VectorOf(gravity).Tail.Normalized();

    /// <summary>Keeps gravity along the world's z, for a world that something else defines.</summary>
    public void KeepLevel() =>
        graph.Terms.Add(new VectorPrior(gravity, Down, new(new(1, 1, 1), new(HeldGravitySigma, HeldGravitySigma, Unknown))));

    /// <summary>Follows the poses into another frame.</summary>
    public void Turn(Rotation newFromOld)
    {
        foreach (int node in spans.SelectMany(span => (int[])[span.Nodes[1], span.Nodes[3]]).Append(gravity).Distinct())
            graph.Set(node, graph.VectorOf(node) with { Tail = newFromOld * graph.VectorOf(node).Tail });
    }

    private static Vec6 Sigmas(double head, double tail) =>
        new(new(head, head, head), new(tail, tail, tail));

    private static Preintegration Integrate(OdometryChain chain, int from, int to, CalibratedImu imu) => Preintegration.Of(
        imu.Readings.Between(chain.Times[from], chain.Times[to]), chain.Times[from], chain.Times[to],
        time => chain.NodeFromBody(from, time).Rotation * imu.BodyFromImu.Rotation);

    private int AddState(OdometryChain chain, int index, CalibratedImu imu)
    {
        (Pose pose, Twist velocity, _) = chain.Drive.Trajectory.MotionAt(chain.Times[index]);
        return graph.AddVector(new(
            imu.AccelBias, pose.Rotation * (velocity.Linear + velocity.Angular.Cross(imu.BodyFromImu.Translation))));
    }

    /// <summary>
    /// A slow, shaken or badly scaled IMU is trusted only as far as it agrees with the trajectory as it stands.
    /// </summary>
    private void FitNoise(OdometryChain chain)
    {
        foreach (int node in chain.Nodes)
            graph.SetConstant(node);
        for (int round = 0; round < 4 && spans.Count > 0; round++)
        {
            graph.Solve(maxIterations: 1);
            double scale = Math.Max(
                1, spans[0].VarianceScale * Median.Of(spans.Select(CostOf)) / ExpectedCost);
            spans.ForEach(span => span.VarianceScale = scale);
        }
        foreach (int node in chain.Nodes)
            graph.SetConstant(node, false);
    }

    private double CostOf(AccelerometerTerm span)
    {
        LocalEquations equations = new(SparseEquations.BlockSize * span.Nodes.Length);
        span.Linearise(graph, equations);
        return equations.Cost;
    }
}
