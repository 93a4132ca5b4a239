using CtSlam.Geometry;

namespace CtSlam.Geodesy;

/// <summary>The figure of the Earth that a datum's latitudes and heights refer to.</summary>
internal readonly record struct Ellipsoid(double EquatorRadiusMetres, double Flattening)
{
    public static Ellipsoid Wgs84 => new(GeodeticPoint.EquatorRadiusMetres, GeodeticPoint.Flattening);

    public double PoleRadiusMetres => EquatorRadiusMetres * (1 - Flattening);

    public double EccentricitySquared => Flattening * (2 - Flattening);

    /// <summary>By Bowring's formula, which is good to a micrometre within 10 km of the surface.</summary>
    public GeodeticPoint PlaceOf(Vec3 inEarth)
    {
        (double a, double b) = (EquatorRadiusMetres, PoleRadiusMetres);
        double fromAxis = Math.Sqrt(inEarth.X * inEarth.X + inEarth.Y * inEarth.Y);
        Vec3 reduced = new Vec3(b * fromAxis, 0, a * inEarth.Z).Normalized();
        Vec3 up = new Vec3(
            fromAxis - EccentricitySquared * a * reduced.X * reduced.X * reduced.X,
            0,
            inEarth.Z + EccentricitySquared * a * a / b * reduced.Z * reduced.Z * reduced.Z).Normalized();
        return new(
            double.RadiansToDegrees(Math.Atan2(up.Z, up.X)),
            double.RadiansToDegrees(Math.Atan2(inEarth.Y, inEarth.X)),
            fromAxis * up.X + inEarth.Z * up.Z - a * Math.Sqrt(1 - EccentricitySquared * up.Z * up.Z));
    }
}
