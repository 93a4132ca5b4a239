using CtSlam.Solving;
using CtSlam.Trajectories;

namespace CtSlam.Odometry;

/// <summary>What the data that has left the window still says about its first knots and the rig, as a quadratic.</summary>
internal sealed class MarginalPrior
{
    private readonly LocalEquations equations;
    private Knot[] knots;
    private RigState rig;

    /// <summary>Starts from the rig's uncertainty about its present values.</summary>
    public MarginalPrior(WindowState state, ReadOnlySpan<double> rigSigmas)
    {
        (equations, knots, rig) = (new(state.LocalSize), state.Knots[..state.LocalKnots].ToArray(), state.Rig);
        for (int i = 0; i < state.RigColumn; i++)
            equations.Row(i)[i] =
                i % state.Model.KnotSize < 6 ? 1 / (MotionPrior.FirstGuessSigma * MotionPrior.FirstGuessSigma) : 1;
        for (int i = 0; i < rigSigmas.Length; i++)
            equations.Row(state.RigColumn + i)[^1] = 1 / (rigSigmas[i] * rigSigmas[i]);
    }

    /// <summary>Adds it, at the present estimate, to the equations of the window's first segment.</summary>
    public void AddTo(LocalEquations local, WindowState state)
    {
        int size = state.Model.KnotSize;
        Span<double> moved = stackalloc double[local.Size];
        for (int k = 0; k < knots.Length; k++)
            state.Knots[state.First + k].Minus(knots[k], moved.Slice(k * size, size));
        state.Rig.Minus(rig, moved[state.RigColumn..]);

        for (int i = 0; i < local.Size; i++)
        {
            ReadOnlySpan<double> row = equations.Row(i);
            Span<double> target = local.Row(i), gradient = local.Gradient;
            double below = 0;
            for (int j = 0; j < i; j++)
            {
                target[j] += row[j];
                gradient[j] += row[j] * moved[i];
                below += row[j] * moved[j];
            }
            target[i] += row[i];
            gradient[i] += equations.Gradient[i] + below + row[i] * moved[i];
            local.Cost += moved[i] * (2 * (equations.Gradient[i] + below) + row[i] * moved[i]);
        }
    }

    /// <summary>
    /// Becomes the given equations of the first segment, which must include this prior, with their first knot eliminated.
    /// The window then begins one knot later.
    /// </summary>
    public void Absorb(LocalEquations first, WindowState state)
    {
        int size = state.Model.KnotSize;
        for (int i = 0; i < size; i++)
            first.Eliminate(i);
        equations.Clear();
        for (int i = size; i < first.Size; i++)
        {
            int row = i < state.RigColumn ? i - size : i;
            equations.Gradient[row] = first.Gradient[i];
            for (int j = size; j <= i; j++)
                equations.Row(row)[j < state.RigColumn ? j - size : j] = first.Row(i)[j];
        }
        state.First++;
        (knots, rig) = (state.Knots.Slice(state.First, state.LocalKnots - 1).ToArray(), state.Rig);
    }

    /// <summary>Lets one of the unknowns, such as a bias, take a random step.</summary>
    public void AddProcessNoise(int unknown, double variance) => equations.AddProcessNoise(unknown, variance);
}
