using CtSlam.Geometry;
using CtSlam.Places;
using CtSlam.Refinement;
using CtSlam.Simulation;
using CtSlam.Simulation.Scenery;
using CtSlam.Tests.Places;

namespace CtSlam.Tests.Refinement;

public class DriveMergingTests
{
    private static readonly Town Town = new(seed: 5, blocks: 4);
    private static readonly Lazy<Surveyed> West = new(() =>
        Surveyed.Of(Town.Drive([(0, 0), (0, 2), (1, 2)], 1, 14), hasGravity: true));
    private static readonly Lazy<Surveyed> East = new(() =>
        Surveyed.Of(Town.Drive([(4, 0), (4, 2), (3, 2)], 2, 14) with { Start = default }));

    /// <summary>
    /// Another lidar on another clock, which comes down the east's street and goes on down the west's, against both.
    /// </summary>
    private static readonly Lazy<Surveyed> Bridge = new(() => Surveyed.Of(
        Town.Drive([(4, 0), (4, 3), (0, 3), (0, 0)], 3, 16).WithResolution(20, 600) with { Start = Timestamp.FromSeconds(5e5) },
        new(new(0, 0, 2e-6), new(1e-4, 0, 0))));

    [Fact]
    public void ADriveThatOverlapsNothingIsLeftOutUntilAnotherBridgesToIt()
    {
        Assert.True(Merge(held: false, West.Value, East.Value)[1] is { Trajectory: null, Ambiguous: false });

        var outcomes = Merge(held: false, West.Value, East.Value, Bridge.Value);

        var trueFromMap = West.Value.Alignment(West.Value.Drive.Trajectory);
        Assert.InRange(West.Value.Error(outcomes[0].Trajectory!, trueFromMap), 0, 0.01);
        Assert.InRange(East.Value.Error(outcomes[1].Trajectory!, trueFromMap), 0, 0.3);
        Assert.InRange(Bridge.Value.Error(outcomes[2].Trajectory!, trueFromMap), 0, 0.3);
    }

    [Fact]
    public void AHeldMapStaysAndADriveThatLeavesItIsFoundAgain()
    {
        var map = Surveyed.Of(Town.Drive([(0, 3), (0, 0), (4, 0), (4, 3)], 4, 16));
        var (truth, _) = Bridge.Value;

        var outcomes = Merge(held: true, map, Bridge.Value);

        Assert.Same(map.Drive.Trajectory, outcomes[0].Trajectory);
        Assert.InRange(Bridge.Value.Error(outcomes[1].Trajectory!, map.Alignment(map.Drive.Trajectory)), 0, 0.02);
        Assert.Equal(2, outcomes[1].Overlaps.Count);
        Assert.InRange(truth.PoseAt(outcomes[1].Overlaps[0].End).Translation.X, 190, 260);
        Assert.InRange(truth.PoseAt(outcomes[1].Overlaps[1].Start).Translation.X, -5, 65);
    }

    [Fact]
    public void ADriveOfAFewSweepsIsLocalised()
    {
        var brief = Surveyed.Of(Town.Drive([(0, 1), (0, 0)], 6) with { Seconds = 0.5 });

        var outcome = Merge(held: true, West.Value, brief)[1];

        Assert.InRange(brief.Error(outcome.Trajectory!, West.Value.Alignment(West.Value.Drive.Trajectory)), 0, 0.02);
    }

    [Theory]
    [InlineData(500)]
    [InlineData(8)]
    public void ADriveThatFitsTwoPlacesIsLeftOut(double apartMetres)
    {
        // The same drive twice in one map: further apart than any drift explains, or not.
        var drive = West.Value.Drive;
        Drive copy = new(drive.SubmapSet, drive.Trajectory.Transformed(new(Rotation.Identity, new(apartMetres, 0, 0))));
        var newcomer = Surveyed.Of(Town.Drive([(0, 2), (0, 0)], 7, 14)).Drive;

        var outcomes = DriveMerging.Solve(
            [MergeInput.OfMap(drive), MergeInput.OfMap(copy), new(
                newcomer, LoopDetector.Find(newcomer, [drive, copy], new()), [], Held: false)]);

        Assert.True(outcomes[2] is { Trajectory: null, Ambiguous: true });
    }

    [Fact]
    public void AStreetAmongIdenticalStreetsIsLeftOut()
    {
        Town alike = new(seed: 1, blocks: 2, alike: true);
        var outcomes = Merge(
            held: true, Surveyed.Of(alike.Drive([(0, 0), (2, 0), (2, 1), (0, 1)], 1, 16)),
            Surveyed.Of(alike.Drive([(0, 2), (1, 2)], 2, 16)));

        Assert.Null(outcomes[1].Trajectory);
    }

    [Fact]
    public void AHighwayIsNotForcedIntoATown() =>
        Assert.Null(Merge(held: false, West.Value, Surveyed.Of(Scenes.Highway(lengthMetres: 200)))[1].Trajectory);

    private static MergeOutcome[] Merge(bool held, params Surveyed[] drives) => DriveMerging.Solve(
        [.. drives.Select((next, i) =>
            new MergeInput(
                next.Drive, LoopDetector.Find(next.Drive, [.. drives[..i].Select(earlier => earlier.Drive)], new()), [], held
                && i == 0))]);
}
