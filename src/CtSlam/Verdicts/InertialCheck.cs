using CtSlam.Geometry;
using CtSlam.Inertial;
using CtSlam.Odometry;
using CtSlam.Solving;
using CtSlam.Trajectories;

namespace CtSlam.Verdicts;

/// <summary>Holds a finished trajectory against the IMU all along, and says which is wrong where they disagree.</summary>
internal sealed class InertialCheck(Trajectory trajectory, ImuReadings readings, ImuCalibration imu, OdometryResult odometry)
{
    public const string Carried = "the IMU felt a motion that the lidar did not see, as in a lift or on a ferry";

    private const double StepSeconds = 0.5, HalfWindowSeconds = 0.75, ReferenceSeconds = 20;

    /// <summary>In m/s², and as a share of the body's own acceleration: what a tilting map and a scale leave.</summary>
    private const double LeastError = 0.25, ErrorShare = 0.1;

    /// <summary>Times the median error: a shaken or slow IMU is given more room.</summary>
    private const double ErrorSpread = 5;

    /// <summary>In m/s²: the worst that consumer accelerometers' data sheets state is about 0.1 g.</summary>
    private const double MostBias = 1.2;

    /// <summary>In m/s² within so many seconds: a hundred times a bias's random walk.</summary>
    private const double MostBiasChange = 0.4, BiasChangeSeconds = 10;

    /// <summary>A hidden motion counts from this far, and is taken to end within this long.</summary>
    private const double LeastHiddenMetres = 0.5, LongestRideSeconds = 120;

    /// <summary>With more conflict than this, the cross-checks would not notice a slip of some decimetres.</summary>
    private const double MostVouchingConflict = 0.2;

    /// <summary>A lidar whose mean range is no more may be inside something that moves.</summary>
    private const double CabinMetres = 2.5;

    public IEnumerable<WeakSpan> Spans()
    {
        List<Miss> misses = Misses();
        for (int first = 0, end; first < misses.Count; first = end)
        {
            (end, Vec3 metres, bool ends) = Ride(misses, first);
            (Timestamp from, Timestamp to) = (misses[first].Time - HalfWindowSeconds, misses[end - 1].Time + HalfWindowSeconds);
            if (metres.Length < LeastHiddenMetres)
                continue;
            yield return CabinAround(from, to) is (Timestamp entered, Timestamp exited)
                ? new(entered < from ? entered : from, exited > to ? exited : to, Carried, Trusted: false)
                : ends && metres.Length > 2 * LeastHiddenMetres && IsVouchedFor(from, to)
                    ? new(from, to, Carried, Trusted: false)
                    : Blame(from, to, "the accelerometer disagrees with the trajectory");
        }
        PreparedImu prepared = new(imu with { TimeOffsetSeconds = 0 }, readings, [], MotionMatched: true);
        foreach (ImuSpan span in ImuAudit.Turning(trajectory, prepared))
            yield return Blame(span.From, span.To, "the gyroscope disagrees with the trajectory");
        if (odometry.Fits.Where(fit => fit.ImuBias.Accel.Length > MostBias).ToList() is [SweepFit earliest, .., SweepFit latest])
            yield return Blame(earliest.Time, latest.Time, "the accelerometer would need a bias that no accelerometer has");
        // A bias that is only now being learnt moves too, which is no fault where the sweeps confirm the trajectory.
        if (BiasRunaway() is (Timestamp left, Timestamp last) && !IsVouchedFor(left, last))
            yield return Blame(left, last, "the accelerometer's bias would have to change faster than any does");
    }

    /// <summary>
    /// Follows the velocity that the IMU gains unseen, from one miss on. A ride ends where that is lost again; if it never is,
    /// only the misses in a row count.
    /// </summary>
    private static (int End, Vec3 Metres, bool Ends) Ride(List<Miss> misses, int first)
    {
        (Vec3 velocity, Vec3 metres, double fastest) = (default, default, 0);
        (int End, Vec3 Metres, bool Ends)? inARow = null;
        for (int i = first; i < misses.Count && misses[i].Time - misses[first].Time < LongestRideSeconds; i++)
        {
            velocity += StepSeconds * misses[i].Acceleration;
            metres += StepSeconds * velocity;
            fastest = Math.Max(fastest, velocity.Length);
            double pauseSeconds = i + 1 < misses.Count ? misses[i + 1].Time - misses[i].Time - StepSeconds : ReferenceSeconds;
            if (pauseSeconds < StepSeconds / 2)
                continue;
            if (velocity.Length < fastest / 3)
                return (i + 1, metres, true);
            inARow ??= (i + 1, metres, false);
            metres += pauseSeconds * velocity;
        }
        return inARow ?? (misses.FindLastIndex(miss => miss.Time - misses[first].Time < LongestRideSeconds) + 1, metres, false);
    }

    /// <summary>Force and acceleration differ by gravity, so a miss is where that difference strays from its median.</summary>
    private List<Miss> Misses()
    {
        List<(Timestamp Time, Vec3 Up, double Accelerating)> seen = [];
        InertialState state = imu.State;
        Timestamp last = trajectory.End - HalfWindowSeconds;
        for (Timestamp time = trajectory.Start + HalfWindowSeconds; time < last; time += StepSeconds)
        {
            (Timestamp from, Timestamp to) = (time - HalfWindowSeconds, time + HalfWindowSeconds);
            if (!readings.IsUnbroken(from, to))
                continue;
            MeanMotion mean = MeanMotion.Around(time, HalfWindowSeconds, trajectory, readings, state);
            seen.Add((time, mean.Force - mean.Acceleration, mean.Acceleration.Length));
        }
        int reach = (int)(ReferenceSeconds / StepSeconds);
        Vec3[] errors = [.. seen.Select((one, i) =>
        {
            List<(Timestamp, Vec3 Up, double)> near = seen[Math.Max(0, i - reach)..Math.Min(seen.Count, i + reach)];
            double Along(int axis) => Median.Of(near.Select(other => other.Up[axis]));
            return one.Up - new Vec3(Along(0), Along(1), Along(2));
        })];
        double least = Math.Max(LeastError, ErrorSpread * (Median.Lower(errors.Select(error => error.Length)) ?? 0));
        return [.. seen.Zip(errors).Where(pair => pair.Second.Length > least + ErrorShare * pair.First.Accelerating)
            .Select(pair => new Miss(pair.First.Time, pair.Second))];
    }

    /// <summary>The first span in which the estimated bias changes too fast, as it does when it hides a wrong speed.</summary>
    private (Timestamp From, Timestamp To)? BiasRunaway()
    {
        IReadOnlyList<SweepFit> fits = odometry.Fits;
        (Timestamp From, Timestamp To)? span = null;
        for (int i = 0, earlier = 0; i < fits.Count && (span is null || fits[i].Time - span.Value.To < BiasChangeSeconds); i++)
        {
            while (fits[i].Time - fits[earlier].Time > BiasChangeSeconds)
                earlier++;
            if ((fits[i].ImuBias.Accel - fits[earlier].ImuBias.Accel).Length > MostBiasChange)
                span = (span?.From ?? fits[earlier].Time, fits[i].Time);
        }
        return span;
    }

    private WeakSpan Blame(Timestamp from, Timestamp to, string disagreement) => IsVouchedFor(from, to)
        ? new(from, to, $"{disagreement}; the sweeps confirm the trajectory, so the IMU or its clock is at fault", Trusted: true)
        : new(from, to, $"{disagreement}, and the sweeps do not show which is right", Trusted: false);

    /// <summary>Whether the lidar held the trajectory by itself, and its cross-checks confirm that.</summary>
    private bool IsVouchedFor(Timestamp from, Timestamp to) =>
        !odometry.WeakSpans.Any(span => span.Overlaps(from, to) && (span.LeansOnImu || !span.Trusted))
        && ChecksIn(from, to).Sum(check => check.Doubt) < 0
        && ChecksIn(from, to).Average(check => check.IsLeast ? 1.0 : 0) > 0.5
        && Median.Lower(ChecksIn(from, to).Select(check => check.Conflict)) < MostVouchingConflict;

    /// <summary>The whole stay in a cabin that a span touches; null if it touches none.</summary>
    private (Timestamp Entered, Timestamp Left)? CabinAround(Timestamp from, Timestamp to)
    {
        static bool IsInside(CrossCheck check) => check.ReachMetres < CabinMetres;
        if (ChecksIn(from, to).FirstOrDefault(IsInside) is not CrossCheck inside)
            return null;
        return (odometry.CrossChecks.LastOrDefault(check => check.To < inside.To && !IsInside(check))?.To ?? trajectory.Start,
            odometry.CrossChecks.FirstOrDefault(check => check.To > inside.To && !IsInside(check))?.To ?? trajectory.End);
    }

    private IEnumerable<CrossCheck> ChecksIn(Timestamp from, Timestamp to) =>
        odometry.CrossChecks.Where(check => check.From < to && from < check.To);

    /// <summary>What the IMU felt beyond the trajectory's own acceleration, in the world.</summary>
    private readonly record struct Miss(Timestamp Time, Vec3 Acceleration);
}
