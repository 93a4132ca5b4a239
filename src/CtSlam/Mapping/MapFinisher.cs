using CtSlam.Execution;
using CtSlam.Geometry;

namespace CtSlam.Mapping;

/// <summary>Turns the pieces that a <see cref="TileAccumulator"/> stored into finished tiles, each by itself.</summary>
internal sealed class MapFinisher(MapStore draft, MapRegion? region, MoverFilter? movers)
{
    private const int TilesAtOnce = 48;

    /// <summary>Adds the tiles to a map in the order of their keys, and returns how many points were removed as movers.</summary>
    public long Finish(MapStore map, RunContext context)
    {
        IEnumerable<StoredPiece> pieces = draft.Pieces.OrderBy(piece => piece.Tile);
        // Returns that are not averaged need not meet, and a tile may have more of them than memory holds.
        StoredPiece[][] jobs = draft.Grid.KeepsEveryReturn
            ? [.. pieces.Chunk(1)]
            : [.. pieces.GroupBy(piece => piece.Tile, (_, tile) => tile.ToArray())];
        long removed = 0, done = 0;
        foreach (StoredPiece[][] chunk in jobs.Chunk(TilesAtOnce))
        {
            context.Cancellation.ThrowIfCancellationRequested();
            (VoxelTile Voxels, int Movers)[] finished = new (VoxelTile, int)[chunk.Length];
            context.ForEach(chunk.Length, i => finished[i] = FinishTile(chunk[i]));
            for (int i = 0; i < chunk.Length; i++)
            {
                using VoxelTile voxels = finished[i].Voxels;
                map.Add(chunk[i][0].Tile, voxels.Points.Span);
                removed += finished[i].Movers;
            }
            context.Progress((double)(done += chunk.Length) / jobs.Length);
        }
        return removed;
    }

    private (VoxelTile Voxels, int Movers) FinishTile(StoredPiece[] pieces)
    {
        VoxelTile voxels = new(draft.Grid, pieces.Max(piece => piece.Count));
        foreach (StoredPiece piece in pieces)
        {
            using PointList points = draft.Read(piece);
            voxels.Add(points.Span);
        }
        voxels.JoinLayers();

        int before = voxels.Points.Count;
        movers?.Filter(pieces[0].Tile, voxels.Points);
        int removed = before - voxels.Points.Count;
        if (!draft.Grid.KeepsEveryReturn)
            Creases.Sharpen(draft.Grid, voxels.Points.Span);
        if (region is MapRegion box)
            Crop(voxels.Points, draft.Grid.OriginOf(pieces[0].Tile), box);
        return (voxels, removed);
    }

    private static void Crop(PointList points, Vec3 origin, MapRegion box)
    {
        foreach (ref MapPoint point in points.Span)
        {
            if (!box.Contains(origin + point.Position.ToDouble()))
                point.Weight = 0;
        }
        points.RemoveWeightless();
    }
}
