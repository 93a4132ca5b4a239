using CtSlam.Geometry;

namespace CtSlam.Formats.Maps;

/// <summary>A square of an exported map, in the file's own coordinates, with the stored pieces that reach into it.</summary>
internal sealed class CloudTile((long Column, long Row) place, double edge)
{
    /// <summary>Its corner of least x and y, which belongs to it.</summary>
    public (double X, double Y) Corner => (place.Column * edge, place.Row * edge);

    /// <summary>Indices into <see cref="StoredMap.Pieces"/>.</summary>
    public List<int> Pieces { get; } = [];

    public long Points { get; private set; }

    public static (long Column, long Row) PlaceOf(Vec3 point, double edge) =>
        ((long)Math.Floor(point.X / edge), (long)Math.Floor(point.Y / edge));

    public bool Holds(Vec3 point) => PlaceOf(point, edge) == place;

    public void Count(int piece)
    {
        Points++;
        if (Pieces.Count == 0 || Pieces[^1] != piece)
            Pieces.Add(piece);
    }
}
