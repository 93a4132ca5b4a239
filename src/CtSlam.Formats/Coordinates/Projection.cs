using CtSlam.Geodesy;
using ProjNet.CoordinateSystems;
using ProjNet.CoordinateSystems.Transformations;
using Ellipsoid = CtSlam.Geodesy.Ellipsoid;

namespace CtSlam.Formats.Coordinates;

/// <summary>
/// A PROJCS's map projection, from degrees east of Greenwich and north on its own datum to its own unit. ProjNET has the
/// formulae. It ignores what it does not know, so it is given only the methods and parameters that were checked against PROJ.
/// </summary>
internal sealed class Projection
{
    private const string Latitude = "latitude_of_origin", Longitude = "central_meridian", Scale = "scale_factor";
    private const string Parallel1 = "standard_parallel_1", Parallel2 = "standard_parallel_2", Skew = "rectified_grid_angle";
    private const string Transverse = "transverse_mercator", Conic = "lambert_conformal_conic", Azimuth = "azimuth";
    private const string Centred = "hotine_oblique_mercator", Uncentred = "oblique_mercator";
    private readonly Func<double, double, (double, double)> project;
    private readonly MathTransform inverse;
    private readonly double meridianDegrees, falseEast, falseNorth, unitsPerMetre;

    /// <exception cref="FormatException">It cannot be computed; the message is a clause that says why.</exception>
    public Projection(Wkt projected)
    {
        Wkt geodetic = projected.Need("GEOGCS"), spheroid = geodetic.Need("DATUM").Need("SPHEROID");
        Ellipsoid = new(spheroid.Number(1), spheroid.Number(2) == 0 ? 0 : 1 / spheroid.Number(2));
        MetresPerUnit = projected.Need("UNIT").Number(1);
        if (Ellipsoid is not { EquatorRadiusMetres: > 6e6 and < 7e6, Flattening: > 0 and < 0.01 } || MetresPerUnit <= 0)
            throw new FormatException("its ellipsoid is a sphere or not of the Earth's size, or its unit has no length");
        string named = projected.Need("PROJECTION").Name;
        (string method, string[] further) = MethodOf(named);
        if (projected.Find("EXTENSION") is { Name: "PROJ4" })
            throw new FormatException("part of its definition is in a PROJ4 extension, which is not read");
        bool isTurned = named.EndsWith("South_Orientated", StringComparison.OrdinalIgnoreCase);
        string axes = string.Join(" and ", projected.All("AXIS").Select(axis => axis.Text(1).ToLowerInvariant()));
        if (axes.Length == 0 && method == "krovak")
            axes = "south and west";
        if (!isTurned && axes is not ("" or "east and north" or "north and east"))
            throw new FormatException($"its axes point {axes}, not east and north");

        Dictionary<string, double> values = Parameters(projected, geodetic, further);
        values.Remove(Scale, out double scale);
        values.Remove("false_easting", out falseEast);
        values.Remove("false_northing", out falseNorth);
        unitsPerMetre = (isTurned ? -1 : 1) / MetresPerUnit;
        if (method == Conic)
            values.TryAdd(Parallel2, values.TryAdd(Parallel1, values[Latitude]) ? values[Latitude] : values[Parallel1]);
        if (values.TryGetValue(Azimuth, out double azimuth))
            values.TryAdd(Skew, azimuth);
        if (further.FirstOrDefault(name => !values.ContainsKey(name)) is string missing)
            throw new FormatException($"it lacks the parameter {missing}");
        MathTransform forward =
            Transform(method, values, Ellipsoid with { EquatorRadiusMetres = scale * Ellipsoid.EquatorRadiusMetres });
        inverse = forward.Inverse();
        meridianDegrees = values[Longitude];
        // ProjNET's transverse Mercator is millimetres out at the edges of a wide zone. With an azimuth of 90 degrees, its
        // oblique one is kilometres out along the central meridian.
        project = (method, azimuth, values.GetValueOrDefault(Skew)) switch
        {
            (Transverse, _, _) => new TransverseMercator(Ellipsoid, values[Latitude], meridianDegrees, scale).Project,
            (Centred, 90, 90) => new SwissMercator(Ellipsoid, values[Latitude], meridianDegrees, scale).Project,
            (_, 90, _) => throw new FormatException("its azimuth is 90 degrees, but it is not of the Swiss kind"),
            _ => forward.Transform,
        };
    }

    public Ellipsoid Ellipsoid { get; }

    public double MetresPerUnit { get; }

    public (double East, double North) Project(double longitude, double latitude)
    {
        (double east, double north) = project(longitude - 360 * Math.Round((longitude - meridianDegrees) / 360), latitude);
        return (falseEast + east * unitsPerMetre, falseNorth + north * unitsPerMetre);
    }

    public (double Longitude, double Latitude) RoughlyUnproject(double east, double north) =>
        inverse.Transform((east - falseEast) / unitsPerMetre, (north - falseNorth) / unitsPerMetre);

    /// <summary>From OGC's and Esri's names to ProjNET's, with the parameters beyond the origin and the scale.</summary>
    private static (string Method, string[] Further) MethodOf(string name) => name.ToLowerInvariant() switch
    {
        Transverse or "gauss_kruger" or "transverse_mercator_south_orientated" => (Transverse, []),
        Conic or "lambert_conformal_conic_1sp" or "lambert_conformal_conic_2sp" => (Conic, [Parallel1, Parallel2]),
        "albers" or "albers_conic_equal_area" => ("albers", [Parallel1, Parallel2]),
        "oblique_stereographic" or "double_stereographic" => ("oblique_stereographic", []),
        "hotine_oblique_mercator_azimuth_center" => (Centred, [Azimuth, Skew]),
        "hotine_oblique_mercator" or "hotine_oblique_mercator_azimuth_natural_origin"
            or "rectified_skew_orthomorphic_natural_origin" => (Uncentred, [Azimuth, Skew]),
        "cassini" or "cassini_soldner" => ("cassini_soldner", []),
        "lambert_azimuthal_equal_area" => ("lambert_azimuthal_equal_area", []),
        "krovak" => ("krovak", [Azimuth, "pseudo_standard_parallel_1"]),
        _ => throw new FormatException($"its projection, {name}, is not one that CtSlam computes"),
    };

    /// <summary>With angles in degrees, and the longitude from Greenwich.</summary>
    private static Dictionary<string, double> Parameters(Wkt projected, Wkt geodetic, string[] further)
    {
        double degreesPerUnit = Math.Round(double.RadiansToDegrees(geodetic.Need("UNIT").Number(1)), 12);
        Dictionary<string, double> values = new() { [Latitude] = 0, [Longitude] = 0, [Scale] = 1 };
        foreach (Wkt parameter in projected.All("PARAMETER"))
        {
            string name = parameter.Name.ToLowerInvariant().Replace("latitude_of_center", Latitude)
                .Replace("longitude_of_center", Longitude).Replace("xy_plane_rotation", Skew);
            bool isAngle = name is Latitude or Longitude || further.Contains(name);
            if (!isAngle && name is not (Scale or "false_easting" or "false_northing"))
                throw new FormatException($"its parameter {parameter.Name} is not one that CtSlam applies");
            values[name] = isAngle ? Math.Round(parameter.Number(1) * degreesPerUnit, 12) : parameter.Number(1);
        }
        values[Longitude] += geodetic.Find("PRIMEM")?.Number(1) ?? 0;
        return values[Scale] > 0 ? values : throw new FormatException("its scale factor is not above zero");
    }

    private static MathTransform Transform(string method, Dictionary<string, double> values, Ellipsoid ellipsoid)
    {
        CoordinateSystemFactory factory = new();
        List<ProjectionParameter> parameters =
        [
            .. values.Select(value => new ProjectionParameter(value.Key, value.Value)),
            new("latitude_of_center", values[Latitude]), new("longitude_of_center", values[Longitude]),
            new("semi_major", ellipsoid.EquatorRadiusMetres), new("semi_minor", ellipsoid.PoleRadiusMetres),
        ];
        // The ellipsoid among the parameters overrules that of the geographic system.
        ProjectedCoordinateSystem system = factory.CreateProjectedCoordinateSystem(
            method, GeographicCoordinateSystem.WGS84, factory.CreateProjection(method, method, parameters), LinearUnit.Metre,
            new("East", AxisOrientationEnum.East), new("North", AxisOrientationEnum.North));
        try
        {
            return new CoordinateTransformationFactory()
                .CreateFromCoordinateSystems(system.GeographicCoordinateSystem, system).MathTransform;
        }
        catch (System.Reflection.TargetInvocationException failure)
        {
            throw new FormatException("its parameters describe no projection", failure);
        }
    }
}
