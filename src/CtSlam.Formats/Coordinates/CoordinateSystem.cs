using System.Globalization;
using System.Text;
using System.Text.RegularExpressions;
using CtSlam.Execution;
using CtSlam.Formats.Reading;
using CtSlam.Geodesy;
using CtSlam.Geometry;

namespace CtSlam.Formats.Coordinates;

/// <summary>
/// A projected system and its heights. Coordinates are easting, northing and height, in that order whatever the system's own,
/// and in its units. Heights are above the geoid if one is given, else above the WGS 84 ellipsoid. Threads may share one.
/// </summary>
internal sealed partial class CoordinateSystem
{
    private const string Flag = "--crs";
    private readonly Wkt projected;
    private readonly Wkt? vertical;
    private readonly Projection projection;
    private readonly EpsgEntry? entry;
    private readonly DatumShift? shift;
    private readonly Geoid? geoid;

    private CoordinateSystem(string definition, Wkt whole, Geoid? geoid)
    {
        projected = whole.Word == "PROJCS" ? whole : whole.Find("PROJCS")
            ?? throw new FormatException($"it is a {whole.Word}, not a projected system with eastings and northings");
        (Definition, this.geoid, vertical, projection) = (definition, geoid, whole.Find("VERT_CS", "VERTCS"), new(projected));
        entry = projected.Epsg is int code ? EpsgEntry.Find(code) : null;
        shift = projected.Need("GEOGCS").Need("DATUM").Find("TOWGS84") is { } given
            ? new([.. Enumerable.Range(0, 7).Select(i => i < given.Items.Count ? given.Number(i) : 0)], "its own TOWGS84")
            : entry?.Shift;
        IsDatumFarOff = shift is null && Math.Abs(projection.Ellipsoid.PoleRadiusMetres - Ellipsoid.Wgs84.PoleRadiusMetres) > 0.1;
        shift = shift is { IsNone: true } ? null : shift;
        MetresPerHeightUnit = (vertical ?? projected).Need("UNIT").Number(1);
        if (MetresPerHeightUnit <= 0 || vertical?.Find("AXIS")?.Text(1).ToUpperInvariant() == "DOWN")
            throw new FormatException("its vertical system has depths, not heights");
    }

    /// <summary>What to store: <see cref="Parse"/> gives the same system from it, with no file but the geoid's.</summary>
    public string Definition { get; }

    /// <summary>Of the projected system.</summary>
    public int? Epsg => projected.Epsg;

    public double MetresPerUnit => projection.MetresPerUnit;

    /// <summary>The vertical system's unit if there is one, else that of the eastings.</summary>
    public double MetresPerHeightUnit { get; }

    /// <summary>Whether it names a vertical system that heights from GNSS cannot be brought into, for want of a geoid.</summary>
    public bool LacksGeoid => geoid is null && vertical is not null && vertical.Find("VERT_DATUM")?.Text(1) != "2002";

    /// <summary>Whether its datum is an old one with no known shift, so that WGS 84 may be hundreds of metres from it.</summary>
    public bool IsDatumFarOff { get; }

    /// <summary>A clause on what is done between WGS 84 and its datum; null if they are the same.</summary>
    public string? DatumRemark => Wgs84Name().IsMatch(Datum) ? null
        : shift is not null ? $"the datum is shifted from WGS 84 to {Datum} by {shift.Name}; no grid of corrections is applied"
        : $"no datum shift is applied: latitudes and longitudes are taken to be in {Datum} already";

    /// <summary>What the heights are, in a few words.</summary>
    public string Heights => $"{(vertical is null ? "" : $"{Named(vertical)}, ")}in {(vertical ?? projected).Need("UNIT").Name}"
        + (geoid is not null ? $" above {geoid.Name}" : LacksGeoid ? "" : " above the WGS 84 ellipsoid");

    /// <summary>Ellipsoidal heights in metres need no vertical system.</summary>
    public bool HasVerticalPart => vertical is not null || geoid is not null || MetresPerUnit != 1;

    /// <summary>Of version 1, as LAS takes it.</summary>
    public string WellKnownText => (!HasVerticalPart
        ? projected
        : Wkt.Compound(projected, vertical ?? Wkt.Of(
            "VERT_CS", geoid is null ? "Ellipsoidal height" : $"Height above {geoid.Name}",
            Wkt.Of("VERT_DATUM", geoid?.Name ?? "Ellipsoid", geoid is null ? 2002 : 2005), projected.Need("UNIT"),
            Wkt.Of("AXIS", "Up", new Wkt("UP", []))))).ToString();

    private string Datum => projected.Need("GEOGCS").Name;

    /// <param name="crs">EPSG:N, EPSG:N+M with a vertical system, well-known text, or a file that holds either.</param>
    /// <param name="geoid">A GTX or GeoTIFF file, or the geoid's height above the ellipsoid in metres.</param>
    public static CoordinateSystem Parse(string crs, string? geoid = null)
    {
        const int LongestFile = 1 << 16;
        bool isFile = File.Exists(crs);
        string text = (isFile ? Encoding.UTF8.GetString(InputFiles.Head(crs, LongestFile)) : crs).Trim('\uFEFF').Trim();
        try
        {
            Wkt[] coded = [.. Codes().Match(text).Groups["code"].Captures.Select(code => Lookup(code.Value))];
            Wkt whole = coded switch
            {
                [Wkt one] => one,
                [Wkt across, { Word: "VERT_CS" } up] => Wkt.Compound(across, up),
                [_, Wkt other] => throw new FormatException($"{Named(other)} is not a vertical system"),
                _ when text.Contains('[') || text.Contains('(') => Wkt2.AsVersion1(Wkt.Parse(text)),
                _ => throw new FormatException($"{Words.Quote(text)} is not an EPSG code, well-known text or a file of it"),
            };
            string definition = coded.Length > 0 ? $"EPSG:{string.Join('+', coded.Select(part => part.Epsg))}" : whole.ToString();
            return new(definition, whole, geoid is null ? null : Geoid.Open(geoid));
        }
        catch (FormatException failure)
        {
            throw new InputException(
                isFile ? crs : Flag, null, failure.Message,
                "Give a projected system, such as EPSG:25832, or use UTM and convert the result with PROJ.", failure);
        }
    }

    /// <summary>False if the system is known to be for another part of the world.</summary>
    public bool IsMeantFor(GeodeticPoint place) => entry?.IsMeantFor(place) ?? true;

    /// <summary>Refuses a system that a place on WGS 84 would come out wrong in, and says what is done about its datum.</summary>
    public void CheckFromWgs84(GeodeticPoint place, RunContext context)
    {
        if (!IsMeantFor(place))
        {
            throw new InputException(
                Flag, null,
                FormattableString.Invariant(
                    $"{this} is not meant for latitude {place.LatitudeDegrees:F2}, longitude {place.LongitudeDegrees:F2}"),
                "Check the code. To use it there all the same, give its well-known text without its AUTHORITY.");
        }
        if (LacksGeoid)
        {
            throw new InputException(
                Flag, null, "it names a vertical system, but the run's heights are above the ellipsoid",
                "Give that system's geoid with --geoid.");
        }
        if (IsDatumFarOff)
            context.Warn($"{DatumRemark}. If they are in WGS 84, the result may be hundreds of metres off.");
        else if (DatumRemark is string remark)
            context.Note($"{remark}.");
    }

    /// <summary>From WGS 84.</summary>
    public Vec3 Project(GeodeticPoint place)
    {
        (double east, double north) = Across(place);
        return new(east, north, (place.HeightMetres - (geoid?.HeightMetresAt(place) ?? 0)) / MetresPerHeightUnit);
    }

    /// <summary>To WGS 84: the exact inverse of <see cref="Project"/>, by iteration.</summary>
    public GeodeticPoint Unproject(Vec3 coordinates)
    {
        const int Steps = 8;
        const double ToleranceMetres = 1e-5;
        try
        {
            (double longitude, double latitude) = projection.RoughlyUnproject(coordinates.X, coordinates.Y);
            GeodeticPoint place = new(latitude, longitude, coordinates.Z * MetresPerHeightUnit);
            for (int step = 0; step < Steps && Math.Abs(place.LatitudeDegrees) <= 90; step++)
            {
                place = place with { HeightMetres = coordinates.Z * MetresPerHeightUnit + (geoid?.HeightMetresAt(place) ?? 0) };
                (double east, double north) = Across(place);
                if (step > 1 && double.Hypot(east - coordinates.X, north - coordinates.Y) * MetresPerUnit < ToleranceMetres)
                    return place;
                (double reachedLongitude, double reachedLatitude) = projection.RoughlyUnproject(east, north);
                place = new(
                    place.LatitudeDegrees + latitude - reachedLatitude,
                    Math.IEEERemainder(place.LongitudeDegrees + longitude - reachedLongitude, 360), 0);
            }
        }
        catch (Exception failure) when (failure is ArgumentException or InvalidOperationException)
        {
            // ProjNET's way to say the same.
        }
        throw new InputException(
            Flag, null,
            FormattableString.Invariant($"easting {coordinates.X} and northing {coordinates.Y} are not within {this}"),
            "Check the system, its unit and the order of the columns.");
    }

    public override string ToString() => Named(projected);

    private static string Named(Wkt system) => system.Epsg is int code ? $"EPSG:{code} ({system.Name})" : system.Name;

    private static Wkt Lookup(string code) => EpsgEntry.Find(int.Parse(code, CultureInfo.InvariantCulture))?.Wkt
        ?? throw new InputException(
            Flag, null, $"EPSG:{code} is not among the projected and vertical systems that CtSlam knows by code",
            "Give a projected system's well-known text, or its .prj file, in place of the code.");

    [GeneratedRegex(@"^(EPSG:+ *)?(?<code>[0-9]{1,9})( *\+ *(EPSG:+)?(?<code>[0-9]{1,9}))?$", RegexOptions.IgnoreCase)]
    private static partial Regex Codes();

    [GeneratedRegex("^(GCS_)?WGS[ _]?(19)?84$", RegexOptions.IgnoreCase)]
    private static partial Regex Wgs84Name();

    private (double East, double North) Across(GeodeticPoint place)
    {
        GeodeticPoint onDatum = shift is null ? place : projection.Ellipsoid.PlaceOf(shift.FromWgs84(place.InEarth()));
        return projection.Project(onDatum.LongitudeDegrees, onDatum.LatitudeDegrees);
    }
}
