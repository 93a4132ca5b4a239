using System.Numerics;
using CtSlam.Adjustment;
using CtSlam.Evaluation;
using CtSlam.Geometry;
using CtSlam.Odometry;
using CtSlam.Refinement;
using CtSlam.Sensors;
using CtSlam.Simulation;
using CtSlam.Tests.Odometry;
using CtSlam.Trajectories;

namespace CtSlam.Tests.Adjustment;

public class BundleAdjustmentTests
{
    private static readonly SimulatedDrive Drive = Scenes.Handheld() with { Seconds = 4 };
    private static readonly Lazy<OdometryResult> Clean = new(() => Tracked.Run(Drive, new()).Result);

    [Fact]
    public void BeamsThatAreOffAreFoundAndAreTheSameOnAnyNumberOfThreads()
    {
        // Up and down in fours, so they have no mean and no trend over the rings; and all are 0.1 degrees too low.
        static float Sign(int ring) => ring % 4 is 0 or 3 ? 1 : -1;
        Vector3[] errors = [.. Enumerable.Range(0, 32).Select(ring => Sign(ring) * new Vector3(1e-3f, -1.5e-3f, 0.02f))];
        LidarCorrection fault = new([-1.75e-3f, 0, 0, 0, 0, 0], errors);
        Altered worn = new(Drive) { Edit = fault.Apply };
        var odometry = Tracked.Run(Drive, new(), worn).Result;
        AdjustmentInput input = new(worn, odometry, odometry.Trajectory);

        var result = BundleAdjustment.Run(input, new() { Threads = 1 })!;

        var left = result.Lidars[0].Correction.Beams.Zip(errors, (found, error) => found + error - 1.75e-3f * Vector3.UnitX)
            .Take(24).ToArray();
        Assert.InRange(left.Average(beam => Math.Abs(beam.X)), 0, 4e-4);
        Assert.InRange(left.Average(beam => Math.Abs(beam.Y)), 0, 4e-4);
        Assert.InRange(left.Average(beam => Math.Abs(beam.Z)), 0, 0.003);
        Assert.InRange(Error(result.Trajectory), 0, Math.Min(0.003, Error(odometry.Trajectory)));
        var again = BundleAdjustment.Run(input, new() { Threads = 3 })!;
        Assert.Equal(result.Trajectory.Knots.ToArray(), again.Trajectory.Knots.ToArray());
        Assert.Equal(result.Covariance!.At(Drive.Start + 2), again.Covariance!.At(Drive.Start + 2));
    }

    [Theory]
    [InlineData("split")]
    [InlineData("se3")]
    [InlineData("linear")]
    [InlineData("hermite")]
    [InlineData("gp")]
    public void AWobbleIsTakenOutOfEveryModel(string name)
    {
        var (clean, model) = (Clean.Value.Trajectory, TrajectoryModels.All.Single(known => known.Name == name));
        StampedPose[] poses = [.. Enumerable.Range(0, 401).Select(i => clean.Start + (clean.End - clean.Start) * i / 400.001)
            .Select(time => new StampedPose(time, clean.PoseAt(time).Plus(
                new(Vec3.Zero, 0.015 * Math.Sin(9 * (time - clean.Start)) * Vec3.UnitY))))];
        var wobbling = Trajectory.Fit(poses, model, model.KnotSpacingSeconds);

        var result = BundleAdjustment.Run(new(Drive, Clean.Value, wobbling), new() { Threads = 1 })!;

        Assert.InRange(Error(wobbling), 0.009, 1);
        Assert.InRange(Error(result.Trajectory), 0, 0.004);
    }

    [Fact]
    public void FixesPlaceTheDriveAndACleanLidarStaysAsItIs()
    {
        var start = Clean.Value.Trajectory;
        Vec3 shift = new(0.3, -0.2, 0.1), antenna = new(0, 0, 0.5);
        WeightedFix[] fixes = [.. Clean.Value.SweepTimes.Select(time =>
            new WeightedFix(time, antenna, start.PoseAt(time) * antenna + shift, new(1e4, 1e4, 1e4)))];

        var result = BundleAdjustment.Run(new(Drive, Clean.Value, start) { Fixes = fixes }, new() { Threads = 1 })!;

        Assert.All(fixes, fix => Assert.InRange((result.Trajectory.PoseAt(fix.Time) * antenna - fix.Measured).Length, 0, 0.01));
        Assert.InRange(result.Covariance!.VerticalSigmaMetres, 0.01 / Math.Sqrt(fixes.Length), 0.01);
        Assert.True(result.Lidars[0].Correction.ChangesNothing);
    }

    [Fact]
    public void ADriveWithAnUntrustedSpanIsNotAdjusted()
    {
        AdjustmentInput input = new(Drive, Clean.Value, Clean.Value.Trajectory);
        WeakSpan lost = new(Drive.Start + 1, Drive.Start + 2, "lost", Trusted: false);

        Assert.Null(BundleAdjustment.Obstacle(input));
        Assert.NotNull(BundleAdjustment.Obstacle(input with { Odometry = Clean.Value with { WeakSpans = [lost] } }));
    }

    [Fact]
    public void ABendIsSeenButAnotherFrameIsNone()
    {
        var (start, times) = (Clean.Value.Trajectory, Clean.Value.SweepTimes);
        var bent = start.WithKnots([.. start.Knots.ToArray().Select((knot, k) =>
            knot with { Pose = knot.Pose with { Translation = (1 + 0.002 * k) * knot.Pose.Translation } })]);

        Assert.True(SlowShape.Agree(start, start.Transformed(new(Rotation.Exp(new(0.1, 0, 1)), new(5, 0, 0))), times));
        Assert.False(SlowShape.Agree(start, bent, times));
    }

    private static double Error(Trajectory trajectory) => TrajectoryErrors.Between(
        [.. Drive.SweepTimes.Select(time => new StampedPose(time, Drive.PoseAt(time)))],
        [.. Drive.SweepTimes.Select(time => new StampedPose(time, trajectory.PoseAt(time)))]).AteMetres;
}
