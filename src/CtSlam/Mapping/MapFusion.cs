using System.Numerics;
using CtSlam.Execution;
using CtSlam.Geometry;
using CtSlam.Registration;

namespace CtSlam.Mapping;

/// <summary>
/// Fuses finished maps without their recordings. Each point moves as its trajectory did at the time it was seen, then takes
/// the same way as a return does, with the depth views of every drive as witnesses.
/// </summary>
internal sealed class MapFusion(IReadOnlyList<MapSource> sources, MapSettings settings, MapShare share, RunContext context)
{
    private const double ShareOfMoving = 0.3;
    private const int PiecesAtOnce = 32;
    private readonly TileGrid grid = settings.Grid;
    private readonly MapRegion? region = MapRegion.Parse(settings.Region);

    /// <summary>Fills an empty map with this job's share, and returns how many points were removed as movers.</summary>
    /// <param name="scratch">An empty stream for the unfinished tiles. It is disposed of.</param>
    /// <param name="map">On the settings' grid.</param>
    public long Fuse(Stream scratch, MapStore map)
    {
        using MapStore draft = new(scratch, grid);
        Accumulate(draft);
        (MapStore Store, StoredView View)[] views =
        [
            .. from source in sources
               from part in source.Parts
               from view in part.Views
               select (part, view with { WorldFromView = source.CorrectionAt(view.Seconds) * view.WorldFromView }),
        ];
        foreach ((MapStore store, StoredView stored) in share.PartOf(views))
        {
            using DepthView view = store.Read(stored);
            map.Add(view);
        }
        MoverFilter? movers = settings.KeepMovers ? null : new(grid, views);
        return new MapFinisher(draft, region, movers).Finish(map, context.PartOfProgress(ShareOfMoving, 1));
    }

    private void Accumulate(MapStore draft)
    {
        Job[] jobs =
        [
            .. from source in sources
               from job in JobsOf(source)
               where MayReachShare(job)
               select job,
        ];
        int done = 0;
        foreach (Job[] chunk in jobs.Chunk(PiecesAtOnce))
        {
            context.Cancellation.ThrowIfCancellationRequested();
            TileBins[] bins = new TileBins[chunk.Length];
            context.ForEach(chunk.Length, i => bins[i] = Move(chunk[i]));
            foreach (TileBins moved in bins)
                Store(moved, draft);
            context.Progress(ShareOfMoving * (done += chunk.Length) / jobs.Length);
        }
    }

    /// <summary>In the order of the tiles, however many jobs shared them when the source was made.</summary>
    private static IEnumerable<Job> JobsOf(MapSource source) =>
        source.Parts.SelectMany(part => part.Pieces, (part, piece) => new Job(source, part, piece))
            .OrderBy(job => job.Piece.Tile);

    /// <summary>Nothing is averaged yet, so that the order in which a voxel's points meet cannot depend on the jobs.</summary>
    private void Store(TileBins moved, MapStore draft)
    {
        foreach (TileBins.Bin bin in moved.Tiles.Where(bin => share.Has(bin.Tile)))
        {
            using PointList points = new();
            for (int run = 0; run < bin.Runs; run++)
                bin.Run(run).CopyTo(points.Append(bin.Run(run).Length));
            draft.Add(bin.Tile, points.Span);
        }
        moved.Dispose();
    }

    private bool MayReachShare(Job job)
    {
        const int Times = 8;
        (MapSource source, MapStore part, StoredPiece piece) = job;
        Vec3 origin = part.Grid.OriginOf(piece.Tile);
        Vec3 low = origin + piece.Min.AsVector3().ToDouble(), high = origin + piece.Max.AsVector3().ToDouble();
        // Half the diagonal holds the piece however it is turned; the rest is for corrections between the times tried.
        Vec3 reach = ((high - low).Length / 2 + part.Grid.SideMetres) * new Vec3(1, 1, 0);
        return Enumerable.Range(0, Times + 1)
            .Select(i =>
                source.CorrectionAt(double.Lerp(piece.FirstSeconds, piece.LastSeconds, (double)i / Times)) * ((low + high) / 2))
            .Any(centre => share.HasAny(grid.TileOf(centre - reach), grid.TileOf(centre + reach)));
    }

    private TileBins Move(Job job)
    {
        Vec3 origin = job.Part.Grid.OriginOf(job.Piece.Tile);
        TileBins bins = new(grid, job.Source.CorrectionAt(job.Piece.FirstSeconds) * origin, job.Piece.Count);
        using PointList points = job.Part.Read(job.Piece);
        foreach (ref readonly MapPoint point in points.Span)
        {
            Vec3 moved = job.Source.CorrectionAt(point.Seconds) * (origin + point.Position.ToDouble()) - bins.Origin;
            bins.Add(new Vector4(moved.ToSingle(), point.Intensity), point.Weight, point.RangeMetres, point.Seconds);
        }
        return bins;
    }

    private sealed record Job(MapSource Source, MapStore Part, StoredPiece Piece);
}
