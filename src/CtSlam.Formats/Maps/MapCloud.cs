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
/// and any colours.
/// </summary>
internal sealed class MapCloud(StoredMap map)
{
    /// <summary>A PLY or PCD header's first comment, by which a map is told from files that must not be replaced.</summary>
    public const string Mark = "map made by CtSlam";

    /// <summary>Beyond this, single precision has steps of a millimetre.</summary>
    private const double FarMetres = 8192;

    private const int Intensity = 3, Time = 4, FloatsInPoint = 8;
    private Vec3[] positions = [];
    private double[] times = [];

    public MapColours? Colours { get; init; }

    /// <summary>Whether to leave out the points that have no colour.</summary>
    public bool ColouredOnly { get; init; }

    /// <summary>Null for the map's own frame.</summary>
    public GridFrame? Frame { get; init; }

    public void Write(string path, RunContext context)
    {
        CloudContents contents = Describe(isLas: CloudWriter.IsLas(path));
        CloudWriter.Write(path, contents, writer =>
        {
            long done = 0, total = map.PointCount;
            foreach ((int index, (MapStore part, StoredPiece piece)) in map.Pieces.Index())
            {
                context.Cancellation.ThrowIfCancellationRequested();
                using PointList points = part.Read(piece);
                Vector4[]? colours = Colours is null ? null : ColoursOf(points, Colours.SumsOf(index));
                writer.Begin(points.Count);
                Put(writer, map.Grid.OriginOf(piece.Tile), points.Span, context);
                if (contents.Fields is [_, _, _, _, { Name: "time" }, ..])
                    PutTimes(writer, points.Span, contents.HasAdjustedGpsTime);
                for (int channel = 0; colours is { Length: > 0 } && channel < 3; channel++)
                {
                    writer.Put<float>(contents.Fields.Count - 3 + channel,
                        MemoryMarshal.Cast<Vector4, float>(colours.AsSpan())[channel..], step: 4);
                }
                writer.End();
                context.Progress((double)(done += piece.Count) / total);
            }
        }, context);
    }

    private CloudContents Describe(bool isLas)
    {
        bool isFar = Frame is not null || map.Pieces.Any(entry => map.Grid.OriginOf(entry.Piece.Tile).Length > FarMetres);
        ScalarType coordinate = isFar ? ScalarType.Float64 : ScalarType.Float32;
        List<PointField> fields =
            [new("x", coordinate), new("y", coordinate), new("z", coordinate), new("intensity", ScalarType.Float32)];
        if (map.Grid.KeepsEveryReturn || isLas)
            fields.Add(new("time", ScalarType.Float64));
        if (Colours is not null)
            fields.AddRange(new("red", ScalarType.UInt8), new("green", ScalarType.UInt8), new("blue", ScalarType.UInt8));
        return new(ColouredOnly && Colours is not null ? Colours.ColouredPoints : map.PointCount, fields)
        {
            Comments = Frame is null ? [Mark] : [Mark, .. Frame.Statement],
            CrsWkt = Frame?.System.WellKnownText,
            HasAdjustedGpsTime = isLas && map.Pieces.Any(entry => GpsTime.IsDate(entry.Piece.LastSeconds)),
            FullIntensity = map.Pieces.Select(entry => entry.Piece.Max.W).Append(1).Max(),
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

    private void Project(GridFrame frame, int count, RunContext context)
    {
        const int Block = 2048;
        context.ForEach((count + Block - 1) / Block, block =>
        {
            for (int i = block * Block; i < Math.Min(count, (block + 1) * Block); i++)
                positions[i] = frame.Project(positions[i]);
        });
    }

    private void Put(CloudWriter writer, Vec3 origin, ReadOnlySpan<MapPoint> points, RunContext context)
    {
        if (points.IsEmpty)
            return;
        if (positions.Length < points.Length)
            positions = new Vec3[2 * points.Length];
        for (int i = 0; i < points.Length; i++)
            positions[i] = origin + points[i].Position.ToDouble();
        if (Frame is not null)
            Project(Frame, points.Length, context);
        for (int axis = 0; axis < 3; axis++)
            writer.Put<double>(axis, MemoryMarshal.Cast<Vec3, double>(positions.AsSpan())[axis..], step: 3);
        writer.Put(Intensity, MemoryMarshal.Cast<MapPoint, float>(points)[3..], FloatsInPoint);
    }

    private void PutTimes(CloudWriter writer, ReadOnlySpan<MapPoint> points, bool asGpsTime)
    {
        if (times.Length < points.Length)
            times = new double[2 * points.Length];
        for (int i = 0; i < points.Length; i++)
            times[i] = asGpsTime ? GpsTime.Adjusted(points[i].Seconds) : points[i].Seconds;
        writer.Put<double>(Time, times);
    }
}
