using CtSlam.Geometry;
using CtSlam.Sensors;
using CtSlam.Simulation;
using CtSlam.Simulation.Scenery;
using CtSlam.Simulation.Worlds;

namespace CtSlam.Tests.Simulation;

public class RoughWorldTests
{
    [Theory]
    [InlineData("hills"), InlineData("forest"), InlineData("rain"), InlineData("crowd"), InlineData("aerial")]
    [InlineData("shaken"), InlineData("keyframes")]
    public void ASweepDependsOnTheSeedAloneAndNotOnThoseBeforeIt(string scene)
    {
        using Sweep alone = Scenes.ByName[scene](2).Trace(2), streamed = Scenes.ByName[scene](2).ReadSweeps().ElementAt(2);
        using var other = Scenes.ByName[scene](3).Trace(2);
        Assert.Equal(alone.X.ToArray(), streamed.X.ToArray());
        Assert.NotEqual(alone.X.ToArray(), other.X.ToArray());
    }

    [Fact]
    public void ARayEndsOnTheFirstHillInItsWay()
    {
        Hills hills = new(seed: 1, heightMetres: 4);
        Noise noise = new(1);
        for (int ray = 0; ray < 300; ray++)
        {
            Vec3 origin = new(noise.Between(0, 200), noise.Between(0, 200), 0);
            origin += (hills.HeightAt(origin) + 1) * Vec3.UnitZ;
            var direction = Rotation.FromYawPitchRoll(noise.Between(0, 7), noise.Between(-0.1, 0.1), 0) * Vec3.UnitX;
            double Gap(double range) => (origin + range * direction).Z - hills.HeightAt(origin + range * direction);

            double hit = hills.RangeAlong(origin, direction, 100);
            for (double range = 0; range < Math.Min(hit, 100); range += 0.1)
                Assert.True(Gap(range) > 0);
            Assert.True(double.IsInfinity(hit) || Math.Abs(Gap(hit)) < 1e-6);
        }
    }

    [Fact]
    public void ACarAndTheTrafficFollowTheHills()
    {
        var drive = Scenes.HillyTown();
        var hills = drive.World.Hills!;
        var poses = drive.SweepTimes.Select(drive.PoseAt).ToList();

        Assert.InRange(poses.Max(pose => pose.Translation.Z) - poses.Min(pose => pose.Translation.Z), 1, 5);
        foreach (Vec3 wheel in (Vec3[])[new(1.3, 0.8, -1.8), new(1.3, -0.8, -1.8), new(-1.3, 0, -1.8)])
            Assert.All(poses, pose => Assert.InRange(hills.DistanceTo(pose * wheel), 0, 0.07));
        var lorry = drive.Movers[0].At(7).WorldFromSolid.Translation;
        Assert.Equal(2, lorry.Z - hills.HeightAt(lorry), 1e-9);
    }

    [Fact]
    public void FoliageStopsTheShareOfRaysThatItsDepthSays()
    {
        var drive = Inside(Solid.Ball(Vec3.Zero, 10), Solid.Foliage(Vec3.Zero, 3, freePathMetres: 2));
        using var sweep = (drive with { LidarModels = [new() { MinRangeMetres = 0 }] }).Trace(0);
        var ranges = Enumerable.Range(0, sweep.Count).Select(i => drive.PointInWorld(sweep, i).Length).ToList();

        Assert.Equal(Math.Exp(-1.5), ranges.Average(range => range > 9.9 ? 1.0 : 0), 0.015);
        Assert.Equal(Math.Exp(-0.5), ranges.Average(range => range > 1 ? 1.0 : 0), 0.015);
        Assert.DoesNotContain(ranges, range => range is > 3.05 and < 9.9);
    }

    [Fact]
    public void RainTakesItsShareOfTheRaysNearbyAndFaintly()
    {
        var drive = Inside(Solid.Ball(Vec3.Zero, 10)) with { Rain = new(Share: 0.2, ReachMetres: 3) };
        List<bool> onMover = [];
        using var sweep = drive.Trace(0, onMover: onMover);

        Assert.Equal(0.2, onMover.Average(moves => moves ? 1.0 : 0), 0.01);
        for (int i = 0; i < sweep.Count; i++)
        {
            Assert.Equal(onMover[i], drive.PointInWorld(sweep, i).Length < 3.05);
            Assert.Equal(onMover[i], sweep.Intensity[i] < 10);
        }
    }

    [Fact]
    public void ACrowdTakesMuchOfTheViewAndWalksOnHillsToo()
    {
        List<bool> onMover = [];
        Scenes.CrowdedStreet().Trace(70, onMover: onMover).Dispose();
        Assert.InRange(onMover.Average(moves => moves ? 1.0 : 0), 0.15, 0.7);

        var forest = Scenes.ForestTrot();
        var walkers = Crowd.Around(forest, 10);
        Assert.Equal(10, walkers.Count);
        Assert.All(walkers.Select(walker => walker.At(3)), body => Assert.Equal(
            forest.World.Hills!.HeightAt(body.WorldFromSolid.Translation), body.Bounds().Centre.Z - body.HalfSize.Z, 1e-9));
    }

    private static SimulatedDrive Inside(params Solid[] solids) => new("test", new(solids), _ => Pose.Identity, 1, 1);
}
