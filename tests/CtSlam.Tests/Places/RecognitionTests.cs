using System.Numerics;
using CsCheck;
using CtSlam.Geometry;
using CtSlam.Places;
using CtSlam.Simulation;
using CtSlam.Simulation.Scenery;
using CtSlam.Tests.Geometry;

namespace CtSlam.Tests.Places;

public class RecognitionTests
{
    private static readonly Gen<Pose> LevelPose = Gen.Select(
        Gen.Double[-Math.PI, Math.PI], Any.Vector(10), (yaw, shift) =>
            new Pose(Rotation.Exp(new(0, 0, yaw)), shift with { Z = shift.Z / 5 }));

    [Fact]
    public void ADescriptorKnowsItsPlaceAtAnyShiftAndHeading()
    {
        var drive = Surveyed.Block.Drive;
        PlaceIndex index = new([.. drive.Submaps.Take(8).Select(submap => submap.Descriptor)]);
        Gen.Select(Gen.Int[0, 7], LevelPose).Check(
            trial => Assert.Equal(trial.Item1, index.Search(Describe(Moved(drive, trial.Item1, trial.Item2)), 1, _ => true)[0]),
            cases: 20);
    }

    [Fact]
    public void RoughThenFineAlignmentFindAnyShiftHeadingAndSlightTilt()
    {
        var drive = Surveyed.Block.Drive;
        var target = drive.CloudOf(2);
        Gen.Select(LevelPose, Any.Vector(0.03), (level, tilt) => level * new Pose(Rotation.Exp(tilt), Vec3.Zero)).Check(
            targetFromSource =>
            {
                var source = Moved(drive, 2, targetFromSource);
                var rough = RoughAlignment.Find(target, Describe(target), source, Describe(source));
                Assert.True(rough.IsClear, $"{rough}");
                Assert.True(new PoseTolerance(0.6, 0.02).Covers(targetFromSource, rough.TargetFromSource), $"{rough}");
                var verification = Verification.Of(target, source, rough.TargetFromSource);
                Assert.True(verification.Passes, $"{verification}");
                Near.Equal(targetFromSource, verification.Alignment.TargetFromSource, 0.003);
            },
            cases: 12);
    }

    [Fact]
    public void AStreetIsFoundFromTheOtherLaneAndDirection()
    {
        Town town = new(seed: 3, blocks: 2);
        Surveyed east = Surveyed.Of(town.Drive([(0, 1), (2, 1)], 1)), west = Surveyed.Of(town.Drive([(2, 1), (0, 1)], 2));

        var constraints = LoopDetector.Find(west.Drive, [east.Drive], new()).Constraints;

        Assert.Equal(west.Drive.Submaps.Count, constraints.DistinctBy(loop => loop.Submap).Count());
        Assert.All(constraints, loop =>
            Near.Equal(west.TrueConstraint(loop.Submap, east, loop.TargetSubmap), loop.TargetFromSubmap, 0.01));
    }

    [Fact]
    public void DifferentStreetsAreRefutedThoughTheirGroundFits()
    {
        var drive = Surveyed.Block.Drive;
        foreach (var (a, b) in new[] { (0, 4), (1, 5), (2, 6), (3, 7) })
        {
            var verification = Verification.Of(drive.CloudOf(a), drive.CloudOf(b), Pose.Identity);
            Assert.True(verification is { Passes: false, Refutes: true }, $"{verification}");
        }
    }

    [Fact]
    public void ObstaclesWhereTheOtherSawFreeSpaceCountAgainstAMatch()
    {
        var drive = Surveyed.Block.Drive;
        Vector3[] fence = [.. from i in Enumerable.Range(0, 200) from z in new[] { -0.6f, 0.2f } select new Vector3(
            i % 40 - 20, i / 40 - 1, z)];
        var cloud = drive.SubmapSet.Keyframes[drive.Submaps[1].Middle].Load();
        SubmapCloud open = new([(cloud, Pose.Identity)], 1);
        SubmapCloud fenced = new([(cloud with { Rough = [.. cloud.Rough, .. fence] }, Pose.Identity)], 1);

        Assert.Equal(new(1, 0), OverlapCheck.Of(open, open, Pose.Identity));
        Assert.False(Verification.Of(open, fenced, Pose.Identity).Passes);
        Assert.Equal(1, OverlapCheck.Of(open, fenced, Pose.Identity).Overlap);
    }

    [Fact]
    public void ATunnelMatchesItselfButHoldsNothing()
    {
        var drive = Surveyed.Of(Scenes.Tunnel(lengthMetres: 160) with { Seconds = 10 }).Drive;
        var verification = Verification.Of(
            drive.CloudOf(2), drive.CloudOf(3),
            Pose.Identity with { Translation = drive.Between(2, 3).Translation with { X = 2 } });

        Assert.True(verification.OverlapCheck.Overlap > 0.8, $"{verification}");
        Assert.False(verification.Passes, $"{verification}");
    }

    [Theory]
    [InlineData(0.4, -0.3)]
    [InlineData(0, Math.PI / 2)]
    [InlineData(0.1, Math.PI)]
    public void TheGroundShowsWhichWayIsUpHoweverTheLidarIsMounted(double pitch, double roll)
    {
        var block = Surveyed.Block;
        var keyframe = block.Drive.SubmapSet.Keyframes[3];
        var lidarFromBody = Rotation.FromYawPitchRoll(1, pitch, roll);
        Surfel[] turned = [.. keyframe.Load().Flat.Select(s =>
            new Surfel(lidarFromBody * s.Centroid, s.Covariance.Rotated(lidarFromBody.ToMatrix()), s.Count))];

        Near.Equal(
            lidarFromBody * (block.Truth.PoseAt(keyframe.Time).Rotation.Inverse() * Vec3.UnitZ),
            Levelling.Up(turned, Levelling.UpwardAxis([turned])), 0.005);
    }

    [Fact]
    public void ALargeIndexFindsNearlyEveryPlaceFromABoundedNumberOfVisits()
    {
        Random random = new(1);
        // Real descriptors vary along far fewer directions than they have numbers.
        float[][] basis = [.. Enumerable.Range(0, 12).Select(_ => Noise(1))];
        float[] Noise(float size) =>
            [.. Enumerable.Range(0, PlaceDescriptor.Length).Select(_ => size * (random.NextSingle() - 0.5f))];
        float[] Mix() =>
            basis.Aggregate(new float[PlaceDescriptor.Length], (sum, axis) => Add(sum, axis, random.NextSingle() - 0.5f));
        static float[] Add(float[] sum, float[] values, float scale)
        {
            for (int i = 0; i < sum.Length; i++)
                sum[i] += scale * values[i];
            return sum;
        }
        static PlaceDescriptor Unit(float[] values) =>
            new(Add(new float[values.Length], values, 1 / MathF.Sqrt(values.Sum(value => value * value))));
        float[][] places = [.. Enumerable.Range(0, 4 * PlaceIndex.MostVisits).Select(_ => Mix())];
        PlaceIndex index = new([.. places.Select(Unit)]);

        int found = Enumerable.Range(
            0, 50).Count(i => index.Search(Unit(Add(Noise(0.3f), places[80 * i], 1)), 1, _ => true)[0] == 80 * i);

        Assert.InRange(found, 48, 50);
        Assert.Empty(new PlaceIndex([]).Search(Unit(places[0]), 1, _ => true));
    }

    private static PlaceDescriptor Describe(SubmapCloud scene) => PlaceDescriptor.Of(BirdsEye.Spectrum(scene.Obstacles, 0));

    private static SubmapCloud Moved(Drive drive, int submap, Pose submapFromCloud) => SubmapCloud.Assemble(
        drive.SubmapSet.Keyframes, drive.Submaps[submap].First, drive.Submaps[submap].Count, drive.Trajectory,
        drive.WorldFromSubmap[submap] * submapFromCloud);
}
