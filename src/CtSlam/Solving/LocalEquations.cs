using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace CtSlam.Solving;

/// <summary>The dense normal equations of a few unknowns: H = Σ w JᵀJ, g = Σ w Jᵀr, and a cost of Σ w r².</summary>
internal sealed class LocalEquations
{
    private readonly double[] hessian, gradient;

    public LocalEquations(int size)
    {
        Size = size;
        RowLength = (size + Vector<double>.Count - 1) / Vector<double>.Count * Vector<double>.Count;
        hessian = new double[size * RowLength];
        gradient = new double[RowLength];
    }

    public int Size { get; }

    /// <summary>The length of a Jacobian's row: <see cref="Size"/>, padded to whole SIMD vectors.</summary>
    public int RowLength { get; }

    public double Cost { get; set; }

    public Span<double> Gradient => gradient.AsSpan(0, Size);

    /// <summary>A row of H up to its diagonal.</summary>
    public Span<double> Row(int row) => hessian.AsSpan(row * RowLength, row + 1);

    public void Clear()
    {
        Array.Clear(hessian);
        Array.Clear(gradient);
        Cost = 0;
    }

    /// <summary>Adds one residual with its row of <see cref="RowLength"/> derivatives. The caller adds its cost.</summary>
    public void Add(ReadOnlySpan<double> jacobian, double residual, double weight)
    {
        AddScaled(gradient, jacobian, weight * residual);
        for (int row = 0; row < Size; row++)
        {
            if (jacobian[row] != 0)
                AddScaled(PaddedRow(row), jacobian, weight * jacobian[row]);
        }
    }

    /// <summary>
    /// Adds residuals of unit variance, and their cost. Their Jacobian covers some columns from the given one on.
    /// </summary>
    public void AddWhitened(ReadOnlySpan<double> residuals, ReadOnlySpan<double> jacobian, int firstColumn)
    {
        int width = jacobian.Length / residuals.Length;
        Span<double> row = stackalloc double[RowLength];
        for (int i = 0; i < residuals.Length; i++)
        {
            jacobian.Slice(i * width, width).CopyTo(row[firstColumn..]);
            Add(row, residuals[i], 1);
            Cost += residuals[i] * residuals[i];
        }
    }

    /// <summary>Adds equations in other unknowns by the chain rule, given those unknowns' Jacobian by these.</summary>
    public void AddThrough(LocalEquations inner, ReadOnlySpan<double> jacobian)
    {
        Span<double> weighted = stackalloc double[RowLength];
        for (int a = 0; a < inner.Size; a++)
        {
            ReadOnlySpan<double> derivatives = jacobian.Slice(a * RowLength, RowLength);
            weighted.Clear();
            for (int b = 0; b < inner.Size; b++)
                AddScaled(weighted, jacobian.Slice(b * RowLength, RowLength), inner.Row(Math.Max(a, b))[Math.Min(a, b)]);
            AddScaled(gradient, derivatives, inner.gradient[a]);
            for (int row = 0; row < Size; row++)
            {
                if (derivatives[row] != 0)
                    AddScaled(PaddedRow(row), weighted, derivatives[row]);
            }
        }
        Cost += inner.Cost;
    }

    private Span<double> PaddedRow(int row) =>
        hessian.AsSpan(row * RowLength, (row / Vector<double>.Count + 1) * Vector<double>.Count);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void AddScaled(Span<double> target, ReadOnlySpan<double> source, double scale)
    {
        Span<Vector<double>> to = MemoryMarshal.Cast<double, Vector<double>>(target);
        ReadOnlySpan<Vector<double>> from = MemoryMarshal.Cast<double, Vector<double>>(source)[..to.Length];
        for (int i = 0; i < to.Length; i++)
            to[i] += scale * from[i];
    }
}
