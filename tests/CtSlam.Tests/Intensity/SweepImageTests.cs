using CsCheck;
using CtSlam.Geometry;
using CtSlam.Intensity;
using CtSlam.Sensors;

namespace CtSlam.Tests.Intensity;

public sealed class SweepImageTests
{
    private const int Beams = 16, Columns = 256;

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public void StaggeredBeamsInAnyOrderShowAPoleUpright(bool hasRings)
    {
        using var sweep = Scan(hasRings, (azimuth, _) => (Math.Abs(azimuth - Math.PI / 2) < 0.01 ? 3 : 10, 1));
        using var image = new SweepImage(sweep);

        Assert.Equal((Columns, Beams), (image.Width, image.Height));
        for (int row = 0; row < Beams; row++)
        {
            Assert.Equal(3, image.Ranges[row * Columns + Columns / 4], 1e-4);
            Assert.Equal(Elevation(Beams - 1 - row), Math.Asin(sweep.Z[image.PointAt(0, row)] / 10), 1e-4);
        }
    }

    [Theory]
    [InlineData(1)]
    [InlineData(-1)]
    public void PointsStoredBeamByBeamKeepTheirRowsThoughTheirElevationsOverlap(int sense)
    {
        using var sweep = new Sweep(Beams * Columns);
        for (int i = 0; i < sweep.Count; i++)
        {
            var (sin, cos) = MathF.SinCos(sense * MathF.Tau * (i % Columns + 0.5f) / Columns);
            (sweep.X[i], sweep.Y[i], sweep.Z[i], sweep.Intensity[i]) = (10 * cos, 10 * sin, sin - 0.1f * (i / Columns), 1);
        }
        using var image = new SweepImage(sweep);

        Assert.Equal(Enumerable.Range(0, sweep.Count).Select(i => i / Columns), image.Points.ToArray().Select(i => i / Columns));
    }

    [Fact]
    public void RingsThatAreNoBeamsAreIgnored()
    {
        using var sweep = Scan(hasRings: true, (_, _) => (10, 1));
        foreach (ref ushort ring in sweep.Ring)
            ring %= 2;
        using var image = new SweepImage(sweep);

        Assert.Equal((Columns, Beams), (image.Width, image.Height));
    }

    [Fact]
    public void EveryPointLiesAtThePixelTowardsIt()
    {
        using var sweep = Scan(hasRings: true, (_, _) => (10, 1));
        using var image = new SweepImage(sweep);

        Gen.Int[0, sweep.Count - 1].Sample(point =>
        {
            var (column, row) = image.PixelTowards(image.ObservationOf(point).PointInLidar);
            Assert.Equal(point, image.PointAt(column, row));
        }, seed: "0000000000aa", iter: 500, threads: 1);
    }

    [Fact]
    public void StripesAndFalloffAreEvenedOutAndTextureStays()
    {
        using var sweep = Scan(hasRings: true, (azimuth, beam) =>
        {
            double range = 12 + 9 * Math.Cos(azimuth);
            return (range, 5000 * (beam % 3 == 0 ? 1.4 : 1) / (range * range) * (Math.Abs(azimuth - Math.PI / 2) < 0.05 ? 2 : 1));
        });
        using var image = new SweepImage(sweep);

        var pixels = image.Intensity.Pixels.ToArray();
        Assert.All(pixels.Where((_, i) => Math.Abs(i % Columns - Columns / 4) > 4), pixel => Assert.InRange(pixel, 0.31, 0.38));
        Assert.InRange(pixels[5 * Columns + Columns / 4] / pixels[5 * Columns], 1.9, 2.1);
    }

    [Fact]
    public void AnyFinitePointsGiveAnImageBetweenZeroAndOne()
    {
        var coordinate = Gen.OneOf(Gen.Float[-100, 100], Gen.Const(0f));
        var intensity = Gen.OneOf(Gen.Float[-10, 70000], Gen.Const(float.NaN), Gen.Const(float.PositiveInfinity));
        var point = Gen.Select(coordinate, coordinate, Gen.Float[0.1f, 5], intensity, Gen.UShort[0, 600]);
        Gen.Select(point.Array[0, 200], Gen.Bool).Sample((points, hasRings) =>
        {
            using var sweep = new Sweep(points.Length, hasRings);
            for (int i = 0; i < points.Length; i++)
            {
                (sweep.X[i], sweep.Y[i], sweep.Z[i], sweep.Intensity[i], ushort ring) = points[i];
                if (hasRings)
                    sweep.Ring[i] = ring;
            }
            sweep.OffsetSeconds.Clear();
            using var image = new SweepImage(sweep);
            Assert.All(image.Intensity.Pixels.ToArray(), pixel => Assert.InRange(pixel, 0, 1));
            Assert.Empty(new TextureTracker().Track(sweep, _ => Pose.Identity, Vec3.UnitX));
        }, seed: "0000000000aa", iter: 100, threads: 1);
    }

    [Fact]
    public void TheBuiltInDetectorFindsCornersButNotEdges()
    {
        var pixels = Enumerable.Range(0, 128 * 32).Select(i => i % 128 >= 50 && i / 128 >= 14 ? 0.8f : 0.2f).ToArray();

        var keypoints = new CornerDetector().Detect(new IntensityImage(128, 32, pixels));

        Assert.NotEmpty(keypoints);
        Assert.All(keypoints, keypoint => Assert.True(Math.Abs(keypoint.Column - 50) <= 4 && Math.Abs(keypoint.Row - 14) <= 4));
    }

    private static double Elevation(int beam) => double.DegreesToRadians(2 * beam - 15);

    /// <summary>Rings are interleaved as a Velodyne numbers its lasers, and staggered as an Ouster's are.</summary>
    private static Sweep Scan(bool hasRings, Func<double, int, (double Range, double Intensity)> world)
    {
        var sweep = new Sweep(Beams * Columns, hasRings);
        sweep.OffsetSeconds.Clear();
        for (int i = 0; i < sweep.Count; i++)
        {
            int ring = i % Beams, beam = ring / 2 + ring % 2 * Beams / 2;
            double azimuth = Math.IEEERemainder(Math.Tau * (i / Beams + 3 * (beam % 4)) / Columns, Math.Tau);
            var (range, intensity) = world(azimuth, beam);
            var point = Rotation.FromYawPitchRoll(azimuth, -Elevation(beam), 0) * new Vec3(range, 0, 0);
            (sweep.X[i], sweep.Y[i], sweep.Z[i], sweep.Intensity[i]) =
                ((float)point.X, (float)point.Y, (float)point.Z, (float)intensity);
            if (hasRings)
                sweep.Ring[i] = (ushort)ring;
        }
        return sweep;
    }
}
