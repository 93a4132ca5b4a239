using CtSlam.Geodesy;

namespace CtSlam.Formats.Coordinates;

/// <summary>A projected, vertical or compound system that is known by its EPSG code.</summary>
/// <param name="Wkt">Its definition.</param>
/// <param name="AreaDegrees">West, south, east and north of where it is meant for.</param>
/// <param name="Shift">The usual shift from its datum to WGS 84, if one needs no grid.</param>
internal sealed record EpsgEntry(Wkt Wkt, double[] AreaDegrees, DatumShift? Shift)
{
    public static EpsgEntry? Find(int code) => SystemTable.Find(code);

    /// <summary>With a margin, since neighbouring zones are used a little beyond their edges.</summary>
    public bool IsMeantFor(GeodeticPoint place)
    {
        const double MarginDegrees = 1;
        (double west, double south, double east, double north) = (AreaDegrees[0], AreaDegrees[1], AreaDegrees[2], AreaDegrees[3]);
        double width = east - west + (east < west ? 360 : 0);
        return Math.Abs(Math.IEEERemainder(place.LongitudeDegrees - west - width / 2, 360)) <= width / 2 + MarginDegrees
            && place.LatitudeDegrees >= south - MarginDegrees && place.LatitudeDegrees <= north + MarginDegrees;
    }
}
