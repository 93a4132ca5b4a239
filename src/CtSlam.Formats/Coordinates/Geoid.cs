using System.Globalization;
using CtSlam.Execution;
using CtSlam.Formats.Reading;
using CtSlam.Geodesy;

namespace CtSlam.Formats.Coordinates;

/// <summary>The height of the geoid above the ellipsoid: a constant, or interpolated in a grid.</summary>
internal sealed class Geoid
{
    /// <summary>The real one stays within 110 m, and within this of the old national ellipsoids.</summary>
    private const double MostMetres = 200;
    private readonly string source;
    private readonly double constantMetres;
    private readonly GeoidGrid? grid;

    private Geoid(string source, double constantMetres, GeoidGrid? grid) =>
        (this.source, this.constantMetres, this.grid) = (source, constantMetres, grid);

    public string Name => grid is null
        ? FormattableString.Invariant($"a geoid {constantMetres} m over the ellipsoid")
        : $"the geoid {Path.GetFileName(source)}";

    /// <param name="fileOrMetres">A GTX or GeoTIFF file, or a number.</param>
    public static Geoid Open(string fileOrMetres)
    {
        if (!File.Exists(fileOrMetres)
            && double.TryParse(fileOrMetres, NumberStyles.Float, CultureInfo.InvariantCulture, out double metres))
        {
            return Math.Abs(metres) <= MostMetres ? new(fileOrMetres, metres, null) : throw new InputException(
                "--geoid", null, $"the geoid is nowhere {fileOrMetres} m from the ellipsoid", "Give its height in metres.");
        }
        bool isTiff = InputFiles.Head(fileOrMetres, 2) is [(byte)'I', (byte)'I'] or [(byte)'M', (byte)'M'];
        return new(fileOrMetres, 0, isTiff ? GeoTiffGrid.Open(fileOrMetres) : GeoidGrid.OfGtx(fileOrMetres));
    }

    public double HeightMetresAt(GeodeticPoint place)
    {
        double metres = grid?.At(place.LongitudeDegrees, place.LatitudeDegrees) ?? constantMetres;
        return Math.Abs(metres) <= MostMetres ? metres : throw new InputException(
            source, null,
            FormattableString.Invariant(
                $"it has no geoid height at latitude {place.LatitudeDegrees:F5}, longitude {place.LongitudeDegrees:F5}"),
            "Give a grid, in metres, that covers the whole drive.");
    }
}
