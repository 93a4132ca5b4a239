using CtSlam.Geometry;
using CtSlam.Sensors;
using CtSlam.Simulation;
using CtSlam.Simulation.Sensors;
using CtSlam.Simulation.Worlds;

namespace CtSlam.Tests.Simulation;

public class LidarModelTests
{
    private const double Radius = 10;

    [Theory, InlineData(2000), InlineData(24_000)]
    public void ARosetteFillsItsConeAndADomeItsBand(int rays)
    {
        using Sweep rosette = InBall(LidarModel.Rosette(rays)).Trace(3), dome = InBall(LidarModel.Dome(rays)).Trace(3);

        Assert.All([rosette, dome], sweep => Assert.Equal((rays, false), (sweep.Count, sweep.HasRings)));
        var offAxis = Points(rosette).Select(point => double.RadiansToDegrees(Math.Acos(point.X / point.Length))).ToList();
        Assert.InRange(offAxis.Min(), 0, 2);
        Assert.InRange(offAxis.Max(), 33, 35.01);
        Assert.Equal(-7, Points(dome).Min(Elevation), 0.1);
        Assert.Equal(52, Points(dome).Max(Elevation), 0.1);
        Assert.Equal(36, Points(dome).Select(point => Math.Floor(Azimuth(point) / 10)).Distinct().Count());
    }

    [Theory, InlineData(false), InlineData(true)]
    public void LaterSweepsLookWhereTheFirstDidNot(bool dome)
    {
        var drive = InBall(dome ? LidarModel.Dome() : LidarModel.Rosette());
        int Cells(int sweeps) => drive.ReadSweeps().Take(sweeps).SelectMany(Points)
            .Select(point => ((int)(4 * Azimuth(point)), (int)(4 * Elevation(point)))).Distinct().Count();
        Assert.True(Cells(10) > 6 * Cells(1));
    }

    [Fact]
    public void EachBeamKeepsItsOwnOffsetsOfTheStatedSize()
    {
        LidarModel lidar = new() { Beams = 200, Columns = 16 };
        BeamErrors errors = new() { ElevationDegrees = 0.1, AzimuthDegrees = 0.2, RangeMetres = 0.03 };
        Vec3[] first = ErrorsOf(lidar, errors, sweep: 0), later = ErrorsOf(lidar, errors, sweep: 5);

        Assert.All(later.Index(), error => Assert.InRange((error.Item - first[error.Index % lidar.Beams]).Length, 0, 1e-4));
        foreach (var (axis, expected) in new[] { 0.1, 0.2, 0.03 }.Index())
            Assert.Equal(expected, Math.Sqrt(first.Average(error => error[axis] * error[axis])), 0.15 * expected);
    }

    [Theory, InlineData(1, 0.03), InlineData(2, 0.03), InlineData(3, 0)]
    public void TheWobbleComesOnceAndTwiceATurn(int timesATurn, double degrees)
    {
        LidarModel lidar = new() { Beams = 1 };
        var errors = ErrorsOf(lidar, new() { WobbleDegrees = 0.03 }, sweep: 2);
        double Part(int axis, Func<double, double> wave) =>
            2 * errors.Index().Average(error => error.Item[axis] * wave(timesATurn * lidar.AzimuthRadians(error.Index)));
        Assert.All([0, 1], axis => Assert.Equal(degrees, double.Hypot(Part(axis, Math.Sin), Part(axis, Math.Cos)), 1e-4));
    }

    [Fact]
    public void AKeyframeIsTheSweepOfItsTimeDeskewed()
    {
        var keyframes = (Scenes.Keyframes() with { Seconds = 2.1 })
            .WithResolution(8, 64).WithLidars(lidar => lidar with { RangeNoiseMetres = 0 });
        var whole = keyframes.WithLidars(lidar => lidar with { KeyframeHertz = null });
        var sweeps = keyframes.ReadSweeps().ToList();
        using var skewed = whole.Trace(20);

        Assert.Equal(5, sweeps.Count);
        Assert.Equal(keyframes.SweepTimes, sweeps.Select(sweep => sweep.Start));
        Assert.All(sweeps, sweep => Assert.Equal((0, 0), (sweep.DurationSeconds, sweep.OffsetSeconds.ToArray().Max())));
        Assert.Equal((skewed.Middle, skewed.Count), (sweeps[4].Start, sweeps[4].Count));
        for (int i = 0; i < skewed.Count; i++)
            Assert.InRange((whole.PointInWorld(skewed, i) - keyframes.PointInWorld(sweeps[4], i)).Length, 0, 2e-5);
    }

    /// <summary>For each point: degrees of elevation, degrees of azimuth, metres of range.</summary>
    private static Vec3[] ErrorsOf(LidarModel lidar, BeamErrors errors, int sweep)
    {
        using Sweep exact = InBall(lidar).Trace(sweep), off = InBall(lidar with { Errors = errors }).Trace(sweep);
        return [.. Points(exact).Zip(Points(off), (truth, point) =>
            new Vec3(Elevation(point) - Elevation(truth), Azimuth(point) - Azimuth(truth), point.Length - Radius))];
    }

    private static SimulatedDrive InBall(LidarModel lidar) =>
        new("test", new([Solid.Ball(Vec3.Zero, Radius)]), _ => Pose.Identity, 1, 1)
        {
            LidarModels = [lidar with { RangeNoiseMetres = 0 }],
        };

    private static IEnumerable<Vec3> Points(Sweep sweep) =>
        Enumerable.Range(0, sweep.Count).Select(i => new Vec3(sweep.X[i], sweep.Y[i], sweep.Z[i]));

    private static double Azimuth(Vec3 point) => double.RadiansToDegrees(Math.Atan2(point.Y, point.X));

    private static double Elevation(Vec3 point) => double.RadiansToDegrees(Math.Asin(point.Z / point.Length));
}
