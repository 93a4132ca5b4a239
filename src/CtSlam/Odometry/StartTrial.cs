using CtSlam.Execution;
using CtSlam.Geometry;
using CtSlam.Inertial;
using CtSlam.Registration;

namespace CtSlam.Odometry;

/// <summary>The cross-checks of the first few seconds, as they are tracked from one start.</summary>
internal sealed record StartTrial(IReadOnlyList<CrossCheck> Checks)
{
    public const int Sweeps = 42;

    private double Doubt => Checks.Sum(check => check.Doubt);

    /// <summary>Whether the first and the last of the sweeps that a start was found from confirm it.</summary>
    public static bool IsPlainlyRight(Start start, List<PatchedSweep> sweeps)
    {
        Pose WorldFromLidar(Timestamp time) => start.Guess(time).Pose;
        if (sweeps.Count < 2 || sweeps[0].Patches.IsEmpty || sweeps[^1].Patches.IsEmpty)
            return true;
        using FreeSpace views = new(mostViews: 2);
        Witness WitnessOf(PatchedSweep sweep)
        {
            views.Add(sweep, WorldFromLidar);
            return new(sweep, WorldFromLidar, views.Newest);
        }
        using Witness first = WitnessOf(sweeps[0]), last = WitnessOf(sweeps[^1]);
        return CrossCheck.Of(first, last, WorldFromLidar(first.Time).Inverse() * WorldFromLidar(last.Time)).Doubt
            <= CrossCheck.LeastDoubt;
    }

    /// <summary>The sweeps stay the caller's.</summary>
    public static StartTrial Of(
        Start start, List<PatchedSweep> sweeps, PreparedImu? imu, OdometrySettings settings, RunContext context)
    {
        CrossChecker checker = new();
        Rig rig = Rig.Of([Pose.Identity], imu?.StartingAt(sweeps[0].Middle, start.Guess(sweeps[0].Middle).Pose));
        SlidingWindow.Track(sweeps, start, rig, settings, context, checker.Add);
        checker.Forget();
        return new(checker.Checks);
    }

    /// <summary>The velocity in the lidar's frame that most of the rivals agree on; null if none leads.</summary>
    public Vec3? RivalVelocity()
    {
        Vec3[] rivals = [.. Checks.Where(check => check.Doubt > 0 && check.RivalShift != Vec3.Zero)
            .Select(check => check.RivalVelocity())];
        return rivals.Length == 0 ? null : rivals.MinBy(one => rivals.Sum(other => (other - one).Length));
    }

    public bool Beats(StartTrial other) => Doubt < other.Doubt - CrossCheck.RefutingDoubt;
}
