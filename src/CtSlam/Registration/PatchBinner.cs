using System.Buffers;
using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using CtSlam.Sensors;

namespace CtSlam.Registration;

/// <summary>
/// Bins a sweep into patches. It needs no estimate of the motion, so it runs ahead of the solver.
/// Cells grow with range, which suits a corridor and a motorway alike, and never span the sweep's seam. One thread at a time.
/// </summary>
internal sealed class PatchBinner
{
    private const int Block = 64, AxisBits = 9, TimeSlices = 4, OutOfReach = -1;
    private const float ReachMetres = 255, BlindMetres = 0.2f;
    private const float NearMetres = 4, FarMetres = 24;
    private const int FewestReturns = 3;

    /// <summary>A sweep that fills fewer cells than this has too few to choose its features from.</summary>
    private const int AmpleCells = 4000;

    private readonly int[] keys = new int[Block], numbers = new int[Block];
    private readonly float[] tail = new float[4 * Vector<float>.Count];
    private Slot[] slots = new Slot[1 << 16];
    private Cell[] cells = new Cell[1 << 14];
    private int cellCount;

    /// <summary>Whether a thin sweep keeps the cells that hold only a return or two.</summary>
    public bool KeepsSingleReturns { get; init; } = true;

    public PatchedSweep Bin(Sweep sweep)
    {
        Fill(sweep);
        bool thin = KeepsSingleReturns && IsThin();
        int fewest = thin ? 1 : FewestReturns;

        Patch[] patches = ArrayPool<Patch>.Shared.Rent(cellCount);
        int count = 0;
        foreach (ref readonly Cell cell in cells.AsSpan(0, cellCount))
        {
            patches[count] = cell.ToPatch();
            count += cell.Count >= fewest & cell.Key != OutOfReach ? 1 : 0;
        }
        return new(sweep, patches, count) { IsThin = thin, ShowsRings = Rings.ShowIn(sweep) };
    }

    private bool IsThin()
    {
        int filled = 0;
        foreach (ref readonly Cell cell in cells.AsSpan(0, cellCount))
            filled += cell.Count >= FewestReturns ? 1 : 0;
        return filled < AmpleCells;
    }

    private void Fill(Sweep sweep)
    {
        Array.Clear(slots);
        cellCount = 0;
        float slicesPerSecond = sweep.DurationSeconds > 0 ? (float)(TimeSlices / sweep.DurationSeconds) : 0;
        for (int first = 0; first < sweep.Count; first += Block)
        {
            Range block = first..Math.Min(sweep.Count, first + Block);
            ReadOnlySpan<float> x = sweep.X[block], y = sweep.Y[block], z = sweep.Z[block], time = sweep.OffsetSeconds[block];
            if (cellCount + Block > cells.Length)
                Grow();
            FindKeys(x, y, z, time, slicesPerSecond);
            for (ulong others = FindCells(x.Length); others != 0; others &= others - 1)
            {
                int i = BitOperations.TrailingZeroCount(others);
                numbers[i] = CellOf(keys[i], new(x[i], y[i], z[i], time[i]));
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

    /// <summary>
    /// Numbers the points whose cells are in their home slots, as most are, and returns a bit for each of the rest. It has no
    /// branch to mispredict, and no store whose address waits for a load: on many cloud hosts, that stalls all later loads.
    /// </summary>
    private ulong FindCells(int points)
    {
        ReadOnlySpan<Slot> table = slots;
        Span<int> own = keys.AsSpan(0, points), found = numbers.AsSpan(0, points);
        ulong others = 0;
        for (int i = 0; i < own.Length; i++)
        {
            int key = own[i];
            Slot slot = table[Home(key, table.Length)];
            found[i] = slot.Cell;
            others |= (slot.Key == key ? 0UL : 1UL) << i;
        }
        return others;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private int CellOf(int key, Vector4 point)
    {
        ref Slot slot = ref Find(slots, key);
        if (slot.Key == 0)
        {
            slot = new(key, cellCount);
            cells[cellCount++] = new() { Anchor = point, Key = key };
        }
        return slot.Cell;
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

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static int Home(int key, int slots) => (int)((ulong)key * 0x9E3779B97F4A7C15 >> 38) & (slots - 1);

    /// <summary>The key's slot, or the empty one where it belongs. No key is zero.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static ref Slot Find(Slot[] table, int key)
    {
        int index = Home(key, table.Length);
        while (table[index].Key != key && table[index].Key != 0)
            index = (index + 1) & (table.Length - 1);
        return ref table[index];
    }

    private void Grow()
    {
        Array.Resize(ref cells, 2 * cells.Length);
        slots = new Slot[2 * slots.Length];
        for (int i = 0; i < cellCount; i++)
            Find(slots, cells[i].Key) = new(cells[i].Key, i);
    }

    private readonly record struct Slot(int Key, int Cell);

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
