using CsCheck;
using CtSlam.Geodesy;
using CtSlam.Tests.Geometry;

namespace CtSlam.Tests.Geodesy;

/// <summary>Expected coordinates are PROJ's.</summary>
public class GeodesyTests
{
    private static readonly GeodeticPoint Karlsruhe = new(49.0112, 8.4229, 112.8);

    [Theory]
    [InlineData(49.0112, 8.4229, 32632)]
    [InlineData(-33.8568, 151.2153, 32756)]
    [InlineData(50.2996, -5.9, 32630)]
    [InlineData(83.5, -179.2, 32601)]
    [InlineData(83.5, 180.8, 32601)]
    public void APlaceGetsItsUtmZone(double latitude, double longitude, int epsg) =>
        Assert.Equal(epsg, UtmZone.Of(new(latitude, longitude, 7))!.Value.Epsg);

    [Fact]
    public void ThePolesHaveNoZone() => Assert.Null(UtmZone.Of(new(-85, 0, 0)));

    [Fact]
    public void EarthCentredAndLocalCoordinatesAreRight()
    {
        Near.Equal(new(4146357.99974, 613974.33418, 4791460.95580), Karlsruhe.InEarth(), 2e-5);
        Near.Equal(new(5636.02661, 4317.92447, 33.25169),
            Karlsruhe.EarthFromLocal().Inverse() * new GeodeticPoint(49.05, 8.5, 150).InEarth(), 2e-5);
    }

    [Fact]
    public void APlaceComesBackFromEarthCentredCoordinates() =>
        Gen.Select(Gen.OneOf(Gen.Double[-90, 90], Any.Of(-90, 0, 90)), Gen.Double[-180, 180], Gen.Double[-500, 9000],
                (latitude, longitude, height) => new GeodeticPoint(latitude, longitude, height))
            .Check(place => Near.Equal(place.InEarth(), GeodeticPoint.Of(place.InEarth()).InEarth(), 2e-6));
}
