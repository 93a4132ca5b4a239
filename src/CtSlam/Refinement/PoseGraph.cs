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
/// The one global problem behind loops, batch alignment, GNSS and merging. A node is a pose, stepped by <see cref="Pose.Plus"/>,
/// or six plain numbers, such as a velocity and a bias.
/// </summary>
internal sealed class PoseGraph
{
    private const int BlockSize = SparseEquations.BlockSize;
    private const double ArmMetres = 20;

    /// <summary>Tried in turn. More than the first is needed only where the terms leave a direction free.</summary>
    private static readonly double[] Dampings = [1e-14, 1e-10, 1e-6];

    private readonly List<Node> nodes = [];

    public List<IGraphTerm> Terms { get; } = [];

    /// <summary>How far a step moves a point at a lidar's usual range.</summary>
    public static double SizeMetres(in Twist step) => step.Linear.Length + ArmMetres * step.Angular.Length;

    public int AddPose(in Pose pose) => Add(new(pose, default, IsPose: true));

    public int AddVector(in Twist values) => Add(new(Pose.Identity, values, IsPose: false));

    public Pose PoseOf(int node) => nodes[node].Pose;

    public Twist VectorOf(int node) => nodes[node].Vector;

    public void MovePoses(in Pose newFromOld)
    {
        for (int node = 0; node < nodes.Count; node++)
            nodes[node] = nodes[node] with { Pose = newFromOld * PoseOf(node) };
    }

    public void Set(int node, in Twist values) => nodes[node] = nodes[node] with { Vector = values };

    /// <summary>Keeps a node where it is, or frees it again.</summary>
    public void SetConstant(int node, bool constant = true) => nodes[node] = nodes[node] with { IsConstant = constant };

    /// <summary>Moves one node by a step of the solver.</summary>
    public void Step(int node, in Twist step)
    {
        if (nodes[node].IsPose)
            nodes[node] = nodes[node] with { Pose = PoseOf(node).Plus(step) };
        else
            Set(node, VectorOf(node) + step);
    }

    /// <summary>
    /// Gauss-Newton steps until no pose moves by more than the tolerance. None is refused: turning a long, stiff chain raises
    /// its cost for one step, and damping would then hold back just the slow bends that matter.
    /// </summary>
    /// <exception cref="UnsolvedGraphException">No damping lets the equations be factorised.</exception>
    public void Solve(int maxIterations = 10, double toleranceMetres = 1e-3)
    {
        int free = 0;
        int[] blocks = [.. nodes.Select(node => node.IsConstant ? -1 : free++)];
        SparseEquations equations = new(free);
        double[] step = new double[BlockSize * free];
        for (int iteration = 0; iteration < maxIterations; iteration++)
        {
            Linearise(equations, blocks);
            if (!Array.Exists(Dampings, damping => equations.TrySolve(damping, step)))
                throw new UnsolvedGraphException();
            if (Step(step, blocks) < toleranceMetres)
                return;
        }
    }

    private int Add(Node node)
    {
        nodes.Add(node);
        return nodes.Count - 1;
    }

    private void Linearise(SparseEquations equations, int[] blocks)
    {
        Dictionary<int, LocalEquations> byNodeCount = [];
        equations.Clear();
        foreach (IGraphTerm term in Terms.Where(term => Array.Exists(term.Nodes, node => blocks[node] >= 0)))
        {
            if (!byNodeCount.TryGetValue(term.Nodes.Length, out LocalEquations? local))
                byNodeCount.Add(term.Nodes.Length, local = new(BlockSize * term.Nodes.Length));
            local.Clear();
            term.Linearise(this, local);
            equations.Add(local, Array.ConvertAll(term.Nodes, node => blocks[node]));
        }
    }

    private double Step(double[] step, int[] blocks)
    {
        double largestMetres = 0;
        for (int node = 0; node < blocks.Length; node++)
        {
            Twist change = blocks[node] < 0 ? default : Twist.From(step.AsSpan(BlockSize * blocks[node]));
            Step(node, change);
            largestMetres = Math.Max(largestMetres, nodes[node].IsPose ? SizeMetres(change) : 0);
        }
        return largestMetres;
    }

    private readonly record struct Node(Pose Pose, Twist Vector, bool IsPose, bool IsConstant = false);
}
