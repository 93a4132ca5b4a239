namespace CtSlam.Formats.Coordinates;

/// <summary>Rewrites well-known text of version 2 (ISO 19162) as version 1, which LAS takes and the rest reads.</summary>
internal static class Wkt2
{
    private static readonly Dictionary<string, string> Names = new(StringComparer.OrdinalIgnoreCase)
    {
        ["Transverse Mercator (South Orientated)"] = "Transverse_Mercator_South_Orientated",
        ["Lambert Conic Conformal (1SP)"] = "Lambert_Conformal_Conic_1SP",
        ["Lambert Conic Conformal (2SP)"] = "Lambert_Conformal_Conic_2SP",
        ["Hotine Oblique Mercator (variant A)"] = "Hotine_Oblique_Mercator",
        ["Hotine Oblique Mercator (variant B)"] = "Hotine_Oblique_Mercator_Azimuth_Center",
        ["Albers Equal Area"] = "Albers_Conic_Equal_Area",
        ["Latitude of natural origin"] = "latitude_of_origin",
        ["Latitude of false origin"] = "latitude_of_origin",
        ["Latitude of projection centre"] = "latitude_of_center",
        ["Longitude of natural origin"] = "central_meridian",
        ["Longitude of false origin"] = "central_meridian",
        ["Longitude of projection centre"] = "longitude_of_center",
        ["Latitude of 1st standard parallel"] = "standard_parallel_1",
        ["Latitude of 2nd standard parallel"] = "standard_parallel_2",
        ["Scale factor at natural origin"] = "scale_factor",
        ["Scale factor at projection centre"] = "scale_factor",
        ["Scale factor on initial line"] = "scale_factor",
        ["Azimuth at projection centre"] = "azimuth",
        ["Azimuth of initial line"] = "azimuth",
        ["Angle from Rectified to Skew Grid"] = "rectified_grid_angle",
        ["False easting"] = "false_easting",
        ["False northing"] = "false_northing",
        ["Easting at false origin"] = "false_easting",
        ["Northing at false origin"] = "false_northing",
        ["Easting at projection centre"] = "false_easting",
        ["Northing at projection centre"] = "false_northing",
    };

    private static readonly double Degree = double.DegreesToRadians(1);

    /// <summary>Text that is of version 1 already, or of no kind that is of use, is returned as it is.</summary>
    public static Wkt AsVersion1(Wkt crs) => crs.Word switch
    {
        "COMPOUNDCRS" when crs.Items.Count > 2 => Wkt.Compound(AsVersion1(crs.Items[1]), AsVersion1(crs.Items[2])),
        "PROJCRS" or "PROJECTEDCRS" => (crs.Epsg is int code ? EpsgEntry.Find(code)?.Wkt : null) ?? Projected(crs),
        "VERTCRS" or "VERTICALCRS" => (crs.Epsg is int code ? EpsgEntry.Find(code)?.Wkt : null)
            ?? Wkt.Of(
                "VERT_CS", crs.Name, Wkt.Of("VERT_DATUM", crs.Need("VDATUM", "ENSEMBLE").Name, 2005), UnitOf(crs),
                AuthorityOf(crs)),
        _ => crs,
    };

    private static Wkt? AuthorityOf(Wkt crs) => crs.Epsg is int code ? Wkt.Authority(code) : null;

    private static Wkt UnitOf(Wkt crs)
    {
        Wkt unit = crs.Find("LENGTHUNIT", "UNIT") ?? crs.Need("AXIS").Need("LENGTHUNIT", "UNIT");
        return Wkt.Of("UNIT", unit.Name, unit.Number(1));
    }

    private static Wkt Projected(Wkt crs)
    {
        (Wkt geodetic, Wkt conversion, Wkt unit) = (crs.Need("BASEGEOGCRS", "BASEGEODCRS"), crs.Need("CONVERSION"), UnitOf(crs));
        double Value(Wkt node, double metresPerUnit) => node.Number(1) * (node.Find("ANGLEUNIT")?.Number(1) / Degree
            ?? node.Find("LENGTHUNIT")?.Number(1) / metresPerUnit ?? node.Find("SCALEUNIT")?.Number(1) ?? 1);
        string Renamed(Wkt node) => Names.GetValueOrDefault(node.Name, node.Name.Replace(' ', '_'));
        Wkt datum = geodetic.Need("DATUM", "ENSEMBLE"), ellipsoid = datum.Need("ELLIPSOID");
        Wkt meridian = geodetic.Find("PRIMEM") ?? Wkt.Of("PRIMEM", "Greenwich", 0);
        return Wkt.Of("PROJCS",
        [
            crs.Name,
            Wkt.Of(
                "GEOGCS", geodetic.Name,
                Wkt.Of("DATUM", datum.Name, Wkt.Of("SPHEROID", ellipsoid.Name, Value(ellipsoid, 1), ellipsoid.Number(2))),
                Wkt.Of("PRIMEM", meridian.Name, Value(meridian, 1)), Wkt.Of("UNIT", "degree", Degree)),
            Wkt.Of("PROJECTION", Renamed(conversion.Need("METHOD"))),
            .. conversion.All("PARAMETER").Select(one => Wkt.Of("PARAMETER", Renamed(one), Value(one, unit.Number(1)))),
            unit,
            .. crs.All("AXIS").Select(axis => Wkt.Of("AXIS", axis.Name, new Wkt(axis.Text(1).ToUpperInvariant(), []))),
            AuthorityOf(crs),
        ]);
    }
}
