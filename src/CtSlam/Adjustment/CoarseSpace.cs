using CtSlam.Geometry;
using CtSlam.Solving;
using CtSlam.Trajectories;

namespace CtSlam.Adjustment;

/// <summary>
/// The slow ways in which a drive can bend: a cubic B-spline of rigid motions and of biases, with a node every few metres or
/// seconds. Its unknowns come in blocks of six: each node's motion and biases, the IMU's constants, and the lidars' common terms.
/// </summary>
internal sealed class CoarseSpace
{
    /// <summary>How many nodes a segment's knots can reach.</summary>
    public const int LocalNodes = 5;

    private const double NodeMetres = 10, NodeSeconds = 3, MostTimedNodes = 300, SpeedSeconds = 1;

    private readonly StepLayout layout;
    private readonly Knot[] knots;
    private readonly double[] places, rates;
    private readonly Vec3[] centres;

    public CoarseSpace(StepLayout layout, Knot[] knots)
    {
        (this.layout, this.knots, places, rates) = (layout, knots, new double[knots.Length], new double[knots.Length]);
        double spacing = layout.Grid.SpacingSeconds, seconds = Math.Max(NodeSeconds, knots.Length * spacing / MostTimedNodes);
        int reach = (int)Math.Ceiling(SpeedSeconds / spacing);
        for (int k = 0; k < knots.Length; k++)
        {
            (int from, int to) = (Math.Max(0, k - reach), Math.Min(knots.Length - 1, k + reach));
            double speed = (knots[to].Pose.Translation - knots[from].Pose.Translation).Length / ((to - from) * spacing);
            rates[k] = Math.Min(double.Hypot(speed / NodeMetres, 1 / seconds), 1 / (layout.LocalKnots * spacing));
            places[k] = k == 0 ? 0 : places[k - 1] + spacing * (rates[k - 1] + rates[k]) / 2;
        }
        // The last node must get a fair share of the drive.
        double whole = Math.Max(1, Math.Floor(places[^1])), scale = (whole - 1e-9) / places[^1];
        for (int k = 0; k < knots.Length; k++)
            (places[k], rates[k]) = (scale * places[k], scale * rates[k]);
        centres = [.. Enumerable.Range(0, (int)whole + 3).Select(node =>
            knots[Math.Min(knots.Length - 1, Bisection.First(knots.Length, k => places[k] >= node - 1))].Pose.Translation)];
    }

    public int BlocksInNode => layout.HasImu ? 2 : 1;

    public int ImuBlock => centres.Length * BlocksInNode;

    public int CommonBlock => ImuBlock + layout.ImuSize / 6;

    public int Blocks => CommonBlock + layout.Lidars;

    /// <summary>A segment's equations have its nodes' blocks, and then all that belong to no node.</summary>
    public int LocalBlocks => LocalNodes * BlocksInNode + Blocks - ImuBlock;

    public int FirstNodeOf(int knot) => (int)places[knot];

    public int[] BlocksOf(int segment) =>
    [
        .. Enumerable.Range(FirstNodeOf(segment) * BlocksInNode, LocalNodes * BlocksInNode)
            .Select(block => block < ImuBlock ? block : -1),
        .. Enumerable.Range(ImuBlock, Blocks - ImuBlock),
    ];

    /// <summary>The first of the four nodes that move a slice, and their weights.</summary>
    public int WeightsOf(in Slice slice, Span<double> weights)
    {
        double knot = Math.Clamp(
            slice.Segment + slice.Fraction + (layout.Model.KnotsPerSegment - 2) / 2.0, slice.Segment, knots.Length - 1);
        int before = Math.Min((int)knot, knots.Length - 2);
        double place = double.Lerp(places[before], places[before + 1], knot - before);
        Weights(place - (int)place, derivative: 0, weights);
        return (int)place;
    }

    public Vec3 CentreOf(int node) => centres[node];

    /// <summary>Writes the rows of a knot's unknowns by those of its four nodes, which begin at the rows' first column.</summary>
    public void KnotByNodes(int k, Span<double> rows, int stride)
    {
        Span<double> weights = stackalloc double[4];
        int first = FirstNodeOf(k);
        Mat3 bodyFromWorld = knots[k].Pose.Rotation.Inverse().ToMatrix();
        for (int derivative = 0; derivative < layout.Model.KnotSize / 6; derivative++)
        {
            Weights(places[k] - first, derivative, weights);
            for (int j = 0; j < 4; j++)
            {
                Mat3 scale = weights[j] * Math.Pow(rates[k], derivative) * (derivative == 0 ? Mat3.Identity : bodyFromWorld);
                Rigid(scale, knots[k].Pose.Translation - centres[first + j])
                    .CopyTo(rows, stride, 6 * derivative, 6 * BlocksInNode * j);
                if (derivative == 0 && layout.HasImu)
                    new Mat6(scale, default).CopyTo(rows, stride, layout.Model.KnotSize, 12 * j + 6);
            }
        }
    }

    /// <summary>A pose's step by that of a node, from which it lies an arm away.</summary>
    public static Mat6 Rigid(in Mat3 scale, Vec3 arm) => new(scale, scale * Mat3.Hat(-arm));

    /// <summary>Adds P S⁻¹ Pᵀ times a vector to a sum, P leading from these unknowns to the fine ones.</summary>
    public void AddSolved(SparseEquations factorised, double[] vector, double[] sum)
    {
        double[] coarse = new double[6 * Blocks], solved = new double[coarse.Length];
        int shared = coarse.Length - 6 * ImuBlock;
        Transfer(vector, coarse, toCoarse: true);
        vector.AsSpan(layout.ImuAt, shared).CopyTo(coarse.AsSpan(6 * ImuBlock));
        lock (factorised)
            factorised.Substitute(coarse, solved);
        Transfer(sum, solved, toCoarse: false);
        for (int i = 0; i < shared; i++)
            sum[layout.ImuAt + i] += solved[6 * ImuBlock + i];
    }

    private static void Weights(double u, int derivative, Span<double> weights)
    {
        double v = 1 - u;
        (weights[0], weights[1], weights[3]) = derivative switch
        {
            0 => (v * v * v / 6, (4 - 6 * u * u + 3 * u * u * u) / 6, u * u * u / 6),
            1 => (-v * v / 2, -2 * u + 1.5 * u * u, u * u / 2),
            _ => (v, 3 * u - 2, u),
        };
        weights[2] = (derivative == 0 ? 1 : 0) - weights[0] - weights[1] - weights[3];
    }

    /// <summary>Multiplies by the matrix of <see cref="KnotByNodes"/> or its transpose, without forming it.</summary>
    private void Transfer(double[] fine, double[] coarse, bool toCoarse)
    {
        Span<double> weights = stackalloc double[4];
        static void Add(Span<double> target, in Twist value) => (Twist.From(target) + value).CopyTo(target);
        for (int k = 0; k < knots.Length; k++)
        {
            for (int part = 0, first = FirstNodeOf(k); part < layout.Stride / 6; part++)
            {
                bool isBias = 6 * part == layout.Model.KnotSize;
                int derivative = isBias ? 0 : part;
                Weights(places[k] - first, derivative, weights);
                double rate = derivative == 0 ? 1 : Math.Pow(rates[k], derivative);
                Span<double> own = fine.AsSpan(k * layout.Stride + 6 * part, 6);
                Twist pull = derivative == 0 ? Twist.From(own) : knots[k].Pose.Rotation * Twist.From(own), step = default;
                for (int j = 0; j < 4; j++)
                {
                    Span<double> node = coarse.AsSpan(6 * (BlocksInNode * (first + j) + (isBias ? 1 : 0)), 6);
                    Vec3 arm = isBias ? Vec3.Zero : knots[k].Pose.Translation - centres[first + j];
                    if (toCoarse)
                        Add(node, rate * weights[j] * (pull with { Angular = pull.Angular + arm.Cross(pull.Linear) }));
                    else if (Twist.From(node) is Twist moved)
                        step += rate * weights[j] * (moved with { Linear = moved.Linear + moved.Angular.Cross(arm) });
                }
                if (!toCoarse)
                    Add(own, derivative == 0 ? step : knots[k].Pose.Rotation.Inverse() * step);
            }
        }
    }
}
