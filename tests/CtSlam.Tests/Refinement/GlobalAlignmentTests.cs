using CtSlam.Execution;
using CtSlam.Geometry;
using CtSlam.Inertial;
using CtSlam.Places;
using CtSlam.Refinement;
using CtSlam.Sensors;
using CtSlam.Simulation;
using CtSlam.Simulation.Scenery;
using CtSlam.Tests.Geometry;
using CtSlam.Tests.Places;
using CtSlam.Trajectories;

namespace CtSlam.Tests.Refinement;

public class GlobalAlignmentTests
{
    private static readonly SimulatedDrive Straight = new Town(seed: 1, blocks: 4).Drive([(0, 1), (4, 1)], 1, 14);

    [Fact]
    public void ADriveWithNoLoopLosesMostOfItsDrift()
    {
        var drifted = Surveyed.Of(Straight, new(new(1e-5, 1e-5, 3e-5), new(3e-4, 0, 0)));

        var refined = Refine(drifted.Drive);

        Assert.InRange(drifted.Error(drifted.Drive.Trajectory), 0.07, 1);
        Assert.InRange(drifted.Error(refined), 0, 0.015);
        Near.Equal(drifted.Drive.Trajectory.PoseAt(refined.Start), refined.PoseAt(refined.Start), 1e-9);
    }

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public void GravityOrElseTheWallsFlattenAWorldThatTheLidarSeesAsABowl(bool withImu)
    {
        const float Curvature = 4e-5f;
        var bent = Surveyed.Of(Straight, new(new(0, Curvature, 0), Vec3.Zero), withImu, sweep =>
        {
            for (int i = 0; i < sweep.Count; i++)
                sweep.Z[i] += Curvature / 2 * (sweep.X[i] * sweep.X[i] + sweep.Y[i] * sweep.Y[i]);
        });

        var refined = Refine(bent.Drive, withImu ? ImuOf(Straight, Straight.ReadImu()!) : null);

        Assert.InRange(bent.Error(refined), 0, bent.Error(bent.Drive.Trajectory) / 3);
    }

    [Fact]
    public void TheWorldIsLevelledByAnImuWithGapsAndKnocks()
    {
        var (truth, drive) = Surveyed.Block;
        var closed = LoopClosing.Run(drive, new()).Trajectory;
        var tilted = closed.Transformed(new(Rotation.Exp(new(0.004, -0.003, 0)), Vec3.Zero));
        var log = truth.ReadImu()!;
        ImuSample[] damaged = [.. log.Samples
            .Where(sample => sample.Time - truth.Start is not (> 5 and < 8 or > 30))
            .Select((sample, i) => i % 1500 == 700 ? sample with { SpecificForce = new(90 + i, 0, 0) } : sample)];

        var refined = Refine(new(drive.SubmapSet, tilted), ImuOf(truth, log with { Samples = damaged }));

        Near.Equal(Vec3.UnitZ, Surveyed.Block.Alignment(refined).Rotation * Vec3.UnitZ, 1.5e-3);
    }

    [Fact]
    public void AlongATunnelTheOdometryIsKept()
    {
        var tunnel = Surveyed.Of(Scenes.Tunnel(lengthMetres: 160));
        Assert.InRange(tunnel.Error(Refine(tunnel.Drive)), 0, 0.01);
    }

    [Fact]
    public void RoomsAndStairsGetSmallerVoxelsAndAreNotMadeWorse()
    {
        var indoor = Surveyed.Of(Scenes.Indoor().WithResolution(32, 256), new(new(2e-4, 0, 1e-3), new(0, 0, 1e-3)));
        var drive = indoor.Drive;

        var refined = Refine(new(drive.SubmapSet, LoopClosing.Run(drive, new()).Trajectory));

        Assert.Contains(drive.SubmapSet.Keyframes, keyframe => keyframe.CellMetres == 0.5);
        Near.Equal(Vec3.UnitZ, drive.Up, 0.03);
        Assert.InRange(indoor.Error(refined), 0, indoor.Error(drive.Trajectory));
    }

    [Fact]
    public void TheResultDoesNotDependOnTheThreads()
    {
        Knot[] With(int threads)
        {
            RunContext context = new() { Threads = threads };
            var drive = Surveyed.Block.Drive;
            return Refine(new(drive.SubmapSet, LoopClosing.Run(drive, context).Trajectory), null, context).Knots.ToArray();
        }
        Assert.Equal(With(1), With(5));
    }

    [Fact]
    public void ADriveOfOneKeyframeIsLeftAsItIs()
    {
        var brief = Surveyed.Of(Straight with { Seconds = 0.3 }, hasGravity: true);
        var trajectory = brief.Drive.Trajectory;

        Near.Equal(trajectory.PoseAt(trajectory.End), Refine(brief.Drive).PoseAt(trajectory.End), 1e-9);
        Near.Equal(
            trajectory.PoseAt(trajectory.End),
            Refine(brief.Drive, ImuOf(Straight, brief.Truth.ReadImu()!)).PoseAt(trajectory.End), 1e-9);
    }

    [Fact]
    public void CancellingStopsIt() =>
        Assert.Throws<OperationCanceledException>(() =>
            Refine(Surveyed.Block.Drive, null, new() { Cancellation = new(canceled: true) }));

    internal static CalibratedImu ImuOf(SimulatedDrive truth, ImuLog log) =>
        CalibratedImu.Of(
            log,
            new ImuCalibration { TimeOffsetSeconds = 0, ImuFromBody = truth.Imu!.ImuFromBody, AccelBias = truth.Imu.AccelBias });

    private static Trajectory Refine(Drive drive, CalibratedImu? imu = null, RunContext? context = null)
    {
        GlobalAlignment batch = new(drive, imu);
        batch.AlignPlanes(context ?? new());
        return batch.Result();
    }
}
