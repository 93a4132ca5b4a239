using CsCheck;
using CtSlam.Geometry;
using CtSlam.Places;
using CtSlam.Simulation;
using CtSlam.Tests.Geometry;

namespace CtSlam.Tests.Places;

public class KeyframeTests
{
    [Fact]
    public void SurfelsLieOnTheTrueSurfacesThoughTheOdometryHasDrifted()
    {
        var (truth, drive) = Surveyed.Block;
        var keyframe = drive.SubmapSet.Keyframes[^3];
        var worldFromBody = truth.PoseAt(keyframe.Time);

        double[] distances =
            [.. keyframe.Load().Flat.Select(surfel => truth.World.DistanceTo(worldFromBody * surfel.Centroid)).Order()];

        Assert.True(distances.Length > 500);
        Assert.InRange(distances[distances.Length / 2], 0, 0.01);
    }

    [Fact]
    public void SubmapsHoldEveryKeyframeOnce()
    {
        var submapSet = Surveyed.Block.Drive.SubmapSet;
        Assert.Equal(
            Enumerable.Range(0, submapSet.Keyframes.Count),
            submapSet.Submaps.SelectMany(submap => Enumerable.Range(submap.First, submap.Count)));
    }

    [Fact]
    public void StandingStillAddsAKeyframeOnlyEveryTenSeconds()
    {
        var still = Surveyed.Of(Scenes.StandingStill().WithResolution(8, 128) with { Seconds = 25 });
        Assert.Equal(3, still.Drive.SubmapSet.Keyframes.Count);
        Assert.Single(still.Drive.Submaps);
    }

    [Fact]
    public void PooledMomentsAreThoseOfAllTheirPoints()
    {
        Vec3 far = new(4e5, -3e6, 100);
        Any.Vector(0.4).Array[8, 20].Check(offsets =>
        {
            Vec3[] points = [.. offsets.Select(offset => offset with { Z = offset.Z / 20 } + new Vec3(0.5, 0.5, 0.5))];
            SurfelGrid grid = new(1);
            foreach (var point in points)
                grid.Add(far + point, default, 1);

            var surfel = Assert.Single(grid.ToCloud(new(Rotation.Identity, -far), 10).Flat);

            var mean = points.Aggregate((a, b) => a + b) / points.Length;
            Near.Equal(mean, surfel.Centroid, 1e-6);
            Assert.Equal(points.Average(point => (point - mean).X * (point - mean).Y), surfel.Covariance.XY, 1e-6);
        });
    }
}
