using CSparse;
using CSparse.Double;
using CSparse.Double.Factorization;
using CSparse.Ordering;

namespace CtSlam.Solving;

/// <summary>Normal equations in blocks of six unknowns, any of which may meet any other, solved by sparse Cholesky.</summary>
internal sealed class SparseEquations(int blockCount)
{
    public const int BlockSize = 6;

    // The upper triangle: for each column of blocks, its blocks by row, each stored column by column.
    private readonly SortedList<int, double[]>[] columns =
        [.. Enumerable.Range(0, blockCount).Select(_ => new SortedList<int, double[]>())];
    private readonly double[] gradient = new double[BlockSize * blockCount];
    private int[]? ordering;
    private SparseCholesky? factor;

    public void Clear()
    {
        Array.Clear(gradient);
        foreach (double[] block in columns.SelectMany(column => column.Values))
            Array.Clear(block);
    }

    /// <summary>Adds local equations whose unknowns are these distinct blocks. A negative block is held fixed.</summary>
    public void Add(LocalEquations local, ReadOnlySpan<int> blocks)
    {
        for (int a = 0; a < blocks.Length; a++)
        {
            if (blocks[a] < 0)
                continue;
            for (int i = 0; i < BlockSize; i++)
                gradient[BlockSize * blocks[a] + i] += local.Gradient[BlockSize * a + i];
            for (int b = 0; b < blocks.Length; b++)
            {
                if (blocks[b] >= blocks[a])
                    AddBlock(BlockAt(blocks[a], blocks[b]), local, BlockSize * a, BlockSize * b);
            }
        }
    }

    /// <summary>
    /// Solves (H + damping · diag H) step = -g. An unknown that nothing holds stays. False if there is no solution.
    /// </summary>
    public bool TrySolve(double damping, double[] step)
    {
        if (blockCount == 0)
            return true;
        if (!TryFactorise(damping))
            return false;
        Substitute(Array.ConvertAll(gradient, value => -value), step);
        return Array.TrueForAll(step, double.IsFinite);
    }

    /// <summary>False if H + damping · diag H is not positive definite.</summary>
    public bool TryFactorise(double damping)
    {
        SparseMatrix matrix = ToMatrix(damping);
        ordering ??= AMD.Generate(matrix, ColumnOrdering.MinimumDegreeAtPlusA);
        try
        {
            factor = SparseCholesky.Create(matrix, ordering);
            return true;
        }
        catch (Exception failure) when (failure.GetType() == typeof(Exception))
        {
            // CSparse has no other way to say that a matrix is not positive definite.
            return false;
        }
    }

    /// <summary>Multiplies a vector by the inverse of the matrix that was last factorised. One thread at a time.</summary>
    public void Substitute(double[] vector, double[] product) => factor!.Solve(vector, product);

    private static void AddBlock(double[] block, LocalEquations local, int firstRow, int firstColumn)
    {
        for (int column = 0; column < BlockSize; column++)
        {
            for (int row = 0; row < BlockSize; row++)
            {
                int i = firstRow + row, j = firstColumn + column;
                block[BlockSize * column + row] += local.Row(Math.Max(i, j))[Math.Min(i, j)];
            }
        }
    }

    /// <summary>A block of H on or above the diagonal, column by column.</summary>
    public double[] BlockAt(int row, int column)
    {
        if (!columns[column].TryGetValue(row, out double[]? block))
        {
            columns[column].Add(row, block = new double[BlockSize * BlockSize]);
            ordering = null;
        }
        return block;
    }

    private SparseMatrix ToMatrix(double damping)
    {
        for (int block = 0; block < blockCount; block++)
            BlockAt(block, block);
        SparseMatrix matrix = new(gradient.Length, gradient.Length, BlockSize * BlockSize * columns.Sum(column => column.Count));
        int count = 0;
        for (int column = 0; column < gradient.Length; column++)
        {
            foreach ((int blockRow, double[] block) in columns[column / BlockSize])
            {
                for (int row = BlockSize * blockRow; row < BlockSize * (blockRow + 1) && row <= column; row++)
                    (matrix.RowIndices[count], matrix.Values[count++]) =
                        (row, block[column % BlockSize * BlockSize + row % BlockSize]);
            }
            ref double diagonal = ref matrix.Values[count - 1];
            diagonal = diagonal > 0 ? diagonal * (1 + damping) : 1;
            matrix.ColumnPointers[column + 1] = count;
        }
        return matrix;
    }
}
