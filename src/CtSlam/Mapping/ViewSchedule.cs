using CtSlam.Geometry;

namespace CtSlam.Mapping;

/// <summary>
/// Picks the sweeps of one lidar that are kept as depth views. Their number follows the distance travelled, not the time.
/// </summary>
internal sealed class ViewSchedule
{
    private const double SpacingMetres = 2, ShortestWaitSeconds = 0.45, StillMetres = 0.2, StillRadians = 0.2;

    /// <summary>A thinner sweep shows less, so up to three times as many are kept.</summary>
    private const int AmpleReturns = 20_000;

    private (Timestamp Time, Pose Pose)? last;
    private double waitSeconds = ShortestWaitSeconds;

    public bool Takes(Timestamp time, Pose worldFromLidar, int returns)
    {
        double movingSeconds = ShortestWaitSeconds * Math.Clamp((double)returns / AmpleReturns, 1.0 / 3, 1);
        if (last is (Timestamp lastTime, Pose lastPose))
        {
            Twist moved = worldFromLidar.Minus(lastPose);
            bool still = moved.Linear.Length < StillMetres && moved.Angular.Length < StillRadians;
            if (moved.Linear.Length < SpacingMetres && time - lastTime < (still ? waitSeconds : movingSeconds))
                return false;
            // The same rays again say little that is new.
            waitSeconds = still ? 1.3 * waitSeconds : ShortestWaitSeconds;
        }
        last = (time, worldFromLidar);
        return true;
    }
}
