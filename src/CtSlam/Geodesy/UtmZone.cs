namespace CtSlam.Geodesy;

/// <summary>A zone of the Universal Transverse Mercator projection on WGS 84.</summary>
internal readonly record struct UtmZone(int Number, bool North)
{
    public int Epsg => (North ? 32600 : 32700) + Number;

    /// <summary>The six-degree zone of a place, as EPSG draws them; null near the poles, where UTM is not defined.</summary>
    public static UtmZone? Of(GeodeticPoint place) => place.LatitudeDegrees is < -80 or > 84
        ? null
        : new(((int)Math.Floor(place.LongitudeDegrees / 6) + 90) % 60 + 1, place.LatitudeDegrees >= 0);
}
