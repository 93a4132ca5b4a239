using System.Globalization;
using CtSlam.Execution;
using CtSlam.Formats.Coordinates;
using CtSlam.Geodesy;
using CtSlam.Geometry;

namespace CtSlam.Formats.Tests.Coordinates;

/// <summary>Expected coordinates are PROJ's, with no grids installed.</summary>
public class CoordinateSystemTests
{
    private const string EsriLongIsland = """
        PROJCS["NAD_1983_StatePlane_New_York_Long_Island_FIPS_3104_Feet",GEOGCS["GCS_North_American_1983",
        DATUM["D_North_American_1983",SPHEROID["GRS_1980",6378137.0,298.257222101]],PRIMEM["Greenwich",0.0],
        UNIT["Degree",0.0174532925199433]],PROJECTION["Lambert_Conformal_Conic"],PARAMETER["False_Easting",984250.0],
        PARAMETER["False_Northing",0.0],PARAMETER["Central_Meridian",-74.0],PARAMETER["Standard_Parallel_1",41.0333333333333],
        PARAMETER["Standard_Parallel_2",40.6666666666667],PARAMETER["Latitude_Of_Origin",40.1666666666667],
        UNIT["US survey foot",0.304800609601219]]
        """;

    private const string WebMercator = """
        PROJCS["Web Mercator",GEOGCS["WGS 84",DATUM["WGS 84",SPHEROID["WGS 84",6378137,298.257223563]],
        UNIT["degree",0.0174532925199433]],PROJECTION["Mercator_1SP"],UNIT["metre",1],AUTHORITY["EPSG","3857"]]
        """;

    private const string KrovakSouthWest = """
        PROJCS["Krovak",GEOGCS["S-JTSK",DATUM["S-JTSK",SPHEROID["Bessel 1841",6377397.155,299.1528128]],
        UNIT["degree",0.0174532925199433]],PROJECTION["Krovak"],UNIT["metre",1],AXIS["X",SOUTH],AXIS["Y",WEST],
        AUTHORITY["EPSG","5513"]]
        """;

    private static readonly GeodeticPoint Karlsruhe = new(49.0112, 8.4229, 112.8);

    [Theory]
    [InlineData(32632, 49.0112, 8.4229, 457799.01300, 5428861.26177)]
    [InlineData(32756, -33.8568, 151.2153, 334900.56965, 6252288.75289)]
    [InlineData(32601, 83.5, -179.2, 472201.92593, 9272806.19196)]
    [InlineData(32601, 83.5, 180.8, 472201.92593, 9272806.19196)]
    [InlineData(32632, 0, 13.5, 1001256.41335, 0.00000)]
    [InlineData(32630, 50.2996, -5.9, 293476.06405, 5575965.31925)]
    [InlineData(25833, 60.39, 5.32, -32253.59705, 6734074.91063)]
    public void UtmIsRightFarBeyondItsZone(int epsg, double latitude, double longitude, double easting, double northing) =>
        Assert.InRange(
            (CoordinateSystem.Parse($"EPSG:{epsg}").Project(new(latitude, longitude, 7)) - new Vec3(easting, northing, 7)).Length,
            0, 2e-5);

    [Theory]
    [InlineData(2154, 48.8566, 2.3522, 652469.02271, 6862035.25942)]
    [InlineData(2263, 40.7128, -74.006, 982586.63446, 198968.82044)]
    [InlineData(27700, 51.5, -0.12, 530591.16444, 179571.06634)]
    [InlineData(28992, 52.37, 4.9, 121819.36518, 487013.75994)]
    [InlineData(2056, 46.2, 6.15, 2500532.75393, 1117323.35010)]
    [InlineData(31467, 49.0112, 8.4229, 3457857.51841, 5430593.25856)]
    [InlineData(27572, 45.76, 4.84, 794738.78928, 2087509.64943)]
    [InlineData(2193, -41.29, 174.78, 1749045.80294, 5427521.38340)]
    [InlineData(6677, 35.68, 139.77, -5732.77418, -35500.53367)]
    [InlineData(3035, 50, 5, 3962799.45096, 2999718.85316)]
    [InlineData(5070, 40, -100, -338390.58755, 1894100.14004)]
    [InlineData(2048, -33.9, 18.4, 55496.12808, 3752731.36532)]
    [InlineData(5514, 48.7, 19.1, -421430.77048, -1232205.94647)]
    [InlineData(2056, 47.2, 7.43863, 2600000.15230, 1227673.00423)]
    public void ANationalSystemAgreesWithProjBothWays(int epsg, double latitude, double longitude, double east, double north)
    {
        var (system, place) = (CoordinateSystem.Parse($"epsg:{epsg}", "40"), new GeodeticPoint(latitude, longitude, 100));
        var expected = new Vec3(east, north, 60 / system.MetresPerUnit);

        Assert.InRange((system.Project(place) - expected).Length, 0, 5e-4);
        Assert.InRange((system.Unproject(expected).InEarth() - place.InEarth()).Length, 0, 5e-4);
        Assert.True(system.IsMeantFor(place));
        Assert.False(system.IsMeantFor(new(0, 60, 0)));
        Assert.Equal(system.Project(place), CoordinateSystem.Parse(system.WellKnownText, "40").Project(place));
    }

    [SkippableFact]
    public void EveryMethodAgreesWithProjInEveryDialectOrIsRefused()
    {
        var rows = OutsideTool.Python("pyproj", """
            for i, info in enumerate(pyproj.database.query_crs_info("EPSG", ["PROJECTED_CRS"])):
                if i % 40 and info.projection_method_name.startswith(("Transverse Mercator", "Lambert Conic Conformal")):
                    continue
                if "Spherical" in info.projection_method_name:
                    continue
                crs, (west, south, east, north) = pyproj.CRS.from_epsg(info.code), info.area_of_use.bounds
                lon, lat = west + 0.15 * ((east - west) % 360), 0.8 * south + 0.2 * north
                for dialect in "WKT1_GDAL", "WKT1_ESRI", "WKT2_2019":
                    try:
                        text = crs.to_wkt(dialect).replace('"EPSG"', '"none"')
                        print(info.code, dialect, text, lat, lon, *pyproj.Proj(crs)(lon, lat), sep="\t")
                    except pyproj.exceptions.ProjError:
                        pass
            """).Split('\n', StringSplitOptions.RemoveEmptyEntries).Select(line => line.Split('\t'));
        var errors = new List<(string Name, double Metres)>();
        foreach (string[] row in rows)
        {
            double[] n = [.. row[3..].Select(cell => double.Parse(cell, CultureInfo.InvariantCulture))];
            if (Record.Exception(() => CoordinateSystem.Parse(row[2])) is InputException)
                continue;
            var system = CoordinateSystem.Parse(row[2]);
            var got = system.Project(new(n[0], n[1], 0));
            double back = Record.Exception(() => system.Unproject(got)) is null
                ? (system.Unproject(got).InEarth() - new GeodeticPoint(n[0], n[1], 0).InEarth()).Length
                : double.NaN;
            errors.Add(($"{row[0]} {row[1]}", back + (got - new Vec3(n[2], n[3], 0)).Length * system.MetresPerUnit));
        }

        Assert.InRange(errors.Count, 600, int.MaxValue);
        Assert.True(errors.All(error => error.Metres < 1e-3), string.Join('\n', errors.Where(error => !(error.Metres < 1e-3))));
    }

    [Fact]
    public void AnEsriFileGivesFeetAndADefinitionThatNeedsNoFile()
    {
        using var folder = new TemporaryFolder();
        File.WriteAllText(folder["site.prj"], EsriLongIsland);
        var system = CoordinateSystem.Parse(CoordinateSystem.Parse(folder["site.prj"]).Definition);

        Assert.InRange((system.Project(new(40.7128, -74.006, 12)) - new Vec3(982586.63446, 198968.82044, 39.37)).Length, 0, 1e-4);
        Assert.Contains("no datum shift is applied", system.DatumRemark);
        Assert.Equal("in US survey foot above the WGS 84 ellipsoid", system.Heights);
    }

    [Fact]
    public void WhatIsDoneAboutTheDatumIsSaid()
    {
        string unnamed = CoordinateSystem.Parse("EPSG:27700").WellKnownText.Replace("EPSG", "none");

        Assert.Null(CoordinateSystem.Parse("EPSG:32632").DatumRemark);
        Assert.Contains("no datum shift", CoordinateSystem.Parse("EPSG:25832").DatumRemark);
        Assert.False(CoordinateSystem.Parse("EPSG:25832").IsDatumFarOff);
        Assert.Contains("good to about 2 m", CoordinateSystem.Parse("EPSG:27700").DatumRemark);
        Assert.True(CoordinateSystem.Parse(unnamed).IsDatumFarOff);
    }

    [Theory]
    [InlineData("EPSG:25832+7837", "DHHN2016")]
    [InlineData("EPSG:7415", "NAP height")]
    public void AVerticalSystemIsStatedAndNeedsAGeoid(string code, string name)
    {
        Assert.True(CoordinateSystem.Parse(code).LacksGeoid);
        Assert.False(CoordinateSystem.Parse(code, "47").LacksGeoid);
        Assert.Matches($"^COMPD_CS.*PROJCS.*VERT_CS..{name}", CoordinateSystem.Parse(code, "47").WellKnownText);
    }

    [Theory]
    [InlineData("EPSG:4326", "not among")]
    [InlineData("EPSG:5703", "not a projected system")]
    [InlineData("EPSG:25832+25833", "not a vertical system")]
    [InlineData("EPSG:2000", ".prj file")]
    [InlineData(WebMercator, "not one that CtSlam computes")]
    [InlineData(KrovakSouthWest, "axes point south and west")]
    [InlineData("missing.prj", "not an EPSG code")]
    [InlineData("PROJCS[\"a\",GEOGCS[", "cut short")]
    [InlineData("PROJCS[\"a\"]", "has no GEOGCS")]
    public void WhatWouldComeOutWrongIsRefused(string crs, string cause) =>
        Assert.Contains(cause, Assert.Throws<InputException>(() => CoordinateSystem.Parse(crs)).Message);

    [Fact]
    public void ARunsFrameBendsWithTheEarthIntoUtmAndBack()
    {
        var frame = new GridFrame(Karlsruhe, CoordinateSystem.Parse("EPSG:32632"));
        var (inWorld, inUtm) = (new Vec3(5636.02661, 4317.92447, 33.25169), new Vec3(463465.42367, 5433134.47064, 150));

        Assert.InRange((frame.Project(inWorld) - inUtm).Length, 0, 3e-5);
        Assert.InRange((frame.Unproject(inUtm) - inWorld).Length, 0, 3e-5);
    }

    [Fact]
    public void AProjectedPoseStillPointsAtWhatItPointedAt()
    {
        var (frame, random) = (new GridFrame(Karlsruhe, CoordinateSystem.Parse("EPSG:32632")), new Random(1));
        for (int i = 0; i < 100; i++)
        {
            var turn = Rotation.Exp(3 * new Vec3(random.NextDouble(), random.NextDouble(), random.NextDouble()));
            var pose = new Pose(turn, new(20_000, -9000, 50));

            // The grid's scale is not quite 1.
            Assert.InRange((frame.Project(pose * Vec3.UnitX) - frame.Project(pose) * Vec3.UnitX).Length, 0, 5e-4);
        }
    }
}
