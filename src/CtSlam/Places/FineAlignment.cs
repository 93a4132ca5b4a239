using CtSlam.Geometry;
using CtSlam.Solving;
using MathNet.Numerics.LinearAlgebra;

namespace CtSlam.Places;

/// <summary>Two submap clouds registered by the planes that they share.</summary>
/// <param name="TargetFromSource">The pose.</param>
/// <param name="WeakestPlanes">How many matched planes, in effect, face the direction that is held least.</param>
/// <param name="ScatterMetres">The typical distance left between matched planes.</param>
internal readonly record struct FineAlignment(Pose TargetFromSource, double WeakestPlanes, double ScatterMetres)
{
    /// <summary>The arm, in cells, at which a turn is compared with a shift.</summary>
    private const double ArmCells = 4;

    private static readonly (double Cells, double KernelScaleMetres)[] Rounds =
        [(2, 0.3), (1.5, 0.1), (1, 0.03), (1, 0.01), (1, 0), (1, 0)];

    private static readonly DampingRule Damped = DampingRule.GaussNewton with { Least = 1e-6 };

    /// <summary>The guess may be about a cell and two degrees off.</summary>
    public static FineAlignment Find(SubmapCloud target, SubmapCloud source, Pose targetFromSource)
    {
        double cellMetres = Math.Max(target.CellMetres, source.CellMetres);
        PlaneMatches matches = new();
        for (int i = 0; i < Rounds.Length; i++)
        {
            double scale = Rounds[i].KernelScaleMetres > 0 ? 1 : matches.VarianceScale;
            PlaneMatcher matcher = new(new(Rounds[i].Cells * cellMetres, Rounds[i].KernelScaleMetres, scale, i), Vec3.Zero);
            matcher.Add(0, target.Flat, Pose.Identity);
            matcher.Add(1, source.Flat, targetFromSource);
            matches = matcher.Match();
            if (!matches.Pairs.TryGetValue((0, 1), out LocalEquations? equations)
                || Step(targetFromSource, equations) is not Pose stepped)
                return new(targetFromSource, 0, double.PositiveInfinity);
            targetFromSource = stepped;
        }
        double scatterMetres = Math.Sqrt(TotalWeight(matches.Facing) / TotalWeight(matches.Pairs[(0, 1)]));
        return new(targetFromSource, LeastEigenvalue(matches.Facing, ArmCells * cellMetres), scatterMetres);
    }

    private static double TotalWeight(LocalEquations equations) =>
        equations.Row(3)[3] + equations.Row(4)[4] + equations.Row(5)[5];

    /// <summary>One step a round, since the planes are then matched anew.</summary>
    private static Pose? Step(Pose targetFromSource, LocalEquations equations)
    {
        SinglePoseProblem problem = new(targetFromSource, _ => equations);
        return LevenbergMarquardt.Minimise(problem, maxIterations: 1, tolerance: 0, Damped).HasSolution ? problem.Pose : null;
    }

    private static double LeastEigenvalue(LocalEquations equations, double armMetres)
    {
        double Unit(int axis) => axis < 3 ? armMetres : 1;
        Matrix<double> scaled =
            Matrix<double>.Build.Dense(6, 6, (i, j) => equations.Row(Math.Max(i, j))[Math.Min(i, j)] / (Unit(i) * Unit(j)));
        return scaled.Evd(Symmetricity.Symmetric).EigenValues.Min(value => value.Real);
    }
}
