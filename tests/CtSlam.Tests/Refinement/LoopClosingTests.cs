using CtSlam.Geometry;
using CtSlam.Odometry;
using CtSlam.Places;
using CtSlam.Refinement;
using CtSlam.Simulation;
using CtSlam.Simulation.Scenery;
using CtSlam.Tests.Geometry;
using CtSlam.Tests.Places;
using CtSlam.Trajectories;

namespace CtSlam.Tests.Refinement;

public class LoopClosingTests
{
    [Fact]
    public void ARevisitIsFoundAndClosed()
    {
        var (truth, drive) = Surveyed.Block;

        var (closed, loops) = LoopClosing.Run(drive, new());

        Assert.True(loops.Count >= 2);
        var loop = loops.MinBy(loop => Apart(truth, loop))!;
        Assert.InRange(Apart(truth, loop), 0, 0.5);
        Assert.InRange(loop.To - loop.From, 20, 30);
        Assert.InRange(loop.CorrectionMetres, 1, 3);
        Near.Equal(
            truth.PoseAt(loop.From).Inverse() * truth.PoseAt(loop.To),
            closed.PoseAt(loop.From).Inverse() * closed.PoseAt(loop.To), 0.06);
        Near.Equal(drive.Trajectory.PoseAt(closed.Start), closed.PoseAt(closed.Start), 1e-9);
        Assert.True(Surveyed.Block.Error(closed) < Surveyed.Block.Error(drive.Trajectory) / 2);
    }

    [Fact]
    public void AForbiddenConstraintTakesItsRevisitWithIt()
    {
        var drive = Surveyed.Block.Drive;
        var first = LoopDetector.Find(drive, [drive], new()).Constraints[0];

        Assert.Empty(LoopDetector.Find(drive, [drive], new(), loop => loop == first).Constraints);
    }

    [Fact]
    public void AForcedLoopClosesMoreDriftThanTheSearchBelieves()
    {
        var (truth, drive) = Surveyed.Block;
        var known = LoopClosing.Run(drive, new()).Loops.MinBy(loop => Apart(truth, loop))!;
        var times = drive.SubmapSet.Keyframes.Select(keyframe => keyframe.Time).ToArray();
        Pose Drifted(Timestamp time) =>
            Pose.Exp(Math.Clamp(time - known.From - 7, 0, 7) * new Twist(new(0, 0, 0.03), new(1.5, 0, 0.2)));
        Drive far = new(drive.SubmapSet, new CorrectionField(times, [.. times.Select(Drifted)]).Apply(drive.Trajectory));
        Assert.Empty(LoopClosing.Run(far, new()).Loops);

        var (closed, loops) = LoopClosing.Close(far, [], ForcedLoop.Between(far, known.From, known.To)!);

        Assert.Single(loops);
        Near.Equal(
            truth.PoseAt(known.From).Inverse() * truth.PoseAt(known.To),
            closed.PoseAt(known.From).Inverse() * closed.PoseAt(known.To), 0.1);
        Assert.Null(ForcedLoop.Between(drive, known.From, known.From + (known.To - known.From) / 2));
    }

    [Fact]
    public void TheVerticalIsFoundInATiltedWorld()
    {
        var drive = Surveyed.Block.Drive;
        var truth = Trajectory.Fit([.. drive.SubmapSet.Keyframes.Select(keyframe => keyframe.Time)
            .Select(time => new StampedPose(time, Surveyed.Block.Truth.PoseAt(time)))]);
        var tilt = Rotation.Exp(new(0.2, -0.3, 0));

        var up = Vertical.Of(new(drive.SubmapSet, truth.Transformed(new(tilt, Vec3.Zero))));

        Assert.InRange((up - tilt * Vec3.UnitZ).Length, 0, 0.003);
    }

    [Theory]
    [InlineData(5, 1, 8)]
    [InlineData(9, 3, 40)]
    public void APlantedFalseLoopBendsNothing(int submap, int target, double wrongMetres)
    {
        var drive = Surveyed.Block.Drive;
        var constraints = LoopDetector.Find(drive, [drive], new()).Constraints;
        LoopConstraint planted =
            new(submap, 0, target, drive.Between(target, submap).Plus(new(Vec3.Zero, new(wrongMetres, 0, 0))));

        var (clean, trueLoops) = LoopClosing.Close(drive, constraints);
        var (tried, loops) = LoopClosing.Close(drive, [.. constraints, planted]);

        Assert.Equal(trueLoops.Count, loops.Count);
        Assert.All(
            drive.SubmapSet.Keyframes, keyframe => Near.Equal(clean.PoseAt(keyframe.Time), tried.PoseAt(keyframe.Time), 1e-3));
    }

    [Theory]
    [InlineData("alike")]
    [InlineData("highway")]
    [InlineData("tunnel")]
    public void PlacesThatOnlyLookAlikeMakeNoLoop(string scene)
    {
        var drive = Surveyed.Of(Scenes.ByName[scene](1).WithResolution(24, 384)).Drive;

        var (trajectory, loops) = LoopClosing.Run(drive, new());

        Assert.Empty(loops);
        Assert.Same(drive.Trajectory, trajectory);
    }

    [Fact]
    public void AJumpIsClosedOnlyIfTheOdometryAdmitsThatItWasLost()
    {
        var drive = Surveyed.Block.Drive;
        int next = drive.Submaps[4].First;
        Timestamp[] times = [drive.SubmapSet.Keyframes[next - 1].Time + 0.2, drive.SubmapSet.Keyframes[next].Time - 0.2];
        var jumped =
            new CorrectionField(times, [Pose.Identity, new(Rotation.Exp(new(0, 0, 0.5)), new(0, 0, 25))]).Apply(drive.Trajectory);
        var admitted = drive.SubmapSet with { WeakSpans = [new WeakSpan(times[0] - 1, times[1] + 1, "lost", Trusted: false)] };

        var (closed, loops) = LoopClosing.Run(new(admitted, jumped), new());

        Assert.Empty(LoopClosing.Run(new(drive.SubmapSet, jumped), new()).Loops);
        Assert.NotEmpty(loops);
        Assert.InRange(Surveyed.Block.Error(closed), 0, Surveyed.Block.Error(jumped) / 4);
    }

    [Fact]
    public void GravityKeepsTwoLikeFloorsApart()
    {
        // Each lap lies 3 m above the last and looks the same, as in a car park.
        var (truth, drive) = Surveyed.Block;
        Drive Climbing(bool hasGravity) =>
            new(drive.SubmapSet with { HasGravity = hasGravity }, Surveyed.Drifted(truth, new(Vec3.Zero, new(0, 0, 3 / 250.0))));

        Assert.Empty(LoopClosing.Run(Climbing(hasGravity: true), new()).Loops);
        Assert.NotEmpty(LoopClosing.Run(Climbing(hasGravity: false), new()).Loops);
    }

    [Fact]
    public void ALongLoopIsFoundThoughItEndsTensOfMetresOff()
    {
        var truth =
            new Town(seed: 2, blocks: 4).Drive([(0, 0), (4, 0), (4, 4), (0, 4), (0, 0), (2, 0)], 1, 20).WithResolution(24, 384);
        var far = Surveyed.Of(truth, new(new(0, 0, 5e-5), new(0, 0, 0.035)));

        var (closed, loops) = LoopClosing.Run(far.Drive, new());

        Assert.InRange(loops.Max(loop => loop.CorrectionMetres), 30, 60);
        Assert.All(loops, loop => Assert.Equal(Apart(truth, loop), Apart(closed, loop), 0.3));
    }

    private static double Apart(SimulatedDrive truth, Loop loop) =>
        (truth.PoseAt(loop.From).Translation - truth.PoseAt(loop.To).Translation).Length;

    private static double Apart(Trajectory path, Loop loop) =>
        (path.PoseAt(loop.From).Translation - path.PoseAt(loop.To).Translation).Length;
}
