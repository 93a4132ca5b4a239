using System.Numerics;
using CtSlam.Execution;
using CtSlam.Geometry;
using CtSlam.Registration;

namespace CtSlam.Mapping;

internal enum Occupancy : byte
{
    Unknown,
    Free,
    Occupied,
}

/// <summary>
/// A map from above, for a ground robot. A cell is occupied if the map has a point in it between a kerb's height and a door's.
/// Else it is free if a ray ended on its ground or passed low over it, and unknown if none did.
/// </summary>
internal sealed class OccupancyGrid
{
    private const double LowestMetres = 0.3, HighestMetres = 2, RayMetres = 0.5, ReachMetres = 30;
    private const double FinestMetres = 0.05, GroundCellMetres = 0.5, MostCells = 1e8;
    private readonly CellGrid coarse;
    private float[] ground = [];

    private OccupancyGrid(Vec3 low, Vec3 high, double voxelMetres)
    {
        // A cell is a whole number of voxels, or walls would have gaps.
        double least = Math.Max(FinestMetres, Math.Sqrt((high.X - low.X) * (high.Y - low.Y) / MostCells));
        Grid = CellGrid.Over(low, high, Math.Ceiling(least / voxelMetres - 1e-9) * voxelMetres);
        coarse = CellGrid.Over(low, high, Math.Ceiling(GroundCellMetres / Grid.CellMetres - 1e-9) * Grid.CellMetres);
        Cells = new Occupancy[Grid.Count];
    }

    public CellGrid Grid { get; }

    public Occupancy[] Cells { get; }

    /// <summary>Null if the map shows no ground under the lidar.</summary>
    public static OccupancyGrid? Of(IReadOnlyList<MapStore> parts, RunContext context)
    {
        (MapStore Part, StoredView View)[] views = [.. Spaced(parts)];
        Vec3[] places = Array.ConvertAll(views, one => one.View.WorldFromView.Translation);
        if (places.Length == 0)
            return null;
        OccupancyGrid map = new(
            new(places.Min(place => place.X) - ReachMetres, places.Min(place => place.Y) - ReachMetres, 0),
            new(places.Max(place => place.X) + ReachMetres, places.Max(place => place.Y) + ReachMetres, 0),
            parts[0].Grid.VoxelMetres);

        GroundLevels levels = new(map.coarse, places);
        ForEachPoint(parts, levels.Add, context);
        if (levels.Heights() is not { } heights)
            return null;
        map.ground = heights;
        ForEachPoint(parts, map.Add, context);

        // Views only ever turn unknown cells into free ones, so their order does not matter.
        int done = 0;
        context.ForEach(views.Length, i =>
        {
            context.Cancellation.ThrowIfCancellationRequested();
            using DepthView view = views[i].Part.Read(views[i].View);
            map.Clear(view);
            context.Progress((double)Interlocked.Increment(ref done) / views.Length);
        });
        return map;
    }

    /// <summary>A view from nearly the pose of the one before would clear little more.</summary>
    private static IEnumerable<(MapStore, StoredView)> Spaced(IReadOnlyList<MapStore> parts)
    {
        const double Metres = 1, Radians = 0.3;
        Pose? last = null;
        foreach ((MapStore part, StoredView view) in parts.SelectMany(part => part.Views, (part, view) => (part, view)))
        {
            if (last is Pose pose && view.WorldFromView.Minus(pose) is { Linear.Length: < Metres, Angular.Length: < Radians })
                continue;
            last = view.WorldFromView;
            yield return (part, view);
        }
    }

    private static void ForEachPoint(IReadOnlyList<MapStore> parts, Action<Vec3> take, RunContext context)
    {
        foreach ((MapStore part, StoredPiece piece) in parts.SelectMany(part => part.Pieces, (part, piece) => (part, piece)))
        {
            context.Cancellation.ThrowIfCancellationRequested();
            using PointList points = part.Read(piece);
            Vec3 origin = part.Grid.OriginOf(piece.Tile);
            foreach (ref readonly MapPoint point in points.Span)
                take(origin + point.Position.ToDouble());
        }
    }

    private double GroundUnder(Vec3 point) => coarse.CellOf(point) is int cell and >= 0 ? ground[cell] : double.NaN;

    private void Add(Vec3 point)
    {
        if (Grid.CellOf(point) is not (int cell and >= 0) || Cells[cell] == Occupancy.Occupied)
            return;
        double height = point.Z - GroundUnder(point);
        if (height is > -LowestMetres and < HighestMetres)
            Cells[cell] = height > LowestMetres ? Occupancy.Occupied : Occupancy.Free;
    }

    private void Clear(DepthView view)
    {
        (Vec3 lidar, ViewProjector projector) = (view.WorldFromView.Translation, new());
        Matrix4x4 viewFromNear = new Pose(view.WorldFromView.Rotation.Inverse(), Vec3.Zero).ToSingle();
        int[] asked = new int[ViewProjector.BlockSize];
        void Ask()
        {
            projector.Turn(viewFromNear);
            projector.Project(view.Origins);
            for (int i = 0; i < projector.Count; i++)
            {
                if (DepthView.At(view.Pixels, projector.Places[i] - view.FirstRow * DepthView.Columns) > projector.Levels[i])
                    Cells[asked[i]] = Occupancy.Free;
            }
            projector.Clear();
        }

        (int row, int column) = Math.DivRem(Grid.CellOf(lidar), Grid.Columns);
        int reach = (int)(ReachMetres / Grid.CellMetres) - 1;
        for (int down = -reach; down <= reach; down++)
        {
            int aside = (int)Math.Sqrt(reach * reach - down * down), middle = (row + down) * Grid.Columns + column;
            Vec3 abreast = Grid.CentreOf(middle);
            for (int cell = middle - aside; cell <= middle + aside; cell++)
            {
                if (Cells[cell] != Occupancy.Unknown)
                    continue;
                Vec3 centre = abreast with { X = abreast.X + (cell - middle) * Grid.CellMetres };
                asked[projector.Count] = cell;
                projector.Add(new((centre with { Z = GroundUnder(centre) + RayMetres } - lidar).ToSingle(), 0));
                if (projector.Count == asked.Length)
                    Ask();
            }
        }
        Ask();
    }
}
