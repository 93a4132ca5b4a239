using System.Buffers;
using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using CtSlam.Sensors;
using CtSlam.Voxels;

namespace CtSlam.Registration;

/// <summary>
/// Bins a sweep into patches. It needs no estimate of the motion, so it runs ahead of the solver.
/// Cells grow with range, which suits a corridor and a motorway alike, and never span the sweep's seam. One thread at a time.
/// </summary>
internal sealed class PatchBinner
{
    private const int Block = VoxelTable<int>.BlockSize, AxisBits = 9, TimeSlices = 4, OutOfReach = -1;
    private const float ReachMetres = 255, BlindMetres = 0.2f;
    private const float NearMetres = 4, FarMetres = 24;
    private const int FewestReturns = 3;

    /// <summary>A sweep that fills fewer cells than this has too few to choose its features from.</summary>
    private const int AmpleCells = 4000;

    private readonly int[] keys = new int[Block], numbers = new int[Block];
    private readonly float[] tail = new float[4 * Vector<float>.Count];
    private readonly VoxelTable<int> table = new(expectedVoxels: 1 << 14);
    private Cell[] cells = new Cell[1 << 14];

    /// <summary>Whether a thin sweep keeps the cells that hold only a return or two.</summary>
    public bool KeepsSingleReturns { get; init; } = true;

    public PatchedSweep Bin(Sweep sweep)
    {
        Fill(sweep);
        bool thin = KeepsSingleReturns && IsThin();
        int fewest = thin ? 1 : FewestReturns;

        Patch[] patches = ArrayPool<Patch>.Shared.Rent(table.Count);
        int count = 0;
        foreach (ref readonly Cell cell in cells.AsSpan(0, table.Count))
        {
            patches[count] = cell.ToPatch();
            count += cell.Count >= fewest & cell.Key != OutOfReach ? 1 : 0;
        }
        return new(sweep, patches, count) { IsThin = thin, ShowsRings = Rings.ShowIn(sweep) };
    }

    private bool IsThin()
    {
        int filled = 0;
        foreach (ref readonly Cell cell in cells.AsSpan(0, table.Count))
            filled += cell.Count >= FewestReturns ? 1 : 0;
        return filled < AmpleCells;
    }

    private void Fill(Sweep sweep)
    {
        table.Clear();
        float slicesPerSecond = sweep.DurationSeconds > 0 ? (float)(TimeSlices / sweep.DurationSeconds) : 0;
        for (int first = 0; first < sweep.Count; first += Block)
        {
            Range block = first..Math.Min(sweep.Count, first + Block);
            ReadOnlySpan<float> x = sweep.X[block], y = sweep.Y[block], z = sweep.Z[block], time = sweep.OffsetSeconds[block];
            if (table.Count + Block > cells.Length)
                Array.Resize(ref cells, 2 * cells.Length);
            FindKeys(x, y, z, time, slicesPerSecond);
            for (ulong added = table.Add(keys.AsSpan(0, x.Length), numbers); added != 0; added &= added - 1)
            {
                int i = BitOperations.TrailingZeroCount(added);
                cells[numbers[i]] = new() { Anchor = new(x[i], y[i], z[i], time[i]), Key = keys[i] };
            }
            Accumulate(x, y, z, time);
        }
    }

    private void FindKeys(
        ReadOnlySpan<float> x, ReadOnlySpan<float> y, ReadOnlySpan<float> z, ReadOnlySpan<float> time, float slicesPerSecond)
    {
        int width = Vector<float>.Count, i = 0;
        for (; i + width <= x.Length; i += width)
            Keys(new(x[i..]), new(y[i..]), new(z[i..]), new Vector<float>(time[i..]) * slicesPerSecond).CopyTo(keys, i);
        if (i == x.Length)
            return;
        x[i..].CopyTo(tail);
        y[i..].CopyTo(tail.AsSpan(width));
        z[i..].CopyTo(tail.AsSpan(2 * width));
        time[i..].CopyTo(tail.AsSpan(3 * width));
        Keys(new(tail), new(tail, width), new(tail, 2 * width), new Vector<float>(tail, 3 * width) * slicesPerSecond)
            .CopyTo(keys, i);
    }

    /// <summary>Level, time slice and the cell's three indices, in 31 bits. Levels change on the cells' own borders.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector<int> Keys(Vector<float> x, Vector<float> y, Vector<float> z, Vector<float> slice)
    {
        Vector<float> reach = Vector.MaxNative(Vector.Abs(x), Vector.MaxNative(Vector.Abs(y), Vector.Abs(z)));
        Vector<int> pastNear = Vector.GreaterThanOrEqual(reach, new(NearMetres)),
            pastFar = Vector.GreaterThanOrEqual(reach, new(FarMetres));
        Vector<float> finest = new(1 / Patch.FinestMetres);
        Vector<float> perMetre =
            Vector.ConditionalSelect(pastFar, 0.25f * finest, Vector.ConditionalSelect(pastNear, 0.5f * finest, finest));
        Vector<float> middle = new(1 << (AxisBits - 1));
        Vector<int> key = (-pastNear - pastFar) << 2 | Vector.ConvertToInt32Native(Vector.MinNative(slice, new(TimeSlices - 1)));
        key = key << AxisBits | Vector.ConvertToInt32Native(x * perMetre + middle);
        key = key << AxisBits | Vector.ConvertToInt32Native(y * perMetre + middle);
        key = key << AxisBits | Vector.ConvertToInt32Native(z * perMetre + middle);
        return key | Vector.GreaterThanOrEqual(reach, new(ReachMetres)) | Vector.LessThan(reach, new(BlindMetres));
    }

    private void Accumulate(ReadOnlySpan<float> x, ReadOnlySpan<float> y, ReadOnlySpan<float> z, ReadOnlySpan<float> time)
    {
        Cell[] all = cells;
        ReadOnlySpan<int> own = numbers.AsSpan(0, x.Length);
        // The channels are equally long.
        ref float ys = ref MemoryMarshal.GetReference(y), zs = ref MemoryMarshal.GetReference(z);
        ref float times = ref MemoryMarshal.GetReference(time);
        // Each cell is looked up two points ahead, so that its address is known before its stores are due.
        int next = own[0], afterNext = own[Math.Min(1, own.Length - 1)];
        for (int i = 0; i < x.Length; i++)
        {
            ref Cell cell = ref all[next];
            (next, afterNext) = (afterNext, own[Math.Min(i + 2, own.Length - 1)]);
            cell.Add(new(x[i], Unsafe.Add(ref ys, i), Unsafe.Add(ref zs, i), Unsafe.Add(ref times, i)));
        }
    }

    /// <summary>Sums are taken from the cell's first return, which keeps single precision ample.</summary>
    private struct Cell
    {
        public Vector4 Anchor;
        private Vector4 sum, squares, byNext, byOpposite;
        public int Count, Key;

        /// <summary>Each of x, y, z and time is multiplied by itself and by the next two, which gives all ten products.</summary>
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public void Add(Vector4 point)
        {
            Vector4 offset = point - Anchor;
            sum += offset;
            squares += offset * offset;
            byNext += offset * Vector4.Shuffle(offset, 1, 2, 3, 0);
            byOpposite += offset * Vector4.Shuffle(offset, 2, 3, 0, 1);
            Count++;
        }

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public readonly Patch ToPatch()
        {
            float share = 1f / Count;
            Vector4 mean = share * sum, own = share * squares - mean * mean;
            Vector4 next = share * byNext - mean * Vector4.Shuffle(mean, 1, 2, 3, 0);
            Vector4 opposite = share * byOpposite - mean * Vector4.Shuffle(mean, 2, 3, 0, 1);
            return new(
                Anchor + mean, new(own.X, next.X, opposite.X, next.W), new(next.X, own.Y, next.Y, opposite.Y),
                new(opposite.X, next.Y, own.Z, next.Z), own.W, Count, Key >> (3 * AxisBits + 2));
        }
    }
}
