using System.Buffers;
using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;

namespace CtSlam.Mapping;

/// <summary>Numbers the cubic cells of one tile in the order in which they are first met, by open addressing.</summary>
internal sealed class VoxelIndex : IDisposable
{
    /// <summary>The most points that <see cref="Add"/> takes at once.</summary>
    public const int BlockSize = 64;

    private readonly Vector4 cellsPerMetre, halfTile, lastCell;
    private (int Key, int Number)[] slots = [];
    private int shift, mask;

    /// <summary>Cells are <paramref name="voxelsPerCell"/> voxels wide: a power of two.</summary>
    public VoxelIndex(TileGrid grid, int voxelsPerCell, int expectedCells)
    {
        cellsPerMetre = new(new Vector3((float)(1 / (voxelsPerCell * grid.VoxelMetres))), 0);
        halfTile = TileGrid.HalfTileVoxels / voxelsPerCell;
        lastCell = Vector4.Max(2 * halfTile - Vector4.One, Vector4.Zero);
        Resize((int)BitOperations.RoundUpToPowerOf2((uint)Math.Max(512, 2 * expectedCells)));
    }

    public int Count { get; private set; }

    /// <summary>A point's position in cells from the tile's corner.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Vector4 InCells(Vector4 point) => point * cellsPerMetre + halfTile;

    /// <summary>The cell that holds a position in cells; the nearest one, if rounding left it just outside the tile.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Vector128<int> CellAt(Vector4 inCells) =>
        Vector128.ConvertToInt32Native(Vector4.ClampNative(inCells, Vector4.Zero, lastCell).AsVector128());

    /// <summary>
    /// The numbers of the cells that hold some points; a new cell gets the next number. The passes are short and have
    /// no branches, so that the processor waits for many slots at once.
    /// </summary>
    public void Add(ReadOnlySpan<MapPoint> points, Span<int> numbers)
    {
        while (2 * (Count + points.Length) > mask)
            Resize(2 * (mask + 1));
        Span<int> keys = stackalloc int[BlockSize];
        ReadOnlySpan<(int Key, int Number)> table = slots;
        for (int i = 0; i < points.Length; i++)
            keys[i] = KeyOf(CellAt(InCells(points[i].Mean)));
        ulong missed = 0;
        for (int i = 0; i < points.Length; i++)
        {
            int key = keys[i];
            (int found, numbers[i]) = table[Home(key)];
            missed |= (found == key ? 0UL : 1UL) << i;
        }
        for (; missed != 0; missed &= missed - 1)
        {
            int i = BitOperations.TrailingZeroCount(missed);
            ref (int Key, int Number) slot = ref SlotOf(keys[i]);
            if (slot.Key == 0)
                slot = (keys[i], Count++);
            numbers[i] = slot.Number;
        }
    }

    /// <summary>The number of a cell; -1 if it is empty or beyond the tile.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public int Find(Vector128<int> cell)
    {
        if (Vector128.GreaterThanAny(cell.AsUInt32(), Vector128.ConvertToInt32Native(lastCell.AsVector128()).AsUInt32()))
            return -1;
        ref (int Key, int Number) slot = ref SlotOf(KeyOf(cell));
        return slot.Key == 0 ? -1 : slot.Number;
    }

    public void Dispose()
    {
        ArrayPool<(int, int)>.Shared.Return(slots);
        slots = [];
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static int KeyOf(Vector128<int> cell) =>
        1 + cell[0] + ((cell[1] + (cell[2] << TileGrid.SideBits)) << TileGrid.SideBits);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private int Home(int key) => (int)((uint)key * 0x9E3779B1 >> shift);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private ref (int Key, int Number) SlotOf(int key)
    {
        int at = Home(key);
        while (slots[at].Key != key && slots[at].Key != 0)
            at = (at + 1) & mask;
        return ref slots[at];
    }

    private void Resize(int capacity)
    {
        (int Key, int Number)[] old = slots;
        int oldCapacity = Math.Min(old.Length, mask + 1);
        slots = ArrayPool<(int, int)>.Shared.Rent(capacity);
        Array.Clear(slots, 0, capacity);
        (shift, mask) = (32 - BitOperations.Log2((uint)capacity), capacity - 1);
        foreach ((int Key, int Number) slot in old.AsSpan(0, oldCapacity))
        {
            if (slot.Key != 0)
                SlotOf(slot.Key) = slot;
        }
        ArrayPool<(int, int)>.Shared.Return(old);
    }
}
