using System.Buffers;
using System.Numerics;
using CtSlam.Geometry;
using CtSlam.Sensors;

namespace CtSlam.Intensity;

/// <summary>
/// A sweep as a panorama: a row for each beam, and columns by each point's measured azimuth, which undoes any stagger
/// between the beams. It borrows the sweep, and its own buffers are pooled.
/// </summary>
internal sealed class SweepImage : IDisposable
{
    private const int FewestColumns = 16, MostColumns = 4096, Sectors = 64;
    private readonly int[] points;
    private readonly float[] ranges, intensities, rowSines;

    public SweepImage(Sweep sweep)
    {
        Sweep = sweep;
        int count = sweep.Count;
        float[] polar = ArrayPool<float>.Shared.Rent(2 * count);
        int[] rows = ArrayPool<int>.Shared.Rent(count);
        Span<float> pointRanges = polar.AsSpan(0, count), turns = polar.AsSpan(count, count);
        ToPolar(sweep, pointRanges, turns);
        rowSines = BeamRows.Assign(sweep, pointRanges, turns, rows.AsSpan(0, count));
        Width = CountColumns(rows.AsSpan(0, count), turns);

        points = ArrayPool<int>.Shared.Rent(Width * Height);
        ranges = ArrayPool<float>.Shared.Rent(Width * Height);
        intensities = ArrayPool<float>.Shared.Rent(Width * Height);
        Scatter(rows, turns, pointRanges);
        FillGaps();
        IntensityEvening.Apply(intensities.AsSpan(0, Width * Height), Ranges, Width);
        ArrayPool<float>.Shared.Return(polar);
        ArrayPool<int>.Shared.Return(rows);
    }

    public Sweep Sweep { get; }

    public int Width { get; }

    public int Height => rowSines.Length;

    /// <summary>Each pixel's index in the sweep, row by row; -1 where nothing returned.</summary>
    public ReadOnlySpan<int> Points => points.AsSpan(0, Width * Height);

    /// <summary>
    /// In metres. A lone missing pixel takes its neighbours' mean, here and in the intensities; wider gaps are 0.
    /// </summary>
    public ReadOnlySpan<float> Ranges => ranges.AsSpan(0, Width * Height);

    public IntensityImage Intensity => new(Width, Height, intensities.AsMemory(0, Width * Height));

    public double ColumnRadians => 2 * Math.PI / Width;

    /// <summary>The angle between a row and its neighbours.</summary>
    public double RowRadians(int row)
    {
        int above = Math.Max(row - 1, 0), below = Math.Min(row + 1, Height - 1);
        return (Math.Asin(rowSines[above]) - Math.Asin(rowSines[below])) / Math.Max(1, below - above);
    }

    /// <summary>The pixel nearest to a direction in the lidar's frame.</summary>
    public (int Column, int Row) PixelTowards(Vec3 direction)
    {
        double sine = direction.Z / direction.Length;
        int row = 0;
        for (int last = Height - 1; row < last;)
        {
            int middle = (row + last) / 2;
            (row, last) = 2 * sine < rowSines[middle] + rowSines[middle + 1] ? (middle + 1, last) : (row, middle);
        }
        return (ColumnOf((float)(0.5 - Math.Atan2(direction.Y, direction.X) / (2 * Math.PI))), row);
    }

    /// <summary>The index of a pixel's point, or -1. Columns wrap around.</summary>
    public int PointAt(int column, int row) => (uint)row < Height ? points[row * Width + (column + Width) % Width] : -1;

    /// <summary>The point at a pixel or right beside it, or -1.</summary>
    public int PointNear(int column, int row)
    {
        foreach (int step in (ReadOnlySpan<int>)[0, 1, -1, 2, -2])
        {
            if (PointAt(column + step, row) is >= 0 and int point)
                return point;
        }
        return -1;
    }

    public Observation ObservationOf(int point) =>
        new(new Vec3(Sweep.X[point], Sweep.Y[point], Sweep.Z[point]), Sweep.Start + Sweep.OffsetSeconds[point]);

    public void Dispose()
    {
        ArrayPool<int>.Shared.Return(points);
        ArrayPool<float>.Shared.Return(ranges);
        ArrayPool<float>.Shared.Return(intensities);
    }

    /// <summary>Ranges, and azimuths as a share of a clockwise turn from straight behind.</summary>
    private static void ToPolar(Sweep sweep, Span<float> ranges, Span<float> turns)
    {
        ReadOnlySpan<float> xs = sweep.X, ys = sweep.Y, zs = sweep.Z;
        int i = 0;
        for (; i <= xs.Length - Vector<float>.Count; i += Vector<float>.Count)
        {
            Vector<float> x = new(xs[i..]), y = new(ys[i..]), z = new(zs[i..]);
            Vector.SquareRoot(x * x + y * y + z * z).CopyTo(ranges[i..]);
            Turns(x, y).CopyTo(turns[i..]);
        }
        for (; i < xs.Length; i++)
            (ranges[i], turns[i]) = (MathF.Sqrt(xs[i] * xs[i] + ys[i] * ys[i] + zs[i] * zs[i]), Turns(new(xs[i]), new(ys[i]))[0]);
    }

    // A polynomial arctangent, good to a hundredth of the finest column and many times faster than Atan2.
    private static Vector<float> Turns(Vector<float> x, Vector<float> y)
    {
        Vector<float> alongX = Vector.Abs(x), alongY = Vector.Abs(y);
        Vector<float> t = Vector.MinNative(alongX, alongY) / (Vector.MaxNative(alongX, alongY) + new Vector<float>(1e-20f));
        Vector<float> s = t * t;
        Vector<float> angle = new Vector<float>(-0.0851330f) + 0.0208351f * s;
        angle = new Vector<float>(-0.3302995f) + s * (new Vector<float>(0.1801410f) + s * angle);
        angle = t * (new Vector<float>(0.9998660f) + s * angle) * (1 / MathF.Tau);
        angle = Vector.ConditionalSelect(Vector.GreaterThan(alongY, alongX), new Vector<float>(0.25f) - angle, angle);
        angle = Vector.ConditionalSelect(Vector.LessThan(x, Vector<float>.Zero), new Vector<float>(0.5f) - angle, angle);
        return new Vector<float>(0.5f) - Vector.CopySign(angle, y);
    }

    /// <summary>As many as a full row has points, had the lidar seen all the way round. The fullest may hold two beams.</summary>
    private int CountColumns(ReadOnlySpan<int> rows, ReadOnlySpan<float> turns)
    {
        int[] counts = new int[Height + 1];
        ulong seenSectors = 0;
        for (int i = 0; i < rows.Length; i++)
        {
            counts[rows[i]]++;
            seenSectors |= 1UL << (int)(turns[i] * Sectors);
        }
        Array.Sort(counts);
        return Math.Clamp(counts[counts.Length * 4 / 5] * Sectors / Math.Max(1, BitOperations.PopCount(seenSectors)),
            FewestColumns, MostColumns);
    }

    // The quarter keeps lidars that fire at round azimuths, or halfway between them, off the columns' borders.
    private int ColumnOf(float turn) => (int)(turn * Width + 0.25f) is int column && (uint)column < Width ? column : 0;

    private void Scatter(ReadOnlySpan<int> rows, ReadOnlySpan<float> turns, ReadOnlySpan<float> pointRanges)
    {
        points.AsSpan(0, Width * Height).Fill(-1);
        Array.Clear(ranges, 0, Width * Height);
        Array.Clear(intensities, 0, Width * Height);
        ReadOnlySpan<float> measured = Sweep.Intensity;
        for (int i = 0; i < turns.Length; i++)
        {
            int pixel = rows[i] * Width + ColumnOf(turns[i]);
            (points[pixel], ranges[pixel]) = (i, pointRanges[i]);
            intensities[pixel] = measured[i] is > 0 and < float.MaxValue ? measured[i] : 0;
        }
    }

    private void FillGaps()
    {
        for (int pixel = 1; pixel < Width * Height - 1; pixel++)
        {
            if (points[pixel] >= 0 || points[pixel - 1] < 0 || points[pixel + 1] < 0)
                continue;
            ranges[pixel] = (ranges[pixel - 1] + ranges[pixel + 1]) / 2;
            intensities[pixel] = (intensities[pixel - 1] + intensities[pixel + 1]) / 2;
        }
    }
}
