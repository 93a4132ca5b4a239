using CsCheck;
using CtSlam.Geometry;
using CtSlam.Inertial;
using CtSlam.Refinement;
using CtSlam.Solving;
using CtSlam.Tests.Geometry;

namespace CtSlam.Tests.Refinement;

public class GraphTermTests
{
    private const int A = 0, StateA = 1, B = 2, StateB = 3, Shared = 4;

    private static readonly Dictionary<string, Func<PoseGraph, IGraphTerm>> Terms = new()
    {
        ["measured"] = graph =>
            BetweenFactor.Measured(A, B, Between(graph).Plus(new(new(0.3, -0.2, 0.1), new(1, 2, -1))), new(0.5, 0.1)),
        ["curved"] = graph =>
            BetweenFactor.Measured(A, B, Between(graph).Plus(new(new(0.1, 0.2, 0), new(1, 0, 1))), new(2, 1))
                .Curved(graph, Shared, Vec3.UnitZ),
        ["linearised"] = graph =>
            BetweenFactor.Linearised(graph, A, B, Planes(Vec3.UnitX, Vec3.UnitY, Vec3.UnitZ, new(0.6, 0, 0.8)), 0.5),
        ["fix"] = _ => new FixTerm(A, new(1, -2, 0.5), new(3, 1, 2)) { Weight = 0.25 },
        ["upright"] = _ => new UprightTerm(B, new(0.6, 0, 0.8), 0.3),
        ["prior"] = _ => new VectorPrior(StateA, new(new(1, 2, 3), new(4, 5, 6)), new(new(1, 2, 3), new(3, 2, 1))),
        ["bias"] = _ => new BiasWalk(StateA, StateB, 1e6),
        ["accelerometer"] = _ =>
            new AccelerometerTerm([A, StateA, B, StateB, Shared], Force(), new(0.8, -0.3, 0.5)) { VarianceScale = 1e6 },
    };

    public static TheoryData<string> Names => [.. Terms.Keys];

    [Fact]
    public void AGraphThatCannotBeFactorisedDoesNotPassForSolved()
    {
        var graph = new PoseGraph();
        graph.Terms.Add(new FixTerm(graph.AddPose(Pose.Identity), Vec3.Zero, new(3, 1, 2)) { Weight = double.NaN });
        Assert.Throws<UnsolvedGraphException>(() => graph.Solve());
    }

    [Theory]
    [MemberData(nameof(Names))]
    public void TheGradientIsThatOfTheCost(string name) =>
        Gen.Select(Any.Pose, Any.Pose, Any.Twist.Select(six => new Vec6(six.Angular, six.Linear)).Array[3]).Check(
        state =>
        {
            var (a, b, vectors) = state;
            var term = Terms[name](Graph(a, b, vectors));
            LocalEquations After(double[] step)
            {
                var graph = Graph(a, b, vectors);
                for (int i = 0; i < term.Nodes.Length; i++)
                    graph.Step(term.Nodes[i], step.AsSpan(6 * i));
                LocalEquations equations = new(step.Length);
                term.Linearise(graph, equations);
                return equations;
            }
            int size = 6 * term.Nodes.Length;
            FiniteDifferences.AssertJacobian(
                After(new double[size]).Gradient.ToArray(), size, step => [After(step).Cost / 2], 1e-5);
        },
        cases: 15);

    [Fact]
    public void ALinearisedFactorTakesTheStepThatItsEquationsAskFor()
    {
        Pose a = new(Rotation.Exp(new(0.3, -1, 2)), new(5, 2, -1)), b = new(Rotation.Exp(new(1, 0.2, -0.4)), new(-3, 8, 2));
        Twist wanted = new(new(1e-3, -2e-3, 1e-3), new(0.02, 0.01, -0.03));
        var graph = Graph(a, b, new Vec6[3]);
        graph.SetConstant(A);
        graph.Terms.Add(BetweenFactor.Linearised(graph, A, B, Planes(wanted, Vec3.UnitX, Vec3.UnitY, Vec3.UnitZ), 1));

        graph.Solve(toleranceMetres: 1e-9);

        Near.Equal(b.Plus(wanted), graph.PoseOf(B), 1e-8);
    }

    [Fact]
    public void ADirectionThatOnlyNoiseFacesIsLeftToOtherTerms()
    {
        var graph = Graph(Pose.Identity, Pose.Identity, new Vec6[3]);
        graph.SetConstant(A);
        var tunnel = Planes(new Twist(Vec3.Zero, new(1, 0.1, 0)), Vec3.UnitY, Vec3.UnitZ, new(0.01, 1, 0), new(-0.01, 1, 0));
        graph.Terms.Add(BetweenFactor.Linearised(graph, A, B, tunnel, 1e8).WithoutDegenerateDirections());
        graph.Terms.Add(BetweenFactor.Measured(A, B, Pose.Identity, new(1, 1)));

        graph.Solve();

        Near.Equal(new Vec3(0, 0.1, 0), graph.PoseOf(B).Translation, 1e-3);
    }

    private static PoseGraph Graph(Pose a, Pose b, Vec6[] vectors)
    {
        PoseGraph graph = new();
        Assert.Equal(
            [A, StateA, B, StateB, Shared],
            new[]
            {
                graph.AddPose(a), graph.AddVector(vectors[0]), graph.AddPose(b), graph.AddVector(vectors[1]),
                graph.AddVector(vectors[2]),
            });
        return graph;
    }

    private static Pose Between(PoseGraph graph) => graph.PoseOf(A).Inverse() * graph.PoseOf(B);

    private static LocalEquations Planes(params Vec3[] normals) => Planes(new Twist(new(0.1, 0, -0.1), new(1, 2, 3)), normals);

    /// <summary>Planes with these normals at the corners of a box, which a step brings to rest.</summary>
    private static LocalEquations Planes(Twist step, params Vec3[] normals)
    {
        LocalEquations equations = new(6);
        var row = new double[equations.RowLength];
        foreach (var normal in normals)
        {
            foreach (var arm in Enumerable.Range(0, 8).Select(i => new Vec3(i % 2 * 8 - 4, i / 2 % 2 * 6 - 3, i / 4 * 4 - 2)))
            {
                new Vec6(arm.Cross(normal), normal).CopyTo(row);
                equations.Add(row, -normal.Dot(step.Angular.Cross(arm) + step.Linear), 1);
            }
        }
        return equations;
    }

    private static Preintegration Force()
    {
        Timestamp start = default;
        ImuReading[] readings = [.. Enumerable.Range(
            0, 20).Select(i => new ImuReading(start + 0.1 * i, new(Vec3.Zero, new(i / 5.0, 1, 9)), 0, 1e-4))];
        return Preintegration.Of(readings, start, start + 2, time => Rotation.Exp((time - start) * new Vec3(0.2, -0.1, 0.5)));
    }
}
