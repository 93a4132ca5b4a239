using System.Runtime.InteropServices;
using CtSlam.Geometry;
using CtSlam.Solving;

namespace CtSlam.Refinement;

/// <summary>A measurement on a few nodes of a <see cref="PoseGraph"/>.</summary>
internal interface IGraphTerm
{
    /// <summary>The nodes that it depends on, each once.</summary>
    int[] Nodes { get; }

    /// <summary>Adds its cost and normal equations, with six unknowns for each of <see cref="Nodes"/>.</summary>
    void Linearise(PoseGraph graph, LocalEquations equations);
}

/// <summary>
/// The one global problem behind loops, global alignment, GNSS and merging. A node is a pose, stepped by <see cref="Pose.Plus"/>,
/// or six plain numbers, such as a velocity and a bias.
/// </summary>
internal sealed class PoseGraph
{
    private const int BlockSize = SparseEquations.BlockSize;

    private readonly List<Node> nodes = [];

    public List<IGraphTerm> Terms { get; } = [];

    public int AddPose(in Pose pose) => Add(new(pose, default, IsPose: true));

    public int AddVector(in Vec6 values) => Add(new(Pose.Identity, values, IsPose: false));

    public Pose PoseOf(int node) => nodes[node].Pose;

    public Vec6 VectorOf(int node) => nodes[node].Vector;

    public void MovePoses(in Pose newFromOld)
    {
        for (int node = 0; node < nodes.Count; node++)
            nodes[node] = nodes[node] with { Pose = newFromOld * PoseOf(node) };
    }

    public void Set(int node, in Vec6 values) => nodes[node] = nodes[node] with { Vector = values };

    /// <summary>Keeps a node where it is, or frees it again.</summary>
    public void SetConstant(int node, bool constant = true) => nodes[node] = nodes[node] with { IsConstant = constant };

    /// <summary>Moves one node by a step of the solver.</summary>
    public void Step(int node, ReadOnlySpan<double> step)
    {
        if (nodes[node].IsPose)
            nodes[node] = nodes[node] with { Pose = PoseOf(node).Plus(Twist.From(step)) };
        else
            Set(node, VectorOf(node) + Vec6.From(step));
    }

    /// <summary>
    /// Gauss-Newton steps until no pose moves by more than the tolerance. None is refused: turning a long, stiff chain raises
    /// its cost for one step, and damping would then hold back just the slow bends that matter.
    /// </summary>
    /// <exception cref="UnsolvedGraphException">No damping lets the equations be factorised.</exception>
    public SolverSummary Solve(int maxIterations = 10, double toleranceMetres = 1e-3)
    {
        int free = 0;
        int[] blocks = [.. nodes.Select(node => node.IsConstant ? -1 : free++)];
        SolverSummary summary =
            LevenbergMarquardt.Minimise(new Problem(this, blocks, free), maxIterations, toleranceMetres, DampingRule.GaussNewton);
        return summary.HasSolution ? summary : throw new UnsolvedGraphException();
    }

    /// <summary>The sum of the terms' costs. Only its changes mean anything.</summary>
    public double Cost() => Terms.Sum(term =>
    {
        LocalEquations local = new(BlockSize * term.Nodes.Length);
        term.Linearise(this, local);
        return local.Cost;
    });

    /// <summary>A call that puts the nodes back where they are now.</summary>
    public Action Snapshot()
    {
        Node[] kept = [.. nodes];
        return () => kept.CopyTo(CollectionsMarshal.AsSpan(nodes));
    }

    private int Add(Node node)
    {
        nodes.Add(node);
        return nodes.Count - 1;
    }

    /// <summary>The graph with a block of unknowns for each free node; a constant one's block is negative.</summary>
    private sealed class Problem(PoseGraph graph, int[] blocks, int free) : ILeastSquares
    {
        private static readonly double[] NoStep = new double[BlockSize];

        private readonly SparseEquations equations = new(free);
        private readonly double[] step = new double[BlockSize * free];
        private readonly Node[] beforeStep = new Node[blocks.Length];

        public double Linearise()
        {
            Dictionary<int, LocalEquations> byNodeCount = [];
            equations.Clear();
            double cost = 0;
            foreach (IGraphTerm term in graph.Terms.Where(term => Array.Exists(term.Nodes, node => blocks[node] >= 0)))
            {
                if (!byNodeCount.TryGetValue(term.Nodes.Length, out LocalEquations? local))
                    byNodeCount.Add(term.Nodes.Length, local = new(BlockSize * term.Nodes.Length));
                local.Clear();
                term.Linearise(graph, local);
                equations.Add(local, Array.ConvertAll(term.Nodes, node => blocks[node]));
                cost += local.Cost;
            }
            return cost;
        }

        public bool TryStep(double damping, out double stepSize)
        {
            stepSize = 0;
            if (!equations.TrySolve(damping, step))
                return false;
            graph.nodes.CopyTo(beforeStep);
            for (int node = 0; node < blocks.Length; node++)
            {
                ReadOnlySpan<double> own = blocks[node] < 0 ? NoStep : step.AsSpan(BlockSize * blocks[node], BlockSize);
                graph.Step(node, own);
                stepSize = Math.Max(stepSize, graph.nodes[node].IsPose ? Twist.From(own).SizeMetres : 0);
            }
            return true;
        }

        public void Undo() => beforeStep.CopyTo(CollectionsMarshal.AsSpan(graph.nodes));
    }

    private readonly record struct Node(Pose Pose, Vec6 Vector, bool IsPose, bool IsConstant = false);
}
