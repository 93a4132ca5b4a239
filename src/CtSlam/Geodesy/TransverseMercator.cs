using System.Numerics;

namespace CtSlam.Geodesy;

/// <summary>Krüger's series in the third flattening. Four terms are good to a micrometre within a zone.</summary>
internal sealed class TransverseMercator
{
    private readonly double eccentricity, radiusMetres, meridianDegrees, originNorthMetres;

    /// <summary>The highest comes first.</summary>
    private readonly double[] harmonics;

    public TransverseMercator(Ellipsoid ellipsoid, double originLatitudeDegrees, double meridianDegrees, double scale)
    {
        double n = ellipsoid.Flattening / (2 - ellipsoid.Flattening), n2 = n * n, n3 = n2 * n, n4 = n2 * n2;
        (eccentricity, this.meridianDegrees) = (Math.Sqrt(ellipsoid.EccentricitySquared), meridianDegrees);
        radiusMetres = scale * (ellipsoid.EquatorRadiusMetres / (1 + n) * (1 + n2 / 4 + n4 / 64));
        harmonics =
        [
            49561 * n4 / 161280,
            61 * n3 / 240 - 103 * n4 / 140,
            13 * n2 / 48 - 3 * n3 / 5 + 557 * n4 / 1440,
            n / 2 - 2 * n2 / 3 + 5 * n3 / 16 + 41 * n4 / 180,
        ];
        originNorthMetres = Math.Abs(originLatitudeDegrees) == 90
            ? radiusMetres * double.DegreesToRadians(originLatitudeDegrees)
            : Project(meridianDegrees, originLatitudeDegrees).North;
    }

    /// <summary>Metres from the origin.</summary>
    public (double East, double North) Project(double longitudeDegrees, double latitudeDegrees)
    {
        double sinLatitude = double.SinPi(latitudeDegrees / 180);
        double conformalTangent = Math.Sinh(Math.Atanh(sinLatitude) - eccentricity * Math.Atanh(eccentricity * sinLatitude));
        (double sin, double cos) = double.SinCosPi((longitudeDegrees - meridianDegrees) / 180);
        Complex onSphere =
            new(Math.Atan2(conformalTangent, cos), Math.Atanh(sin / Math.Sqrt(1 + conformalTangent * conformalTangent)));

        // Clenshaw's sum of the harmonics' sines.
        Complex twiceCos = 2 * Complex.Cos(2 * onSphere), sum = 0, before = 0;
        foreach (double harmonic in harmonics)
            (sum, before) = (harmonic + twiceCos * sum - before, sum);
        Complex metres = radiusMetres * (onSphere + sum * Complex.Sin(2 * onSphere));
        return (metres.Imaginary, metres.Real - originNorthMetres);
    }
}
