using CtSlam.Execution;
using CtSlam.Formats.Coordinates;

namespace CtSlam.Formats.Tests.Coordinates;

public sealed class GeoidTests : IDisposable
{
    private readonly TemporaryFolder folder = new();

    public void Dispose() => folder.Dispose();

    [Theory]
    [InlineData(-10)]
    [InlineData(350)]
    public void AGtxGridIsInterpolatedWhicheverWayItCountsLongitudes(double west) => Check(Geoid.Open(WriteGtx(west)));

    [SkippableTheory]
    [InlineData("")]
    [InlineData("-co COMPRESS=DEFLATE -co PREDICTOR=3 -co TILED=YES -co BLOCKXSIZE=16 -co BLOCKYSIZE=16 -mo AREA_OR_POINT=Point")]
    [InlineData("-co COMPRESS=DEFLATE -co PREDICTOR=3 -co BLOCKYSIZE=7")]
    [InlineData("-co COMPRESS=LZW -co ENDIANNESS=BIG -ot Float64")]
    [InlineData("-co COMPRESS=DEFLATE -co PREDICTOR=2 -co BIGTIFF=YES -ot Int32 -scale 40 41 0 100000 -a_scale 1e-5 "
        + "-a_offset 40 -a_nodata -89")]
    public void AGeoTiffThatGdalMadeOfItGivesTheSame(string options)
    {
        OutsideTool.Run(
            "gdal_translate", [.. options.Split(' ', StringSplitOptions.RemoveEmptyEntries), WriteGtx(-10), folder["geoid.tif"]]);
        Check(Geoid.Open(folder["geoid.tif"]));
    }

    [Fact]
    public void AWorldGridClosesRoundTheBack()
    {
        string path = WriteGtx(0, stepDegrees: 9);
        Assert.Equal((Node(39, 0) + Node(0, 0)) / 2, Geoid.Open(path).HeightMetresAt(new(45, -4.5, 0)), 1e-5);
    }

    [Fact]
    public void WhatIsNoGeoidIsRefused()
    {
        File.WriteAllBytes(folder["cut.gtx"], File.ReadAllBytes(WriteGtx(0))[..500]);
        File.WriteAllText(folder["cut.tif"], "II*\0");

        Assert.All([folder["cut.gtx"], folder["cut.tif"], folder["none.gtx"], "4700", "NaN"],
            source => Assert.Throws<InputException>(() => Geoid.Open(source)));
    }

    private static float Node(double column, double row) => (float)(47 + 0.1 * column - 0.2 * row + 0.01 * column * row);

    private static void Check(Geoid geoid)
    {
        foreach (var (column, row) in new[] { (0.01, 0.01), (15.5, 13.3), (31.2, 3.7), (38.9, 28.9), (25, 1.5) })
            Assert.Equal(Node(column, row), geoid.HeightMetresAt(new(45 + row / 2, -10 + column / 2, 0)), 1e-4);
        Assert.Contains("no geoid height", Assert.Throws<InputException>(() => geoid.HeightMetresAt(new(44.9, 0, 0))).Message);
        Assert.Throws<InputException>(() => geoid.HeightMetresAt(new(50, 9.6, 0)));
        Assert.Throws<InputException>(() => geoid.HeightMetresAt(new(47.6, -7.4, 0)));
    }

    private string WriteGtx(double west, double stepDegrees = 0.5)
    {
        IEnumerable<byte[]> values =
        [
            .. new[] { 45, west, 0.5, stepDegrees }.Select(BitConverter.GetBytes),
            BitConverter.GetBytes(30), BitConverter.GetBytes(40),
            .. Enumerable.Range(0, 1200).Select(i => BitConverter.GetBytes(i == 205 ? -88.8888f : Node(i % 40, i / 40))),
        ];
        File.WriteAllBytes(folder["geoid.gtx"], [.. values.SelectMany(bytes => Enumerable.Reverse(bytes))]);
        return folder["geoid.gtx"];
    }
}
