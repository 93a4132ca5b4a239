namespace CtSlam.Solving;

/// <summary>Ways to take knowledge out of normal equations.</summary>
internal static class Marginalisation
{
    /// <summary>
    /// The Schur complement: afterwards the unknown's row and column are zero, and the rest keep what it told of them.
    /// </summary>
    public static void Eliminate(this LocalEquations equations, int unknown)
    {
        Remove(equations, unknown, extraPivot: 0);
        equations.Row(unknown).Clear();
        equations.Gradient[unknown] = 0;
        for (int row = unknown + 1; row < equations.Size; row++)
            equations.Row(row)[unknown] = 0;
    }

    /// <summary>Lets an unknown take a random step of that variance.</summary>
    public static void AddProcessNoise(this LocalEquations equations, int unknown, double variance) =>
        Remove(equations, unknown, 1 / variance);

    private static void Remove(LocalEquations equations, int unknown, double extraPivot)
    {
        double pivot = equations.Row(unknown)[unknown] + extraPivot;
        if (!(pivot > 0))
            return;
        Span<double> column = stackalloc double[equations.RowLength];
        for (int i = 0; i < equations.Size; i++)
            column[i] = equations.Row(Math.Max(i, unknown))[Math.Min(i, unknown)];
        equations.Add(column, equations.Gradient[unknown], -1 / pivot);
    }
}
