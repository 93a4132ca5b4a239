using System.Numerics;

namespace CtSlam.Solving;

/// <summary>
/// Normal equations in which each unknown meets only its neighbours in time, but for a few last ones (the border) that may
/// meet all. Cholesky factorisation keeps that shape, so a solve takes time linear in the band's length.
/// </summary>
internal sealed class BandedEquations
{
    private readonly int bandSize, bandwidth;
    private readonly int[] rowStarts;
    private readonly double[] hessian, factor, gradient;

    public BandedEquations(int bandSize, int bandwidth, int borderSize = 0)
    {
        (this.bandSize, this.bandwidth, Size) = (bandSize, bandwidth, bandSize + borderSize);
        rowStarts = new int[Size + 1];
        for (int row = 0; row < Size; row++)
            rowStarts[row + 1] = rowStarts[row] + row + 1 - FirstColumn(row);
        (hessian, factor, gradient) = (new double[rowStarts[Size]], new double[rowStarts[Size]], new double[Size]);
    }

    public int Size { get; }

    public ReadOnlySpan<double> Gradient => gradient;

    public void Clear()
    {
        Array.Clear(hessian);
        Array.Clear(gradient);
    }

    /// <summary>
    /// Adds local equations whose first unknowns lie in the band from <paramref name="offset"/> on and whose last are the whole
    /// border. Those that would lie past the band's end must be unused.
    /// </summary>
    public void Add(LocalEquations local, int offset) => Add(local, offset, hessian, gradient);

    /// <summary>Adds to the matrix that <see cref="TryFactoriseWithExtra"/> takes, and not to the equations themselves.</summary>
    public void AddExtra(LocalEquations local, int offset) => Add(local, offset, factor, []);

    public void ClearExtra() => Array.Clear(factor);

    /// <summary>Factorises H with what <see cref="AddExtra"/> added, which is used up, for <see cref="Substitute"/>.</summary>
    public bool TryFactoriseWithExtra()
    {
        for (int i = 0; i < factor.Length; i++)
            factor[i] += hessian[i];
        return TryFactorise(0);
    }

    /// <summary>Adds H times a vector to another.</summary>
    public void AddProduct(ReadOnlySpan<double> vector, Span<double> sum)
    {
        for (int row = 0; row < Size; row++)
        {
            ReadOnlySpan<double> values = hessian.AsSpan(rowStarts[row]..rowStarts[row + 1]);
            sum[row] += Dot(values, vector[FirstColumn(row)..(row + 1)]);
            AddScaled(sum[FirstColumn(row)..row], values, vector[row]);
        }
    }

    private void Add(LocalEquations local, int offset, double[] matrix, Span<double> vector)
    {
        int localBand = local.Size - (Size - bandSize), used = Math.Min(localBand, bandSize - offset);
        for (int i = 0; i < local.Size; i++)
        {
            if (i >= used && i < localBand)
                continue;
            int row = i < used ? offset + i : bandSize + i - localBand, origin = rowStarts[row] - FirstColumn(row);
            ReadOnlySpan<double> values = local.Row(i);
            if (!vector.IsEmpty)
                vector[row] += local.Gradient[i];
            for (int j = 0; j < Math.Min(used, values.Length); j++)
                matrix[origin + offset + j] += values[j];
            for (int j = localBand; j < values.Length; j++)
                matrix[origin + bandSize + j - localBand] += values[j];
        }
    }

    /// <summary>Solves (H + damping · diag H) step = -g. False if that matrix is not positive definite.</summary>
    public bool TrySolve(double damping, Span<double> step)
    {
        hessian.CopyTo(factor, 0);
        if (!TryFactorise(damping))
            return false;
        for (int i = 0; i < Size; i++)
            step[i] = -gradient[i];
        Substitute(step);
        return true;
    }

    /// <summary>Multiplies a vector by the inverse of the matrix that <see cref="TrySolve"/> last factorised.</summary>
    public void Substitute(Span<double> vector)
    {
        for (int row = 0; row < Size; row++)
        {
            ReadOnlySpan<double> values = FactorRow(row);
            vector[row] = (vector[row] - Dot(values[..^1], vector[FirstColumn(row)..row])) * values[^1];
        }
        for (int row = Size - 1; row >= 0; row--)
        {
            ReadOnlySpan<double> values = FactorRow(row);
            AddScaled(vector[FirstColumn(row)..row], values, -(vector[row] *= values[^1]));
        }
    }

    /// <summary>An unknown's variance at the last solve.</summary>
    public double Variance(int unknown) => Variance([1], unknown);

    /// <summary>The variance of a weighted sum of unknowns in a row, at the last solve.</summary>
    public double Variance(ReadOnlySpan<double> weights, int first)
    {
        double[] column = new double[Size];
        weights.CopyTo(column.AsSpan(first));
        Substitute(column);
        return Dot(weights, column.AsSpan(first, weights.Length));
    }

    /// <summary>H = L Lᵀ, with the reciprocals of L's diagonal stored in its place.</summary>
    private bool TryFactorise(double damping)
    {
        for (int row = 0; row < Size; row++)
        {
            Span<double> values = FactorRow(row);
            int first = FirstColumn(row);
            for (int column = first; column < row; column++)
            {
                ReadOnlySpan<double> above = FactorRow(column);
                int shared = Math.Min(column - first, above.Length - 1), at = column - first;
                values[at] = (values[at] - Dot(values.Slice(at - shared, shared), above[^(shared + 1)..^1])) * above[^1];
            }
            double pivot = values[^1] * (1 + damping) - Dot(values[..^1], values[..^1]);
            if (!(pivot > 0 && double.IsFinite(pivot)))
                return false;
            values[^1] = 1 / Math.Sqrt(pivot);
        }
        return true;
    }

    private int FirstColumn(int row) => row < bandSize ? Math.Max(0, row + 1 - bandwidth) : 0;

    private Span<double> FactorRow(int row) => factor.AsSpan(rowStarts[row], rowStarts[row + 1] - rowStarts[row]);

    private static void AddScaled(Span<double> target, ReadOnlySpan<double> source, double scale)
    {
        int i = 0;
        for (; i + Vector<double>.Count <= target.Length; i += Vector<double>.Count)
            (new Vector<double>(target[i..]) + scale * new Vector<double>(source[i..])).CopyTo(target[i..]);
        for (; i < target.Length; i++)
            target[i] += scale * source[i];
    }

    /// <summary>Two sums in a fixed order, so that the result is the same whatever the SIMD width.</summary>
    private static double Dot(ReadOnlySpan<double> a, ReadOnlySpan<double> b)
    {
        double even = 0, odd = 0;
        int i = 0;
        for (; i + 1 < a.Length; i += 2)
        {
            even += a[i] * b[i];
            odd += a[i + 1] * b[i + 1];
        }
        return even + odd + (i < a.Length ? a[i] * b[i] : 0);
    }
}
