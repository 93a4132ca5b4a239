using CtSlam.Execution;
using CtSlam.Formats.Coordinates;
using CtSlam.Formats.Gnss;
using CtSlam.Geometry;
using CtSlam.Sensors;

namespace CtSlam.Formats.Tests.Gnss;

public sealed class GnssTableTests : IDisposable
{
    private readonly TemporaryFolder folder = new();
    private readonly List<string> warnings = [];

    public void Dispose() => folder.Dispose();

    [Theory]
    [InlineData("time,latitude,longitude,altitude\n1700000000.5,49.25,-8.5,30.48\n")]
    [InlineData("1700000000.5 49.25 -8.5 30.48\n")]
    [InlineData("Lon;Lat;Height (m);Timestamp [ns]\n-8,5;49,25;30,48;1700000000500000000\n")]
    [InlineData("utc,gps_lat_deg,gps_lon_deg,alt_ft,satellites\n2023-11-14T22:13:20.5Z,49.25,-8.5,100,9\n")]
    [InlineData(
        "%time,field.header.stamp,field.status.status,field.latitude,field.longitude,field.altitude\n"
        + "1700000000700000000,1700000000500000000,0,49.25,-8.5,30.48\n")]
    [InlineData("t,lat [rad],lon [rad],h\n1700000000.5,0.8595746566072073,-0.14835298641951802,30.48\n")]
    [InlineData("sec,nanosec,lat,lon,alt_mm\n1700000000,500000000,49.25,-8.5,30480\n")]
    [InlineData("0,1,2,3\n1700000000.5,49.25,-8.5,30.48\n")]
    public void TablesOfEverySpellingGiveTheSameFix(string text)
    {
        var fix = Assert.Single(Read(text));

        Assert.Equal(new Timestamp(1_700_000_000_500_000_000), fix.Time);
        Assert.Equal([49.25, -8.5, 30.48], [fix.LatitudeDegrees, fix.LongitudeDegrees, fix.AltitudeMetres], (a, b) =>
            Math.Abs(a - b) < 1e-12);
        Assert.Null(fix.SigmaMetres);
    }

    [Theory]
    [InlineData("time,lat,lon,alt\n1,492500000,-85000000,30480\n", 49.25, -8.5, "1e-7")]
    [InlineData("time,lat,ns,lon,ew,alt\n1,4915.0000,S,00830.0000,W,30.48\n", -49.25, -8.5, "ddmm.mmmm")]
    [InlineData("time,lat,lon,alt\n1,139.5,35.25,30.48\n", 35.25, 139.5, "swapped")]
    public void AReceiversOwnNotationIsConvertedAndNamed(string text, double latitude, double longitude, string warning)
    {
        Assert.Equal([new(Timestamp.FromSeconds(1), latitude, longitude, 30.48)], Read(text));
        Assert.Contains(warning, warnings[0]);
    }

    [Theory]
    [InlineData("GPST   latitude(deg) longitude(deg)", "2023/11/14 22:13:38.500  49.250000000 -0.500000000 30.4800")]
    [InlineData("GPST   latitude(deg) longitude(deg)", "2288 252818.500  49.250000000 -0.500000000 30.4800")]
    [InlineData("UTC ,latitude(deg),longitude(deg)", "2288,252800.500,49.250000000,-0.500000000,30.4800")]
    [InlineData("JST    latitude(d'\") longitude(d'\")", "2023/11/15 07:13:20.500  49 15 00.00000  -0 30 00.00000 30.4800")]
    [InlineData("UTC    x-ecef(m) y-ecef(m)", "2023/11/14 22:13:20.500 4171273.0507 -36402.1484 4808776.4369")]
    public void RtklibsSolutionsAreReadInEachLayout(string columns, string row)
    {
        var fixes = Read($"% program   : RTKPOST\n%  {columns}\n{row} 1 14 0.02 0.02 0.02\n{row} 2 14 0.02 0.02 0.02\n");

        Assert.Equal(new Timestamp(1_700_000_000_500_000_000), fixes[0].Time);
        Assert.Equal([49.25, -0.5], [fixes[0].LatitudeDegrees, fixes[0].LongitudeDegrees], (a, b) => Math.Abs(a - b) < 1e-8);
        Assert.Equal(30.48, fixes[0].AltitudeMetres, 0.001);
        Assert.Equal([0.02, 0.2], fixes.Select(fix => Math.Round(fix.SigmaMetres!.Value, 9)));
        Assert.Empty(warnings);
    }

    [Fact]
    public void AStatedAccuracyIsKept() => Assert.Equal(0.03, Read("time,lat,lon,alt,sigma\n1,49,8,100,0.03\n")[0].SigmaMetres);

    [Fact]
    public void AnAccuracyHasItsOwnUnit() =>
        Assert.Equal(new(Timestamp.FromSeconds(1), 49, 8, 100, 0.5), Read("time,lat,lon,alt,sigma [cm]\n1,49,8,100,50\n")[0]);

    [Fact]
    public void ACutLastRowIsLeftOutWithAWarning()
    {
        Assert.Equal(2, Read("1,49,8,100\n2,49,8,100\n3,49.0").Count);
        Assert.Contains("line 3", Assert.Single(warnings));
    }

    [Theory]
    [InlineData("time,lat,lon,alt\n1,49,8,100\n2,5428861.2,457799.0,100\n", "line 3: latitude 5428861.2")]
    [InlineData("time,lat,lon\n1,49,8\n", "no column is named as the altitude")]
    [InlineData("1,49,8,100,1,2,3\n", "7 columns")]
    [InlineData("time,lat,lon,alt\n1,49,8,100\n2,49N,8,100\n3,49,8,100\n", "line 3: column 2")]
    [InlineData("time,lat,lon,alt\n1,49.5,8,100\n2,49,5,8,100\n3,49.5,8,100\n", "line 3: expected 4 columns but found 5")]
    [InlineData("time,lon,lat,alt\n1,8,49,100,0.5\n", "the header names 4 columns, but the rows have 5")]
    [InlineData("time,lat,lon,alt\n1,49.01N,8.41E,100.5m\n2,49,8,100\n", "line 2: column 2")]
    public void WhatIsNoTableOfFixesIsRefusedWithItsPlace(string text, string message) =>
        Assert.Contains(message, Assert.Throws<InputException>(() => Read(text)).Message);

    [Theory]
    [InlineData("time,lat,lon,alt,sigma_east,sigma_north,sigma_up\n1,49,8,100,0.01,0.02,0.05\n", 0.01)]
    [InlineData("time,lat,lon,alt,sdn [cm],sde [cm],sdu [cm]\n1,49,8,100,2,1,5\n", 0.01)]
    [InlineData("time,lat,lon,alt,sigma_horizontal,sigma_vertical\n1,49,8,100,0.02,0.05\n", 0.02)]
    public void EachAxisMayHaveItsOwnSigma(string text, double east) => AssertSigmas(new(east, 0.02, 0.05), Read(text)[0]);

    [Fact]
    public void EastingsAndNorthingsNeedTheirSystem()
    {
        Assert.Contains(
            "--crs", Assert.Throws<InputException>(() => Read("Time;Northing;Easting;Height\n1;0,0;500000,0;7,5\n")).Message);

        var fix = GnssTable.Read(folder["fixes.csv"], new(), CoordinateSystem.Parse("EPSG:32632", "40"))[0];

        Assert.Equal((0, 9, 47.5), (Math.Round(fix.LatitudeDegrees, 9), Math.Round(fix.LongitudeDegrees, 9), fix.AltitudeMetres));
    }

    [Fact]
    public void NmeaIsDatedOverMidnightAndLiftedToTheEllipsoid()
    {
        static string Line(string body) => $"${body}*{body.Aggregate(0, (bits, letter) => bits ^ letter):X2}\r\n";
        static string Gga(string time, int quality) => Line($"GNGGA,{time},4915.0,S,00830.0,W,{quality},12,0.7,30.5,M,47.0,M,,");

        var fixes = Read(Gga("235959.50", 4) + Line("GNGST,235959.50,1,1,1,0,0.02,0.01,0.05") + Gga("000000.50", 5)
            + Line("GNRMC,000000.50,A,4915.0,S,00830.0,W,0,0,151123,,") + Gga("000001.50", 0)
            + Gga("000002.50", 4).Replace("4915", "4916"));

        Assert.Equal([1700006399.5, 1700006400.5, 1700006401.5], fixes.Select(fix => fix.Time.Seconds));
        Assert.Equal((-49.25, -8.5, 77.5), (fixes[0].LatitudeDegrees, fixes[0].LongitudeDegrees, fixes[0].AltitudeMetres));
        AssertSigmas(new(0.01, 0.02, 0.05), fixes[0]);
        Assert.Equal((0.5, false), (fixes[1].SigmaMetres, fixes[2].IsOnEarth));
        Assert.Contains("1 of 6 sentences", Assert.Single(warnings));
        Assert.Contains("date is unknown", Assert.Throws<InputException>(() => Read(Gga("120000", 1))).Message);
    }

    [Fact]
    public void GpxGivesItsTrackPoints()
    {
        const string Text = """
            <?xml version="1.0" encoding="UTF-8"?>
            <gpx version="1.1" xmlns="http://www.topografix.com/GPX/1/1"><wpt lat="1" lon="2"/><trk><trkseg>
            <trkpt lat="49.25" lon="-8.5"><ele>30.5</ele><time>2023-11-14T22:13:20.5Z</time><geoidheight>47</geoidheight></trkpt>
            </trkseg></trk></gpx>
            """;

        Assert.Equal(new(Timestamp.FromSeconds(1700000000.5), 49.25, -8.5, 77.5), Assert.Single(Read(Text)));
        Assert.Contains("cut short", Assert.Throws<InputException>(() => Read(Text[..^9])).Message);
    }

    private static void AssertSigmas(Vec3 expected, GnssFix fix) =>
        Assert.InRange((fix.SigmaMetres!.Value * fix.SigmaShape!.Value - expected).Length, 0, 1e-12);

    private List<GnssFix> Read(string text)
    {
        File.WriteAllText(folder["fixes.csv"], text);
        return GnssTable.Read(folder["fixes.csv"], new() { Warn = warnings.Add });
    }
}
