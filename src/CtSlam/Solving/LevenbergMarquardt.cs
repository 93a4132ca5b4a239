namespace CtSlam.Solving;

/// <summary>A least-squares problem that owns its unknowns and its linear solver.</summary>
internal interface ILeastSquares
{
    /// <summary>Builds the normal equations at the current estimate, and returns the cost there.</summary>
    double Linearise();

    /// <summary>Solves the damped equations and steps. False, with nothing changed, if they have no solution.</summary>
    bool TryStep(double damping, out double stepSize);

    /// <summary>Takes back the last step.</summary>
    void Undo();
}

/// <summary>Why a minimisation ended.</summary>
internal enum Termination
{
    /// <summary>A step was under the tolerance.</summary>
    Converged,

    /// <summary>The iterations ran out. The estimate is the last that was accepted.</summary>
    IterationLimit,

    /// <summary>No damping let the equations be factorised.</summary>
    Singular,
}

/// <summary>How a minimisation went. A step that was taken back counts as an iteration.</summary>
internal readonly record struct SolverSummary(Termination Termination, int Iterations)
{
    public bool HasSolution => Termination != Termination.Singular;
}

/// <summary>How the damping, a share of the Hessian's diagonal, follows the steps' success.</summary>
/// <param name="Least">Where it begins, and to which it falls again.</param>
/// <param name="FirstRaised">The least after a failure.</param>
/// <param name="Most">Equations that cannot be factorised with so much are singular.</param>
/// <param name="Factor">By which it rises and falls.</param>
/// <param name="Monotonic">Whether a step that raises the cost is taken back.</param>
internal sealed record DampingRule(double Least, double FirstRaised, double Most, double Factor, bool Monotonic)
{
    public static DampingRule Usual { get; } = new(1e-12, 1e-5, 1e3, 30, Monotonic: true);

    /// <summary>Takes every step, and is damped only where the terms leave a direction free.</summary>
    public static DampingRule GaussNewton { get; } = new(1e-14, 1e-10, 1e-6, 1e4, Monotonic: false);

    public double Raised(double damping) => Math.Max(FirstRaised, Factor * damping);

    public double Lowered(double damping) => Math.Max(Least, damping / Factor);
}

/// <summary>The one nonlinear minimiser: Gauss-Newton steps, damped whenever one fails.</summary>
internal static class LevenbergMarquardt
{
    /// <summary>Stops after a step under <paramref name="tolerance"/>, in the problem's own measure.</summary>
    public static SolverSummary Minimise(ILeastSquares problem, int maxIterations, double tolerance, DampingRule? rule = null)
    {
        rule ??= DampingRule.Usual;
        double damping = rule.Least, cost = problem.Linearise(), stepSize;
        for (int iteration = 1; iteration <= maxIterations; iteration++)
        {
            for (; !problem.TryStep(damping, out stepSize); damping = rule.Raised(damping))
            {
                if (damping >= rule.Most)
                    return new(Termination.Singular, iteration);
            }
            if (stepSize < tolerance)
                return new(Termination.Converged, iteration);
            if (!rule.Monotonic && iteration == maxIterations)
                break;
            // Linearising at once costs little more than the cost alone, and nearly every step is kept.
            double newCost = problem.Linearise();
            if (newCost <= cost || !rule.Monotonic)
            {
                (cost, damping) = (newCost, rule.Lowered(damping));
                continue;
            }
            problem.Undo();
            problem.Linearise();
            damping = rule.Raised(damping);
        }
        return new(Termination.IterationLimit, maxIterations);
    }
}
