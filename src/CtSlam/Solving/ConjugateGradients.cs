namespace CtSlam.Solving;

/// <summary>Solves a positive definite system that is known only by its products.</summary>
internal static class ConjugateGradients
{
    /// <param name="multiply">By the matrix.</param>
    /// <param name="precondition">By something near its inverse.</param>
    /// <param name="target">The right-hand side.</param>
    /// <param name="share">It ends when the residual's square, weighed by the preconditioner, has fallen to this share.</param>
    /// <param name="maxIterations">Or after so many.</param>
    public static double[] Solve(
        Func<double[], double[]> multiply, Func<double[], double[]> precondition, double[] target, double share,
        int maxIterations)
    {
        double[] solution = new double[target.Length], residual = [.. target], direction = precondition(residual);
        double size = Dot(residual, direction), enough = share * size;
        for (int iteration = 0; iteration < maxIterations && size > enough; iteration++)
        {
            double[] product = multiply(direction);
            double length = size / Dot(direction, product);
            for (int i = 0; i < solution.Length; i++)
            {
                solution[i] += length * direction[i];
                residual[i] -= length * product[i];
            }
            double[] next = precondition(residual);
            double before = size;
            size = Dot(residual, next);
            for (int i = 0; i < solution.Length; i++)
                direction[i] = next[i] + size / before * direction[i];
        }
        return solution;
    }

    public static double Dot(ReadOnlySpan<double> a, ReadOnlySpan<double> b)
    {
        double sum = 0;
        for (int i = 0; i < a.Length; i++)
            sum += a[i] * b[i];
        return sum;
    }
}
