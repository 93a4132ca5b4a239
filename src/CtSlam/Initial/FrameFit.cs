using CtSlam.Geometry;
using CtSlam.Solving;

namespace CtSlam.Initial;

/// <summary>The robust fit of a <see cref="PoseFrame"/>'s seven unknowns, with numeric derivatives.</summary>
/// <param name="guess">Where it starts, and what a weak prior holds it to.</param>
/// <param name="errorsOf">How far each step is off under a frame.</param>
/// <param name="holdExtrinsics">Whether they stay as guessed.</param>
/// <param name="holdClock">Whether the offset does.</param>
internal sealed class FrameFit(PoseFrame guess, Func<PoseFrame, Twist[]> errorsOf, bool holdExtrinsics, bool holdClock)
    : ILeastSquares
{
    private const int Size = 7, Rounds = 4;
    private const double Nudge = 1e-4, LeastMetres = 0.01, LeastRadians = 1e-3;

    /// <summary>In radians, metres and seconds. They are tight because the steps overlap, and so count many times.</summary>
    private static readonly double[] PriorSigmas = [0.3, 0.3, 0.3, 0.3, 0.3, 0.3, 0.03];

    private readonly BandedEquations equations = new(Size, Size);
    private double[] change = new double[Size], previous = [];
    private (double Radians, double Metres) sigma;

    public PoseFrame Solve()
    {
        for (int round = 0; round < Rounds && errorsOf(FrameAt(change)) is [_, ..] errors; round++)
        {
            sigma = (Math.Max(LeastRadians, Median.Of(errors.Select(error => error.Angular.Length))),
                Math.Max(LeastMetres, Median.Of(errors.Select(error => error.Linear.Length))));
            LevenbergMarquardt.Minimise(this, maxIterations: 8, tolerance: 1e-5);
        }
        return FrameAt(change);
    }

    public double Linearise()
    {
        Twist[] errors = Whitened(change);
        Twist[][] nudged = [.. Enumerable.Range(0, Size).Select(axis => (axis < 6 ? holdExtrinsics : holdClock)
            ? errors
            : Whitened([.. change.Select((value, i) => i == axis ? value + Nudge : value)]))];
        LocalEquations local = new(Size);
        Span<double> row = stackalloc double[local.RowLength];
        for (int i = 0; i < errors.Length; i++)
        {
            double squared = errors[i].Angular.LengthSquared + errors[i].Linear.LengthSquared;
            local.Cost += Cauchy.Cost(squared);
            for (int part = 0; part < 6; part++)
            {
                for (int axis = 0; axis < Size; axis++)
                    row[axis] = Part(nudged[axis][i] - errors[i], part) / Nudge;
                local.Add(row, Part(errors[i], part), Cauchy.Weight(squared));
            }
        }
        for (int axis = 0; axis < Size; axis++)
            local.AddWhitened([change[axis] / PriorSigmas[axis]], [1 / PriorSigmas[axis]], axis);
        equations.Clear();
        equations.Add(local, 0);
        return local.Cost;
    }

    public bool TryStep(double damping, out double stepSize)
    {
        double[] step = new double[Size];
        bool solved = equations.TrySolve(damping, step);
        stepSize = step.Max(Math.Abs);
        if (solved)
            (previous, change) = (change, [.. change.Zip(step, (value, added) => value + added)]);
        return solved;
    }

    public void Undo() => change = previous;

    private static double Part(Twist twist, int part) => part < 3 ? twist.Angular[part] : twist.Linear[part - 3];

    private PoseFrame FrameAt(double[] values) =>
        new(guess.PosedFromLidar.Plus(Twist.From(values)), guess.OffsetSeconds + values[6]);

    private Twist[] Whitened(double[] values) => Array.ConvertAll(
        errorsOf(FrameAt(values)), error => new Twist(1 / sigma.Radians * error.Angular, 1 / sigma.Metres * error.Linear));
}
