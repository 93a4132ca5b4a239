using CtSlam.Execution;
using CtSlam.Geometry;
using CtSlam.Odometry;
using CtSlam.Places;
using CtSlam.Refinement;
using CtSlam.Simulation;
using CtSlam.Trajectories;

namespace CtSlam.Tests.Odometry;

/// <summary>A lost track is said to be lost, goes nowhere, and is put right where the place is seen again.</summary>
public class LostTrackTests
{
    [Theory, InlineData(false), InlineData(true)]
    public void ALidarThatIsCoveredAsItBrakesDoesNotRunAway(bool useImu)
    {
        var braking = Scenes.HardBraking();
        var drive = braking with { Seconds = 22, Path = seconds => braking.Path(Math.Min(seconds, 5)) };
        var result = Tracked.Run(drive, new() { UseImu = useImu }, Covered(drive, 1, 20)).Result;

        // Coasting on at the last speed would end 300 m away.
        double Way(Func<Timestamp, Pose> path) => path(result.SweepTimes[^1]).Minus(path(result.SweepTimes[0])).Linear.Length;
        Assert.Equal(Way(drive.PoseAt), Way(result.Trajectory.PoseAt), 15.0);
        Assert.Contains(result.WeakSpans, span => !span.Trusted && span.End - span.Start > 18);
        Assert.Equal(drive.SweepTimes, result.SweepTimes);
    }

    [Theory, InlineData(false), InlineData(true)]
    public void PiecesAreJoinedWhereTheyShareAPlace(bool useImu)
    {
        var drive = Scenes.Block();
        KeyframeBuilder keyframes = new();
        RunContext context = new() { Threads = 1 };
        var result = LidarOdometry.Run(Covered(drive, 11, 14.5), new() { UseImu = useImu }, context, keyframes.Add);

        var joined =
            LoopClosing.Run(new(SubmapSet.Of(keyframes.Finish(), result, context), result.Trajectory), context).Trajectory;

        double Error(Trajectory trajectory) => result.SweepTimes
            .Where(time => time - drive.Start is < 10.5 or > 16)
            .Max(time => (trajectory.PoseAt(result.SweepTimes[0]).Inverse() * trajectory.PoseAt(time))
                .Minus(drive.PoseAt(result.SweepTimes[0]).Inverse() * drive.PoseAt(time)).Linear.Length);
        Assert.InRange(Error(result.Trajectory), 2, 500);
        Assert.InRange(Error(joined), 0, 0.25);
    }

    /// <summary>Between two times, only a few stray returns get through.</summary>
    private static Altered Covered(SimulatedDrive drive, double fromSeconds, double toSeconds) => new(drive)
    {
        Edit = sweep =>
        {
            if (sweep.Middle - drive.Start > fromSeconds && sweep.Middle - drive.Start < toSeconds)
                sweep.Truncate(12);
        },
    };
}
