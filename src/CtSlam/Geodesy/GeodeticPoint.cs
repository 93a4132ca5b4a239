using CtSlam.Geometry;

namespace CtSlam.Geodesy;

/// <summary>A place on WGS 84. The height is above the ellipsoid.</summary>
internal readonly record struct GeodeticPoint(double LatitudeDegrees, double LongitudeDegrees, double HeightMetres)
{
    public const double EquatorRadiusMetres = 6_378_137, InverseFlattening = 298.257223563;
    public const double Flattening = 1 / InverseFlattening, EccentricitySquared = Flattening * (2 - Flattening);

    /// <summary>Earth-centred, Earth-fixed coordinates.</summary>
    public Vec3 InEarth()
    {
        (double sinLatitude, double cosLatitude) = double.SinCosPi(LatitudeDegrees / 180);
        (double sinLongitude, double cosLongitude) = double.SinCosPi(LongitudeDegrees / 180);
        double normal = EquatorRadiusMetres / Math.Sqrt(1 - EccentricitySquared * sinLatitude * sinLatitude);
        double fromAxis = (normal + HeightMetres) * cosLatitude;
        return new(
            fromAxis * cosLongitude, fromAxis * sinLongitude, (normal * (1 - EccentricitySquared) + HeightMetres) * sinLatitude);
    }

    /// <summary>The pose of the frame at this place whose axes are east, north and up.</summary>
    public Pose EarthFromLocal() => new(
        Rotation.Exp(new(0, 0, double.DegreesToRadians(LongitudeDegrees + 90)))
            * Rotation.Exp(new(double.DegreesToRadians(90 - LatitudeDegrees), 0, 0)),
        InEarth());

    public static GeodeticPoint Of(Vec3 inEarth) => Ellipsoid.Wgs84.PlaceOf(inEarth);
}
