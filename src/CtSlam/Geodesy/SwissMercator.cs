namespace CtSlam.Geodesy;

/// <summary>The oblique Mercator of Switzerland and Hungary: onto Gauss's sphere, tilted to the origin.</summary>
internal sealed class SwissMercator
{
    private readonly double eccentricity, radiusMetres, meridianDegrees, exponent, sinOrigin, cosOrigin, isometricOffset;

    public SwissMercator(Ellipsoid ellipsoid, double originLatitudeDegrees, double meridianDegrees, double scale)
    {
        (double sin, double cos) = double.SinCosPi(originLatitudeDegrees / 180);
        double e2 = ellipsoid.EccentricitySquared;
        (eccentricity, this.meridianDegrees) = (Math.Sqrt(e2), meridianDegrees);
        radiusMetres = scale * ellipsoid.PoleRadiusMetres / (1 - e2 * sin * sin);
        exponent = Math.Sqrt(1 + e2 * Math.Pow(cos, 4) / (1 - e2));
        sinOrigin = sin / exponent;
        cosOrigin = Math.Sqrt(1 - sinOrigin * sinOrigin);
        isometricOffset = Math.Atanh(sinOrigin) - exponent * Isometric(sin);
    }

    /// <summary>Metres from the origin.</summary>
    public (double East, double North) Project(double longitudeDegrees, double latitudeDegrees)
    {
        double onSphere = exponent * Isometric(double.SinPi(latitudeDegrees / 180)) + isometricOffset;
        (double sin, double cos) = double.SinCosPi(exponent * (longitudeDegrees - meridianDegrees) / 180);
        double tangent = Math.Sinh(onSphere);
        return (
            radiusMetres * Math.Atan2(sin, sinOrigin * tangent + cosOrigin * cos),
            radiusMetres * Math.Atanh((cosOrigin * tangent - sinOrigin * cos) / Math.Cosh(onSphere)));
    }

    private double Isometric(double sinLatitude) =>
        Math.Atanh(sinLatitude) - eccentricity * Math.Atanh(eccentricity * sinLatitude);
}
