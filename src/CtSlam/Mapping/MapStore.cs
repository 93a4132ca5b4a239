using System.Numerics;
using System.Runtime.InteropServices;
using CtSlam.Geometry;
using CtSlam.Registration;

namespace CtSlam.Mapping;

/// <summary>Some of a tile's points: their bounds, and where in a <see cref="MapStore"/> they are.</summary>
internal readonly record struct StoredPiece(
    TileKey Tile, int Count, long Offset, Vector4 Min, Vector4 Max, double FirstSeconds, double LastSeconds);

/// <summary>A <see cref="DepthView"/>'s pose, and where in a <see cref="MapStore"/> its image is.</summary>
internal readonly record struct StoredView(Pose WorldFromView, double Seconds, int FirstRow, int Rows, long Offset);

/// <summary>A map's points and depth views in a seekable stream, with only their index in memory. Any thread may read.</summary>
internal sealed class MapStore(Stream stream, TileGrid grid) : IDisposable
{
    private readonly Lock gate = new();

    public TileGrid Grid => grid;

    public List<StoredPiece> Pieces { get; init; } = [];

    /// <summary>In the order in which they were taken, drive after drive.</summary>
    public List<StoredView> Views { get; init; } = [];

    /// <summary>Is shown each piece and view that is written or read, with its offset, on whichever thread does that.</summary>
    public Action<long, ReadOnlySpan<byte>>? Witness { get; set; }

    public long PointCount => Pieces.Sum(piece => (long)piece.Count);

    public void Add(TileKey tile, ReadOnlySpan<MapPoint> points)
    {
        if (points.IsEmpty)
            return;
        double first = double.MaxValue, last = double.MinValue;
        Vector4 min = points[0].Mean, max = min;
        foreach (ref readonly MapPoint point in points)
        {
            (first, last) = (double.MinNative(first, point.Seconds), double.MaxNative(last, point.Seconds));
            (min, max) = (Vector4.MinNative(min, point.Mean), Vector4.MaxNative(max, point.Mean));
        }
        Pieces.Add(new(tile, points.Length, Write(MemoryMarshal.AsBytes(points)), min, max, first, last));
    }

    public void Add(DepthView view) =>
        Views.Add(new(view.WorldFromView, view.Seconds, view.FirstRow, view.Rows, Write(view.Bytes)));

    /// <summary>The caller disposes of the points.</summary>
    public PointList Read(StoredPiece piece)
    {
        PointList points = new(piece.Count);
        Read(piece.Offset, MemoryMarshal.AsBytes(points.Append(piece.Count)));
        return points;
    }

    /// <summary>About one in every <paramref name="stride"/> of a piece's points, and never more than that rounded up.</summary>
    public List<MapPoint> Sample(StoredPiece piece, long stride)
    {
        // A start that differs between pieces gives the small ones their due.
        long start = (uint)(piece.Tile.X * 7919 + piece.Tile.Y * 104729 + piece.Count) * 0x9E3779B1 % stride;
        List<MapPoint> sample = [];
        if (start >= piece.Count)
            return sample;
        using PointList points = Read(piece);
        for (long i = start; i < points.Count; i += stride)
            sample.Add(points[(int)i]);
        return sample;
    }

    /// <summary>The caller disposes of the view.</summary>
    public DepthView Read(StoredView stored)
    {
        DepthView view = new(stored.WorldFromView, stored.Seconds, stored.FirstRow, stored.Rows);
        Read(stored.Offset, view.Bytes);
        return view;
    }

    public void Dispose() => stream.Dispose();

    private long Write(ReadOnlySpan<byte> bytes)
    {
        long offset;
        lock (gate)
        {
            offset = stream.Seek(0, SeekOrigin.End);
            stream.Write(bytes);
        }
        Witness?.Invoke(offset, bytes);
        return offset;
    }

    private void Read(long offset, Span<byte> bytes)
    {
        lock (gate)
        {
            stream.Position = offset;
            stream.ReadExactly(bytes);
        }
        Witness?.Invoke(offset, bytes);
    }
}
