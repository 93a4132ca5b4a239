using System.Buffers;
using System.Numerics;
using CtSlam.Geometry;
using CtSlam.Registration;

namespace CtSlam.Mapping;

/// <summary>Removes the points that rays passed through at another time, in this drive or another.</summary>
internal sealed class MoverFilter
{
    // Views that are not near differ little from each other, so only one in so many is asked.
    private const double NearMetres = 25, ReachMetres = 50;
    private const int Stride = 3, ViewsAtOnce = 12;

    // What was only seen from afar may be above the beams of every nearer view, as a lorry's top is.
    private const float SeenFromAfarMetres = 40, LongReachMetres = 75;

    private readonly ILookup<(int X, int Y), Witness> witnesses;
    private readonly TileGrid grid;

    /// <summary>Takes the views of each drive in the order of their times.</summary>
    public MoverFilter(TileGrid grid, IEnumerable<(MapStore Store, StoredView View)> views)
    {
        this.grid = grid;
        witnesses = views.Select((view, order) => new Witness(view.Store, view.View, order))
            .ToLookup(witness => CellOf(witness.View.WorldFromView.Translation));
    }

    public void Filter(TileKey tile, PointList points)
    {
        Mark(tile, points);
        points.RemoveWeightless();
    }

    /// <summary>Sets the movers' weights to zero, and leaves them in the list.</summary>
    public void Mark(TileKey tile, PointList points)
    {
        int[] order = ArrayPool<int>.Shared.Rent(points.Count);
        int usual = 0, afar = points.Count;
        for (int i = 0; i < points.Count; i++)
            order[points[i].RangeMetres is > SeenFromAfarMetres and < LongReachMetres ? --afar : usual++] = i;
        Judge(points, order.AsSpan(0, usual), grid.OriginOf(tile), ReachMetres);
        Judge(points, order.AsSpan(afar..points.Count), grid.OriginOf(tile), LongReachMetres);
        ArrayPool<int>.Shared.Return(order);
    }

    /// <summary>Takes the weight from those of the chosen points that the views within reach show to be movers.</summary>
    private void Judge(PointList points, ReadOnlySpan<int> chosen, Vec3 origin, double reachMetres)
    {
        if (chosen.IsEmpty)
            return;
        ViewProjector projector = new();
        using Votes votes = new(chosen.Length);
        foreach (Witness[] some in WitnessesOf(origin, reachMetres).Chunk(ViewsAtOnce))
        {
            DepthView[] views = Array.ConvertAll(some, witness => witness.Store.Read(witness.View));
            Matrix4x4[] viewFromTile =
                Array.ConvertAll(views, view => (view.WorldFromView.Inverse() * new Pose(Rotation.Identity, origin)).ToSingle());
            for (int first = 0; first < chosen.Length; first += ViewProjector.BlockSize)
            {
                projector.Clear();
                foreach (int point in chosen[first..Math.Min(chosen.Length, first + ViewProjector.BlockSize)])
                    projector.Add(points[point].Mean);
                for (int v = 0; v < views.Length; v++)
                {
                    projector.Turn(viewFromTile[v]);
                    projector.Project(views[v].Origins);
                    votes.Count(first, views[v], projector);
                }
            }
            Array.ForEach(views, view => view.Dispose());
        }
        for (int i = 0; i < chosen.Length; i++)
        {
            if (votes.ShowsMover(i))
                points[chosen[i]].Weight = 0;
        }
    }

    private IEnumerable<Witness> WitnessesOf(Vec3 origin, double reachMetres)
    {
        (int x, int y) = CellOf(origin);
        return Enumerable.Range(0, 9)
            .SelectMany(i => witnesses[(x + i % 3 - 1, y + i / 3 - 1)])
            .Where(witness =>
            {
                double metres = ((witness.View.WorldFromView.Translation - origin) with { Z = 0 }).Length - grid.SideMetres / 2;
                return metres < NearMetres || (metres < reachMetres && witness.Order % Stride == 0);
            })
            .OrderBy(witness => witness.Order);
    }

    private (int X, int Y) CellOf(Vec3 point)
    {
        double cellMetres = LongReachMetres + grid.SideMetres / 2;
        return ((int)Math.Floor(point.X / cellMetres), (int)Math.Floor(point.Y / cellMetres));
    }

    private sealed record Witness(MapStore Store, StoredView View, int Order);
}
