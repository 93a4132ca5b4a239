using CsCheck;
using CtSlam.Geometry;
using CtSlam.Registration;
using CtSlam.Simulation;
using CtSlam.Tests.Geometry;

namespace CtSlam.Tests.Registration;

public class FeatureTests
{
    private static readonly SimulatedDrive Drive = (Scenes.Street() with { Movers = [] }).WithResolution(64, 1024);

    [Fact]
    public void FeaturesLieOnSurfacesAtTheirOwnTimesAndHoldEveryDirection()
    {
        using var earlier = new PatchBinner().Bin(Drive.Trace(10));
        using var sweep = new PatchBinner().Bin(Drive.Trace(12));
        SurfaceMap map = new();
        map.Add(earlier, new(earlier, Drive.PoseAt));
        var features = FeatureSelector.Select(sweep, new(sweep, Drive.PoseAt), map, 1000, 0);

        Assert.Equal(1000, features.Length);
        Assert.Equal(
            features.Select(feature => feature.OffsetSeconds).Order(), features.Select(feature => feature.OffsetSeconds));
        double[] distances =
            [.. features.Select(f => Drive.World.DistanceTo(Drive.PoseAt(sweep.Start + f.OffsetSeconds) * f.InLidar)).Order()];
        Assert.InRange(distances[500], 0, 0.002);
        var rotation = Drive.PoseAt(sweep.Middle).Rotation;
        Assert.Empty(Degeneracy.WeakDirections(
            [.. features.Select(f => (PointToPlane.Jacobian(rotation * f.InLidar, f.Plane.Normal), f.Plane.Variance))],
            rangeMetres: 20, rings: true));
    }

    [Fact]
    public void NoPatchSpansTheSeam()
    {
        // The seam is put in the middle of the cells behind the lidar.
        var returns = Drive.Trace(10);
        foreach (ref float offset in returns.OffsetSeconds)
            offset = (offset + 0.0033f) % (float)returns.DurationSeconds;
        using var sweep = new PatchBinner().Bin(returns);
        Assert.InRange(sweep.Patches.ToArray().Max(patch => patch.TimeVariance), 0, 0.003 * 0.003);
    }

    [Fact]
    public void TheThinnestAxisOfAFlatCloudIsItsNormal() => Any.Pose.Select(Gen.Double[0, 0.05], Gen.Double[1, 30]).Check(shape =>
    {
        var covariance = new Sym3(shape.Item3, 0, 0, 1, 0, shape.Item2).Rotated(shape.Item1.Rotation.ToMatrix());
        Assert.InRange(covariance.ThinnestAxis().Cross(shape.Item1.Rotation * Vec3.UnitZ).Length, 0, 1e-3);
    });

    [Fact]
    public void ASmallGroupIsTakenWholeAndALargeOneByMerit()
    {
        using BalancedChoice choice = new(groups: 3, capacity: 22);
        for (int item = 0; item < 22; item++)
            choice.Offer(item, item < 2 ? 0 : 2, item < 2 ? 1 : 1e-6 * Math.Pow(1.5, 22 - item));
        Assert.Equal([0, 1, 18, 19, 20, 21], choice.Choose(6));
    }

    [Fact]
    public void AWallsFarFaceIsNotMatchedToItsNearOne()
    {
        static PlacedPatch OnWall(double x, double y, double z, double side) =>
            new(new(x, y, z), SingleSym3.From(new(1e-5, 0, 0, 0.02, 0, 0.02)), 30, 1, new(5 * (float)side, 0, 0, 0));
        SurfaceMap map = new();
        for (int i = 0; i < 64; i++)
            map.Add([OnWall(0.1, i % 8 * 0.5, i / 8 * 0.5, 1)]);
        Assert.True(map.Match(OnWall(0.3, 2, 2, 1), 0).Exists);
        Assert.False(map.Match(OnWall(0.3, 2, 2, -1), 0).Exists);
    }

    [Fact]
    public void AFlatPlainLeavesThreeMotionsFreeAndItsNoiseIsKeptOutOfThem()
    {
        Random random = new(1);
        Vec3 Noisy(double size) => size * new Vec3(random.NextDouble() - 0.5, random.NextDouble() - 0.5, 0);
        var weak = Degeneracy.WeakDirections(
            [.. Enumerable.Range(0, 1000)
                .Select(_ => (PointToPlane.Jacobian(Noisy(40), (Vec3.UnitZ + Noisy(0.05)).Normalized()), 1e-4))],
            rangeMetres: 15, rings: true);
        Assert.Equal(3, weak.Length);

        Vec3 point = new(3, 4, 0.02);
        Plane tilted = new(new Vec3(0.03, 0, 1).Normalized(), 0.09, 1), released = Degeneracy.Release(
            tilted, point, Vec3.Zero, new(Vec3.Zero, Vec3.UnitX));
        Assert.Equal(0, released.Normal.X, 1e-12);
        Assert.Equal(tilted.DistanceTo(point), released.DistanceTo(point), 1e-12);
    }
}
