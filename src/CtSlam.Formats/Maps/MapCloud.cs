using System.Numerics;
using System.Runtime.InteropServices;
using CtSlam.Execution;
using CtSlam.Formats.Clouds;
using CtSlam.Formats.Coordinates;
using CtSlam.Formats.Points;
using CtSlam.Geometry;
using CtSlam.Mapping;
using CtSlam.Mapping.Colours;
using CtSlam.Sensors;

namespace CtSlam.Formats.Maps;

/// <summary>
/// Streams a stored map into a point cloud file: x, y, z and intensity, the time if every return was kept or the file is LAS,
/// in LAS the drive, and any colours.
/// </summary>
internal sealed class MapCloud(StoredMap map)
{
    /// <summary>A PLY or PCD header's first comment, by which a map is told from files that must not be replaced.</summary>
    public const string Mark = "map made by CtSlam";

    /// <summary>Beyond this, single precision has steps of a millimetre.</summary>
    private const double FarMetres = 8192;

    private const int Intensity = 3, Time = 4, Source = 5, Class = 6, FloatsInPoint = 8;
    private readonly (MapStore Part, StoredPiece Piece)[] pieces = [.. map.Pieces];
    private readonly CloudContents?[] descriptions = new CloudContents?[2];
    private Vec3[] positions = [];
    private double[] values = [];

    public MapColours? Colours { get; init; }

    /// <summary>Whether to leave out the points that have no colour.</summary>
    public bool ColouredOnly { get; init; }

    /// <summary>Null for the map's own frame.</summary>
    public IExportFrame? Frame { get; init; }

    /// <summary>Of a merge. Without them, every point is of drive 1.</summary>
    public PointSources? Sources { get; init; }

    /// <summary>For LAS: tells the movers that the map has kept, which then get a class of their own.</summary>
    public MoverFilter? Movers { get; init; }

    /// <summary>Writes the whole map, or one of its <see cref="Tiles"/>.</summary>
    public void Write(string path, RunContext context, CloudTile? tile = null)
    {
        bool isLas = CloudWriter.IsLas(path);
        CloudContents whole = descriptions[isLas ? 1 : 0] ??= Describe(isLas);
        CloudContents contents = whole with { Count = tile?.Points ?? whole.Count };
        CloudWriter.Write(path, contents, writer =>
        {
            long done = 0;
            foreach (int index in tile?.Pieces ?? Enumerable.Range(0, pieces.Length))
            {
                using PointList points = Read(index, context);
                Vector4[]? colours = Colours is null ? null : ColoursOf(points, Colours.SumsOf(index));
                Place(index, points, tile, context);
                writer.Begin(points.Count);
                Put(writer, points.Span);
                if (contents.Fields is [_, _, _, _, { Name: "time" }, ..])
                    PutTimes(writer, points.Span, contents.HasAdjustedGpsTime);
                if (isLas)
                    PutSources(writer, index, points.Span);
                if (Movers is not null)
                    PutClasses(writer, index, points, Movers);
                for (int channel = 0; colours is { Length: > 0 } && channel < 3; channel++)
                {
                    writer.Put<float>(contents.Fields.Count - 3 + channel,
                        MemoryMarshal.Cast<Vector4, float>(colours.AsSpan())[channel..], step: 4);
                }
                writer.End();
                context.Progress((double)(done += points.Count) / Math.Max(1, contents.Count));
            }
        }, context);
    }

    /// <summary>The squares of so many of the file's units that hold points, for a map with no colours.</summary>
    public List<CloudTile> Tiles(double edge, RunContext context)
    {
        Dictionary<(long, long), CloudTile> tiles = [];
        for (int index = 0; index < pieces.Length; index++)
        {
            using PointList points = Read(index, context);
            Place(index, points, null, context);
            foreach (Vec3 position in positions.AsSpan(0, points.Count))
            {
                (long, long) place = CloudTile.PlaceOf(position, edge);
                (CollectionsMarshal.GetValueRefOrAddDefault(tiles, place, out _) ??= new(place, edge)).Count(index);
            }
            context.Progress((double)index / pieces.Length);
        }
        return [.. tiles.Values.OrderBy(tile => tile.Corner)];
    }

    private PointList Read(int index, RunContext context)
    {
        context.Cancellation.ThrowIfCancellationRequested();
        return pieces[index].Part.Read(pieces[index].Piece);
    }

    private CloudContents Describe(bool isLas)
    {
        bool isFar = Frame is not null || pieces.Any(entry => map.Grid.OriginOf(entry.Piece.Tile).Length > FarMetres);
        ScalarType coordinate = isFar ? ScalarType.Float64 : ScalarType.Float32;
        List<PointField> fields =
            [new("x", coordinate), new("y", coordinate), new("z", coordinate), new("intensity", ScalarType.Float32)];
        if (map.Grid.KeepsEveryReturn || isLas)
            fields.Add(new("time", ScalarType.Float64));
        if (isLas)
            fields.Add(new(Las.SourceField, ScalarType.UInt16));
        if (Movers is not null)
            fields.Add(new(Las.ClassField, ScalarType.UInt8));
        if (Colours is not null)
            fields.AddRange(new("red", ScalarType.UInt8), new("green", ScalarType.UInt8), new("blue", ScalarType.UInt8));
        return new(ColouredOnly && Colours is not null ? Colours.ColouredPoints : map.PointCount, fields)
        {
            Comments = Frame is null ? [Mark] : [Mark, .. Frame.Statement],
            CrsWkt = Frame?.System?.WellKnownText,
            HasAdjustedGpsTime = isLas && pieces.Any(entry => GpsTime.IsDate(entry.Piece.LastSeconds)),
            FullIntensity = pieces.Select(entry => entry.Piece.Max.W).Append(1).Max(),
        };
    }

    /// <summary>Whole red, green and blue for each point that is to be written; the others are removed.</summary>
    private Vector4[] ColoursOf(PointList points, Vector4[] sums)
    {
        Vector4 grey = new(128);
        for (int i = 0; ColouredOnly && i < sums.Length; i++)
            points[i].Weight = sums[i].W;
        points.RemoveWeightless();
        return [.. sums.Where(sum => sum.W > 0 || !ColouredOnly).Select(sum => sum.W > 0 ? Vector4.Round(sum / sum.W) : grey)];
    }

    private void Project(IExportFrame frame, int count, RunContext context)
    {
        const int Block = 2048;
        context.ForEach((count + Block - 1) / Block, block =>
        {
            for (int i = block * Block; i < Math.Min(count, (block + 1) * Block); i++)
                positions[i] = frame.Project(positions[i]);
        });
    }

    /// <summary>Finds the points' positions in the file, and removes those that lie in another tile.</summary>
    private void Place(int index, PointList points, CloudTile? tile, RunContext context)
    {
        if (positions.Length < points.Count)
            (positions, values) = (new Vec3[2 * points.Count], new double[2 * points.Count]);
        Vec3 origin = map.Grid.OriginOf(pieces[index].Piece.Tile);
        for (int i = 0; i < points.Count; i++)
            positions[i] = origin + points[i].Position.ToDouble();
        if (Frame is not null)
            Project(Frame, points.Count, context);
        if (tile is null)
            return;
        for (int i = 0, kept = 0; i < points.Count; i++)
        {
            points[i].Weight = tile.Holds(positions[i]) ? 1 : 0;
            positions[kept] = positions[i];
            kept += (int)points[i].Weight;
        }
        points.RemoveWeightless();
    }

    private void Put(CloudWriter writer, ReadOnlySpan<MapPoint> points)
    {
        if (points.IsEmpty)
            return;
        for (int axis = 0; axis < 3; axis++)
            writer.Put<double>(axis, MemoryMarshal.Cast<Vec3, double>(positions.AsSpan())[axis..], step: 3);
        writer.Put(Intensity, MemoryMarshal.Cast<MapPoint, float>(points)[3..], FloatsInPoint);
    }

    private void PutTimes(CloudWriter writer, ReadOnlySpan<MapPoint> points, bool asGpsTime)
    {
        for (int i = 0; i < points.Length; i++)
            values[i] = asGpsTime ? GpsTime.Adjusted(points[i].Seconds) : points[i].Seconds;
        writer.Put<double>(Time, values);
    }

    private void PutSources(CloudWriter writer, int index, ReadOnlySpan<MapPoint> points)
    {
        Vec3 origin = map.Grid.OriginOf(pieces[index].Piece.Tile);
        for (int i = 0; i < points.Length; i++)
            values[i] = Sources?.Of(origin + points[i].Position.ToDouble(), points[i].Seconds, points[i].RangeMetres) ?? 1;
        writer.Put<double>(Source, values);
    }

    private void PutClasses(CloudWriter writer, int index, PointList points, MoverFilter movers)
    {
        // LAS has no class for movers, so they get the first that it leaves to users.
        const int Unclassified = 1, Mover = 64;
        movers.Mark(pieces[index].Piece.Tile, points);
        for (int i = 0; i < points.Count; i++)
            values[i] = points[i].Weight > 0 ? Unclassified : Mover;
        writer.Put<double>(Class, values);
    }
}
