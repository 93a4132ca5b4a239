using CtSlam.Execution;
using CtSlam.Geometry;
using CtSlam.Solving;

namespace CtSlam.Odometry;

/// <summary>One kind of residual in the window.</summary>
internal interface IWindowTerm
{
    /// <summary>Adds the residuals that fall in one segment. Different segments are added at the same time.</summary>
    void AddTo(LocalEquations equations, WindowState state, int segment);
}

/// <summary>The window's least-squares problem: equations by segment, summed in a fixed order into one band.</summary>
internal sealed class WindowProblem(WindowState state, MarginalPrior prior, IReadOnlyList<IWindowTerm> terms, RunContext context)
    : ILeastSquares
{
    private const double TypicalRangeMetres = 10;
    private readonly List<LocalEquations> bySegment = [];
    private BandedEquations equations = new(0, 0);
    private double[] step = [];
    private WindowState.Snapshot beforeStep;

    private int BandSize => (state.Knots.Length - state.First) * state.Model.KnotSize;

    public double Linearise()
    {
        int segments = state.SegmentCount - state.First;
        while (bySegment.Count < segments)
            bySegment.Add(new(state.LocalSize));
        if (equations.Size != BandSize + state.Rig.Size)
            (equations, step) = (new(BandSize, state.RigColumn, state.Rig.Size), new double[BandSize + state.Rig.Size]);

        context.BesideReader().ForEach(segments, Linearise);
        equations.Clear();
        double cost = 0;
        for (int i = 0; i < segments; i++)
        {
            equations.Add(bySegment[i], i * state.Model.KnotSize);
            cost += bySegment[i].Cost;
        }
        return cost;
    }

    /// <summary>A step's size is the furthest that it moves a point some metres from a knot.</summary>
    public bool TryStep(double damping, out double stepSize)
    {
        stepSize = 0;
        if (!equations.TrySolve(damping, step))
            return false;
        beforeStep = state.Save();
        int size = state.Model.KnotSize, count = BandSize / size;
        for (int k = 0; k < count; k++)
        {
            ReadOnlySpan<double> own = step.AsSpan(k * size, size);
            state.Knots[state.First + k] = state.Knots[state.First + k].Plus(own);
            // The knots that lie past the data hardly touch the curve.
            if (k <= count - state.Model.KnotsPerSegment / 2 - 1)
                stepSize = Math.Max(stepSize, TypicalRangeMetres * Vec3.From(own).Length + Vec3.From(own[3..]).Length);
        }
        state.Rig = state.Rig.Plus(step.AsSpan(BandSize));
        return true;
    }

    public void Undo() => state.Restore(beforeStep);

    /// <summary>Moves the first segment out of the window and into the prior.</summary>
    public void MarginaliseFirst(BackSubstitution backSubstitution)
    {
        Linearise(0);
        backSubstitution.Add(bySegment[0], state);
        prior.Absorb(bySegment[0], state);
    }

    /// <summary>The variance of one of the rig's unknowns at the last solve.</summary>
    public double RigVariance(int unknown) => equations.Variance(equations.Size - state.Rig.Size + unknown);

    /// <summary>The standard deviations of the pose at a time in the window, at the last solve, along the body's axes.</summary>
    public Twist PoseSigma(Timestamp time)
    {
        double position = state.Grid.Position(time);
        int segment = Math.Max(state.First, state.Grid.SegmentAt(position, state.Knots.Length));
        int width = state.Model.KnotsPerSegment * state.Model.KnotSize, offset = (segment - state.First) * state.Model.KnotSize;
        Span<double> inWorld = stackalloc double[6 * width], inBody = stackalloc double[6 * width], sigmas = stackalloc double[6];
        Mat3 bodyFromWorld = state.Model.PoseAt(state.KnotsOf(segment), state.Grid.SpacingSeconds, position - segment, inWorld)
            .Rotation.Inverse().ToMatrix();
        bodyFromWorld.AddProduct(inWorld, width, inBody, width);
        bodyFromWorld.AddProduct(inWorld[(3 * width)..], width, inBody[(3 * width)..], width);
        for (int axis = 0; axis < 6; axis++)
            sigmas[axis] = Math.Sqrt(equations.Variance(inBody.Slice(axis * width, width), offset));
        return Twist.From(sigmas);
    }

    private void Linearise(int index)
    {
        LocalEquations local = bySegment[index];
        local.Clear();
        if (index == 0)
            prior.AddTo(local, state);
        for (int i = 0; i < terms.Count; i++)
            terms[i].AddTo(local, state, state.First + index);
    }
}
