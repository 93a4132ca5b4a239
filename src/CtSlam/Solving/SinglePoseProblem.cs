using CtSlam.Geometry;

namespace CtSlam.Solving;

/// <summary>A least-squares problem whose only unknown is a pose.</summary>
/// <param name="guess">Where it starts.</param>
/// <param name="linearise">The equations of a step by <see cref="Pose.Plus"/> from a pose, with the cost there.</param>
internal sealed class SinglePoseProblem(Pose guess, Func<Pose, LocalEquations> linearise) : ILeastSquares
{
    private readonly BandedEquations equations = new(6, 6);
    private Pose previous;

    public Pose Pose { get; private set; } = guess;

    public double Linearise()
    {
        LocalEquations local = linearise(Pose);
        equations.Clear();
        equations.Add(local, 0);
        return local.Cost;
    }

    public bool TryStep(double damping, out double stepSize)
    {
        Span<double> values = stackalloc double[6];
        bool solved = equations.TrySolve(damping, values);
        Twist step = Twist.From(values);
        stepSize = step.SizeMetres;
        if (solved)
            (previous, Pose) = (Pose, Pose.Plus(step));
        return solved;
    }

    public void Undo() => Pose = previous;
}
