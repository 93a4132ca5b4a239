using CtSlam.Geometry;
using CtSlam.Sensors;
using CtSlam.Simulation;
using CtSlam.Simulation.Scenery;
using CtSlam.Simulation.Sensors;
using CtSlam.Simulation.Worlds;

namespace CtSlam.Tests.Simulation;

public class SimulatedDriveTests
{
    public static TheoryData<string> SceneNames => [.. Scenes.ByName.Keys];

    [Theory, MemberData(nameof(SceneNames))]
    public void NoiselessReturnsLieOnTheStaticSurfaceUnlessTheyHitAMover(string scene)
    {
        var drive = Scenes.ByName[scene](3);
        drive = drive.WithResolution(15, 128).WithLidars(lidar => lidar with { RangeNoiseMetres = 0, Errors = null });
        List<bool> onMover = [];
        using var sweep = drive.Trace(20, onMover: onMover);

        Assert.Equal(scene, drive.Name);
        Assert.InRange(sweep.Count, sweep.HasRings ? 1000 : 400, 15 * 128);
        Assert.Equal(drive.Movers.Count > 0, onMover.Contains(true));
        var distances =
            Enumerable.Range(0, sweep.Count).ToLookup(i => onMover[i], i => drive.World.DistanceTo(drive.PointInWorld(sweep, i)));
        Assert.InRange(distances[false].Max(), 0, 2e-5);
        Assert.InRange(distances[true].DefaultIfEmpty(1).Average(), 0.3, 3);
    }

    [Theory, MemberData(nameof(SceneNames))]
    public void TheLidarNeverRunsIntoAnything(string scene)
    {
        for (int seed = 1; seed <= 3; seed++)
        {
            var drive = Scenes.ByName[scene](seed);
            Assert.All(drive.SweepTimes, time =>
            {
                var position = drive.PoseAt(time).Translation;
                Assert.True(drive.World.DistanceTo(position) > 0.3, $"seed {seed}, at {position}");
                Assert.All(drive.Movers, mover => Assert.True(mover.At(time - drive.Start).DistanceTo(position) > 1));
            });
        }
    }

    [Fact]
    public void TheHierarchyFindsWhatTryingEverySolidFinds()
    {
        var world = new Town(1, blocks: 1).World;
        double[] elevations = [-0.3, -0.02, 0.1, 0.25, 0.6];
        Fan culled = new(elevations, 1000), exhaustive = new(elevations, 1000);
        var noise = new Noise(1);
        for (int trial = 0; trial < 200; trial++)
        {
            var pose = new Pose(
                Rotation.Exp(noise.NormalVector()), new(noise.Between(0, 64), noise.Between(0, 64), noise.Between(1, 5)));
            culled.Aim(pose);
            exhaustive.Aim(pose);
            world.Cut(culled);
            foreach (var solid in world.Solids)
                exhaustive.Cut(solid);
            Assert.Equal(exhaustive.Ranges[..5], culled.Ranges[..5]);
            Assert.Equal(world.Solids.Min(solid => solid.DistanceTo(pose.Translation)), world.DistanceTo(pose.Translation), 1e-9);
        }
    }

    [Fact]
    public void RangeNoiseHasTheStatedSizeAndFollowsTheSeed()
    {
        var drive = Scenes.StandingStill() with { World = new([Solid.Ball(Vec3.Zero, 10)]), Path = _ => Pose.Identity };
        using Sweep first = drive.Trace(0), again = drive.ReadSweeps().First();
        using Sweep next = drive.Trace(1), other = (drive with { Seed = 2 }).Trace(0);

        var errors = Enumerable.Range(0, first.Count).Select(i => drive.PointInWorld(first, i).Length - 10).ToArray();
        Assert.Equal(0, errors.Average(), 3e-4);
        Assert.Equal(0.01, Math.Sqrt(errors.Average(error => error * error)), 3e-4);
        Assert.Equal(first.X.ToArray(), again.X.ToArray());
        Assert.NotEqual(first.X.ToArray(), next.X.ToArray());
        Assert.NotEqual(first.X.ToArray(), other.X.ToArray());
        Assert.Equal(first.Intensity.ToArray(), next.Intensity.ToArray());
    }

    [Fact]
    public void SeveralLidarsComeInOrderOfTheirEndsAndSeeTheSameWorld()
    {
        LidarModel first = new() { Beams = 8, Columns = 64, RangeNoiseMetres = 0 };
        Pose extrinsics = new(Rotation.Exp(new(0.4, 0, 2)), new(1, 0.5, -0.2));
        var second = first with { RateHertz = 20, DelaySeconds = 0.013, BodyFromLidar = extrinsics };
        var drive = Scenes.HardBraking() with { Seconds = 0.5, LidarModels = [first, second] };
        var sweeps = drive.ReadSweeps().ToList();

        Assert.Equal([5, 9], drive.Lidars.Select(lidar => lidar.ExpectedSweeps));
        Assert.Equal(14, sweeps.Count);
        Assert.Equal(sweeps.Select(sweep => sweep.End).Order(), sweeps.Select(sweep => sweep.End));
        Assert.Equal(drive.SweepTimes, sweeps.Where(sweep => sweep.Lidar == 0).Select(sweep => sweep.Middle));
        Assert.All(sweeps, sweep => Assert.InRange(drive.World.DistanceTo(drive.PointInWorld(sweep, sweep.Count - 1)), 0, 2e-5));
    }

    [Fact]
    public void AnImuOnATurntableReadsTheRateTheCentripetalPullAndGravity()
    {
        var imuFromBody = new Pose(Rotation.Exp(new(Math.PI / 2, 0, 0)), new(-2, 0, 0));
        var drive =
            Scenes.TurnInPlace() with { Imu = ImuModel.Perfect with { ImuFromBody = imuFromBody, GyroBias = new(0.1, 0, 0) } };
        var sample = drive.ReadImu()!.Samples[^1];

        Assert.Equal(drive.Start + 4, sample.Time);
        Assert.InRange((sample.AngularVelocity - new Vec3(0.1, -1.5, 0)).Length, 0, 1e-6);
        Assert.InRange((sample.SpecificForce - new Vec3(-2 * 1.5 * 1.5, -ImuModel.Gravity, 0)).Length, 0, 1e-5);
    }

    [Fact]
    public void ARandomRouteStaysOnTheStreetsInBothDirections()
    {
        var town = new Town(1, blocks: 2);
        var crossings = town.Wander(legs: 12, seed: 4);
        Assert.Equal(13, crossings.Count);
        foreach (var drive in new[] { town.Drive(crossings, 1), town.Drive(crossings.Reverse(), 2) })
            Assert.All(drive.SweepTimes, time => Assert.InRange(town.World.DistanceTo(drive.PoseAt(time).Translation), 1, 1.9));
    }
}
