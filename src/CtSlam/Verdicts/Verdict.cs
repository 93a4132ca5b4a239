using CtSlam.Inertial;
using CtSlam.Odometry;
using CtSlam.Sensors;
using CtSlam.Trajectories;

namespace CtSlam.Verdicts;

/// <summary>Where a finished trajectory is in doubt, by evidence that was not used to make it.</summary>
internal static class Verdict
{
    /// <summary>Loops and fixes spread their corrections thinly; in half a second, so much tears the map.</summary>
    private const double MostBendMetres = 0.75, MostBendRadians = 0.05;

    /// <summary>The odometry's weak spans and those that the finished trajectory shows, in order of time.</summary>
    public static List<WeakSpan> SpansOf(Trajectory finished, OdometryResult odometry, ImuLog? log)
    {
        List<WeakSpan> spans = [.. odometry.WeakSpans];
        IEnumerable<WeakSpan> inertial = odometry.Imu is ImuCalibration imu && log is not null
            ? new InertialCheck(finished, ImuReadings.From(log, imu), imu, odometry).Spans()
            : [];
        // A span that is lost already needs no second cause, unless a ride explains it.
        foreach (WeakSpan span in inertial.Concat(Torn(finished, odometry)).OrderBy(span => span.Trusted))
        {
            if (span.Cause == InertialCheck.Carried)
                spans.RemoveAll(known => span.Start <= known.Start && known.End <= span.End);
            if (span.Cause == InertialCheck.Carried
                || !spans.Exists(known => !known.Trusted && known.Overlaps(span.Start, span.End)))
                spans.Add(span);
        }
        return [.. spans.OrderBy(span => span.Start)];
    }

    /// <summary>Where a later stage moved two sweeps apart that had confirmed each other.</summary>
    private static IEnumerable<WeakSpan> Torn(Trajectory finished, OdometryResult odometry) =>
        from check in odometry.CrossChecks
        where check.Doubt < 0 && finished.Covers(check.From) && finished.Covers(check.To)
            && !odometry.WeakSpans.Any(span => span.Overlaps(check.From, check.To))
        let bend = (finished.PoseAt(check.From).Inverse() * finished.PoseAt(check.To)).Minus(check.EarlierFromLater)
        where bend.Linear.Length > MostBendMetres || bend.Angular.Length > MostBendRadians
        select new WeakSpan(check.From, check.To, "a loop or a fix bent the trajectory further than the sweeps allow", false);
}
