using CtSlam.Solving;
using CtSlam.Trajectories;

namespace CtSlam.Odometry;

/// <summary>
/// Keeps the knots that were marginalised lately at their best values, given the later ones. A sweep fixes a blend of several
/// knots; if one of them stayed put while the rest moved on, the curve would leave the pose that the sweep gave it.
/// </summary>
internal sealed class BackSubstitution
{
    private const double LagSeconds = 0.6;
    private readonly List<Conditional> conditionals = [];

    /// <summary>Takes the equations of the window's first segment, before its first knot is eliminated from them.</summary>
    public void Add(LocalEquations first, WindowState state)
    {
        int size = state.Model.KnotSize;
        LocalEquations own = new(size);
        for (int i = 0; i < size; i++)
            first.Row(i).CopyTo(own.Row(i));
        double[] coupling = new double[size * (first.Size - size)];
        for (int i = size; i < first.Size; i++)
            first.Row(i)[..size].CopyTo(coupling.AsSpan((i - size) * size));
        BandedEquations factor = new(size, size);
        factor.Add(own, 0);
        if (factor.TrySolve(0, stackalloc double[size]))
        {
            Knot[] knots = state.Knots.Slice(state.First, state.LocalKnots).ToArray();
            conditionals.Add(new(state.First, knots, state.Rig, factor, first.Gradient[..size].ToArray(), coupling));
        }
    }

    /// <summary>Updates those knots, the newest first, and then lets the old ones be.</summary>
    public void Apply(WindowState state)
    {
        int size = state.Model.KnotSize;
        Span<double> moved = stackalloc double[state.LocalSize - size], step = stackalloc double[size];
        for (int c = conditionals.Count - 1; c >= 0; c--)
        {
            (int index, Knot[] knots, RigState rig, BandedEquations factor, double[] gradient, double[] coupling) =
                conditionals[c];
            for (int k = 1; k < knots.Length; k++)
                state.Knots[index + k].Minus(knots[k], moved.Slice((k - 1) * size, size));
            state.Rig.Minus(rig, moved[(state.RigColumn - size)..]);
            for (int i = 0; i < size; i++)
            {
                step[i] = -gradient[i];
                for (int j = 0; j < moved.Length; j++)
                    step[i] -= coupling[j * size + i] * moved[j];
            }
            factor.Substitute(step);
            state.Knots[index] = knots[0].Plus(step);
        }
        conditionals.RemoveAll(old => (state.First - old.Knot) * state.Grid.SpacingSeconds > LagSeconds);
    }

    /// <summary>One knot's rows of the normal equations, and the estimate at which they were made.</summary>
    private sealed record Conditional(
        int Knot, Knot[] Knots, RigState Rig, BandedEquations Factor, double[] Gradient, double[] Coupling);
}
