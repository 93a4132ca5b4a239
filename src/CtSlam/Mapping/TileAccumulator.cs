using CtSlam.Execution;
using CtSlam.Geometry;

namespace CtSlam.Mapping;

/// <summary>
/// Averages a stream of points into tiles, and moves the tiles that it has left behind to a store, so that memory does not grow
/// with the drive. A tile that is visited again becomes another piece there.
/// </summary>
internal sealed class TileAccumulator(MapStore store, MapRegion? region, RunContext context) : IDisposable
{
    /// <summary>How many points to bring at a time: enough to be worth fetching each tile into the cache.</summary>
    public const int ChunkPoints = 1_000_000;

    private const int IdleChunks = 2, MostVoxels = 4_000_000;
    private readonly Dictionary<TileKey, (VoxelTile Voxels, int LastChunk)> open = [];
    private int chunks;

    /// <summary>Adds the points, and disposes of the bins.</summary>
    public void Add(IReadOnlyList<TileBins> chunk)
    {
        chunks++;
        IGrouping<TileKey, TileBins.Bin>[] tiles =
        [
            .. chunk.SelectMany(bins => bins.Tiles)
                .GroupBy(bin => bin.Tile)
                .Where(tile => InRegion(tile.Key))
                // The fullest first, so that the threads finish together.
                .OrderByDescending(tile => tile.Sum(bin => bin.Runs)),
        ];
        foreach (IGrouping<TileKey, TileBins.Bin> tile in tiles)
            open[tile.Key] = (open.GetValueOrDefault(tile.Key).Voxels ?? new(store.Grid), chunks);
        context.ForEach(tiles.Length, i =>
        {
            VoxelTile voxels = open[tiles[i].Key].Voxels;
            foreach (TileBins.Bin bin in tiles[i])
            {
                for (int run = 0; run < bin.Runs; run++)
                    voxels.Add(bin.Run(run));
            }
        });
        foreach (TileBins bins in chunk)
            bins.Dispose();

        bool full = store.Grid.KeepsEveryReturn || open.Values.Sum(tile => (long)tile.Voxels.Points.Count) > MostVoxels;
        StoreUnusedSince(full ? chunks : chunks - IdleChunks);
    }

    /// <summary>Stores the tiles that are still open.</summary>
    public void Flush() => StoreUnusedSince(chunks);

    public void Dispose()
    {
        foreach ((VoxelTile voxels, _) in open.Values)
            voxels.Dispose();
    }

    private bool InRegion(TileKey tile)
    {
        Vec3 centre = store.Grid.OriginOf(tile), half = store.Grid.Size / 2;
        return region is not MapRegion box || box.Overlaps(centre - half, centre + half);
    }

    private void StoreUnusedSince(int chunk)
    {
        foreach (TileKey tile in open.Where(tile => tile.Value.LastChunk <= chunk).Select(tile => tile.Key).ToArray())
        {
            using VoxelTile voxels = open[tile].Voxels;
            open.Remove(tile);
            store.Add(tile, voxels.Points.Span);
        }
    }
}
