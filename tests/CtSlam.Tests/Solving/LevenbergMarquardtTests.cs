using CtSlam.Geometry;
using CtSlam.Solving;

namespace CtSlam.Tests.Solving;

public class LevenbergMarquardtTests
{
    [Fact]
    public void DampingReachesAMinimumFromWhichGaussNewtonRunsAway()
    {
        var problem = new ArcTangent { X = 3 };
        Assert.Equal(Termination.Converged, LevenbergMarquardt.Minimise(problem, maxIterations: 50, tolerance: 1e-9).Termination);
        Assert.Equal(0, problem.X, 1e-9);
    }

    [Fact]
    public void RunningOutOfIterationsIsReportedAndKeepsTheBestEstimate()
    {
        var problem = new ArcTangent { X = 3 };
        Assert.Equal(new(Termination.IterationLimit, 2), LevenbergMarquardt.Minimise(problem, maxIterations: 2, tolerance: 1e-9));
        Assert.Equal(3, problem.X);
    }

    [Fact]
    public void GaussNewtonTakesAStepThatRaisesTheCost()
    {
        var problem = new ArcTangent { X = 3 };
        LevenbergMarquardt.Minimise(problem, maxIterations: 1, tolerance: 1e-9, DampingRule.GaussNewton);
        Assert.Equal(3 - 10 * Math.Atan(3), problem.X, 1e-9);
    }

    [Fact]
    public void EquationsThatNoDampingMendsAreReportedAndMoveNothing()
    {
        var problem = new SinglePoseProblem(Pose.Identity, _ => new LocalEquations(6));
        Assert.Equal(Termination.Singular, LevenbergMarquardt.Minimise(problem, maxIterations: 5, tolerance: 1).Termination);
        Assert.Equal(Pose.Identity, problem.Pose);
    }

    /// <summary>One residual, atan x. Beyond 1.4 each undamped step overshoots further.</summary>
    private sealed class ArcTangent : ILeastSquares
    {
        private double previous;

        public double X { get; set; }

        public double Linearise() => Math.Pow(Math.Atan(X), 2);

        public bool TryStep(double damping, out double stepSize)
        {
            double step = -Math.Atan(X) * (1 + X * X) / (1 + damping);
            (previous, X, stepSize) = (X, X + step, Math.Abs(step));
            return true;
        }

        public void Undo() => X = previous;
    }
}
