using CtSlam.Geometry;
using CtSlam.Odometry;
using CtSlam.Sensors;
using CtSlam.Simulation.Scenery;
using CtSlam.Trajectories;

namespace CtSlam.Tests.Odometry;

public class StraighteningTests
{
    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public void ALidarThatSeesTheGroundAsABowlStillDrivesOnThePlain(bool useImu)
    {
        var drive = new Town(1, blocks: 5).Drive([(0, 0), (5, 0)], 1, 20).WithResolution(16, 512);
        static void Bowl(Sweep sweep)
        {
            for (int i = 0; i < sweep.Count; i++)
                sweep.Z[i] += 2e-5f * (sweep.X[i] * sweep.X[i] + sweep.Y[i] * sweep.Y[i]);
        }
        var found = Tracked.Run(drive, new() { UseImu = useImu }, new Altered(drive) { Edit = Bowl }).Result.Trajectory;

        // Left in, the bowl pitches the lidar by over 5 mrad along this street.
        Rotation Turn(Func<Timestamp, Pose> path) => path(found.Start + 0.5).Rotation.Inverse() * path(found.End - 0.5).Rotation;
        Assert.InRange((Turn(drive.PoseAt).Inverse() * Turn(found.PoseAt)).AngleRadians, 0, 0.002);
    }

    [Fact]
    public void TenKilometresOnASphereBecomeAStraightLine()
    {
        const double Radius = 40_000;
        var curved = Along(seconds => Pose.Exp(20 * seconds * new Twist(new(0, 1 / Radius, 0), Vec3.UnitX)));
        var straight = Fit(curved, _ => Vec3.UnitZ)!.Value.TakenOutOf(curved);
        Assert.InRange((straight.PoseAt(straight.End).Translation - new Vec3(10_000, 0, 0)).Length, 0, 0.5);
        Assert.InRange(straight.PoseAt(straight.End).Rotation.AngleRadians, 0, 1e-4);
    }

    [Fact]
    public void NoiseBendsNothing()
    {
        var level = Along(seconds => new(Rotation.Identity, new(20 * seconds, 0, 0)));
        var found = Fit(level, second => new(0.001 * Math.Sin(2.4 * second), 0, 1));
        Assert.Same(level, found!.Value.TakenOutOf(level));
    }

    [Theory]
    [InlineData(600, 2e-5)]
    [InlineData(10_000, -2.5e-5)]
    public void PlumbWallsShowTheSphereAmongRoofsAndDespiteACommonLean(int metres, double perMetre)
    {
        var found = Fit(Street(metres, perMetre, (i, _) => i % 3 == 0 ? 0.3 : 0.003))!.Value;
        Assert.InRange(found.PerMetre / perMetre, 0.98, 1.02);
        Assert.InRange(Math.Sqrt(found.Variance), 0, 2e-6);
        Assert.InRange((found.Up - Vec3.UnitZ).Length, 0, 5e-4);
    }

    [Fact]
    public void OneStreetOfLeaningHousesBendsNothing()
    {
        var level = Along(seconds => new(Rotation.Identity, new(seconds, 0, 0)));
        var walls = Street(500, 0, (i, normal) => i >= 450 ? 0.004 * normal.X : 0);
        var found = Fit(walls)!.Value;
        Assert.True(Math.Abs(found.PerMetre) > 1e-6);
        Assert.Same(level, found.TakenOutOf(level));
    }

    [Fact]
    public void AShortStreetGivesNoCurvature() => Assert.Null(Fit(Street(140, 2e-5, (_, _) => 0)));

    /// <summary>A wall every metre along x, facing every way, in a world of this curvature.</summary>
    private static List<PlumbWall> Street(int metres, double perMetre, Func<int, Vec3, double> leanRadians)
    {
        List<PlumbWall> walls = [];
        for (int i = 0; i < metres; i++)
        {
            Pose ground = Pose.Exp(i * new Twist(new(0, perMetre, 0), Vec3.UnitX));
            Vec3 facing = new(Math.Cos(2.4 * i), Math.Sin(2.4 * i), 0);
            Vec3 normal = ground.Rotation * (facing + leanRadians(i, facing) * Vec3.UnitZ).Normalized();
            walls.Add(
                PlumbWall.Of(new(ground.Translation, normal, 0, Sym3.Diagonal(3), 100, i), ground.Rotation * Vec3.UnitZ)!.Value);
        }
        return walls;
    }

    private static Trajectory Along(Func<double, Pose> path) => Trajectory.Fit(
        [.. Enumerable.Range(0, 501).Select(second => new StampedPose(Timestamp.FromSeconds(second), path(second)))],
        TrajectoryModels.Linear, 1);

    private static Curvature? Fit(List<PlumbWall> walls) => CurvatureFit.Of(walls, [], Vec3.Zero);

    private static Curvature? Fit(Trajectory path, Func<int, Vec3> upInBody) => CurvatureFit.Of(
        [],
        [.. from second in Enumerable.Range(0, 500)
            let time = Timestamp.FromSeconds(second)
            let pose = path.PoseAt(time)
            select new GravityObservation(time, pose.Translation, pose.Rotation * upInBody(second), 1e-6)],
        Vec3.Zero);
}
