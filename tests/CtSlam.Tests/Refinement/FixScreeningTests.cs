using CtSlam.Geodesy;
using CtSlam.Geometry;
using CtSlam.Refinement;
using CtSlam.Sensors;
using CtSlam.Simulation;
using CtSlam.Trajectories;

namespace CtSlam.Tests.Refinement;

public class FixScreeningTests
{
    private static readonly Timestamp Start = Timestamp.FromSeconds(1_700_000_000);

    /// <summary>It stands for 8 s, and then winds over a hill.</summary>
    private static readonly Trajectory Drive = Trajectory.Fit([.. Enumerable.Range(0, 1201).Select(i =>
    {
        double t = Math.Max(0, i / 20.0 - 8), way = t * t / (t + 4);
        return new StampedPose(
            Start + i / 20.0, new(Rotation.Identity, new(8 * way, 60 * Math.Sin(way * way / 300), 4 * Math.Sin(way / 3))));
    })]);

    private readonly List<string> warnings = [];

    private FixScreening Screening => new("fixes", Drive, Vec3.UnitZ, Vec3.Zero, new() { Warn = warnings.Add });

    [Theory]
    [InlineData(0), InlineData(0.02), InlineData(2)]
    public void GoodFixesStayAsTheyAreAlsoWhileTheVehicleStands(double noiseMetres)
    {
        Assert.Equal(Fixes(noiseMetres), Screening.Mend(Fixes(noiseMetres), 18));
        Assert.Empty(warnings);
    }

    [Theory]
    [InlineData(18, 0.02), InlineData(-37, 0.02), InlineData(7218, 2), InlineData(-9 * 3600, 2)]
    public void AUsualClockOffsetIsTakenOut(double seconds, double noiseMetres)
    {
        var fixes = Fixes(noiseMetres);
        Assert.Equal(fixes, Screening.Mend(fixes.ConvertAll(fix => fix with { Time = fix.Time + seconds }), 18));
        Assert.Contains("another clock", Assert.Single(warnings));
    }

    [Fact]
    public void AnyOtherOffsetIsMeasured() => Assert.Equal(
        -2.3, Screening.BetterOffsetSeconds(Fixes(0.02).ConvertAll(fix => fix with { Time = fix.Time + 2.3 }))!.Value, 0.02);

    [Theory]
    [InlineData("swapped"), InlineData("radians"), InlineData("feet")]
    public void ColumnsAndUnitsAreMended(string fault)
    {
        var fixes = Fixes(0.05);
        var mended = Screening.Mend(fixes.ConvertAll(fix => fault switch
        {
            "swapped" => fix.Swapped(),
            "radians" => fix.WithAngles(double.DegreesToRadians),
            _ => fix with { AltitudeMetres = fix.AltitudeMetres / 0.3048 },
        }), 18);

        static Vec3 Place(GnssFix fix) =>
            new GeodeticPoint(fix.LatitudeDegrees, fix.LongitudeDegrees, fix.AltitudeMetres).InEarth();
        Assert.Equal(fixes.Select(Place), mended.Select(Place), (a, b) => (a - b).Length < 1e-6);
        Assert.Contains(fault, Assert.Single(warnings));
    }

    [Fact]
    public void FrozenFixesAreLeftOut()
    {
        var fixes = Fixes(0.02);
        var mended = Screening.Mend(
            [.. fixes.Select((fix, i) => i is > 40 and < 100 ? fixes[40] with { Time = fix.Time } : fix)], 18);
        Assert.Equal([.. fixes[..41], .. fixes[100..]], mended);
        Assert.Contains("frozen from 20.25 to 49.75 s", Assert.Single(warnings));
    }

    private static List<GnssFix> Fixes(double noiseMetres)
    {
        Noise noise = new(1, 99);
        Pose earthFromWorld =
            new GeodeticPoint(49, 8.4, 115).EarthFromLocal() * new Pose(Rotation.Exp(2 * Vec3.UnitZ), Vec3.Zero);
        return [.. Enumerable.Range(0, 119).Select(i => Start + (0.25 + i / 2.0)).Select(time =>
        {
            var (latitude, longitude, height) =
                GeodeticPoint.Of(earthFromWorld * (Drive.PoseAt(time).Translation + noiseMetres * noise.NormalVector()));
            return new GnssFix(time, latitude, longitude, height, Math.Max(0.01, noiseMetres));
        })];
    }
}
