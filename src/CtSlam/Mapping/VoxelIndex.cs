using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using CtSlam.Voxels;

namespace CtSlam.Mapping;

/// <summary>Numbers the cubic cells of one tile in the order in which they are first met.</summary>
internal sealed class VoxelIndex : IDisposable
{
    /// <summary>The most points that <see cref="Add"/> takes at once.</summary>
    public const int BlockSize = VoxelTable<int>.BlockSize;

    private readonly Vector4 cellsPerMetre, halfTile, lastCell;
    private readonly VoxelTable<int> table;

    /// <summary>Cells are <paramref name="voxelsPerCell"/> voxels wide: a power of two.</summary>
    public VoxelIndex(TileGrid grid, int voxelsPerCell, int expectedCells)
    {
        cellsPerMetre = new(new Vector3((float)(1 / (voxelsPerCell * grid.VoxelMetres))), 0);
        halfTile = TileGrid.HalfTileVoxels / voxelsPerCell;
        lastCell = Vector4.Max(2 * halfTile - Vector4.One, Vector4.Zero);
        table = new(expectedCells, slotsPerVoxel: 2);
    }

    public int Count => table.Count;

    /// <summary>A point's position in cells from the tile's corner.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Vector4 InCells(Vector4 point) => point * cellsPerMetre + halfTile;

    /// <summary>The cell that holds a position in cells; the nearest one, if rounding left it just outside the tile.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Vector128<int> CellAt(Vector4 inCells) =>
        Vector128.ConvertToInt32Native(Vector4.ClampNative(inCells, Vector4.Zero, lastCell).AsVector128());

    /// <summary>The numbers of the cells that hold some points; a new cell gets the next number.</summary>
    public void Add(ReadOnlySpan<MapPoint> points, Span<int> numbers)
    {
        Span<int> keys = stackalloc int[BlockSize];
        for (int i = 0; i < points.Length; i++)
            keys[i] = KeyOf(CellAt(InCells(points[i].Mean)));
        table.Add(keys[..points.Length], numbers);
    }

    /// <summary>The number of a cell; -1 if it is empty or beyond the tile.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public int Find(Vector128<int> cell)
    {
        if (Vector128.GreaterThanAny(cell.AsUInt32(), Vector128.ConvertToInt32Native(lastCell.AsVector128()).AsUInt32()))
            return -1;
        return table.Find(KeyOf(cell));
    }

    public void Dispose() => table.ReturnToPool();

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static int KeyOf(Vector128<int> cell) =>
        1 + cell[0] + ((cell[1] + (cell[2] << TileGrid.SideBits)) << TileGrid.SideBits);
}
