using CtSlam.Geometry;
using CtSlam.Trajectories;

namespace CtSlam.Inertial;

/// <summary>Finds where an IMU that was calibrated at the start of a drive no longer agrees with a trajectory.</summary>
internal static class ImuAudit
{
    private const int WindowSteps = 40, FewestWindows = 2, LongestPauseWindows = 3;
    private const double WindowSeconds = WindowSteps * RateTable.StepSeconds;

    /// <summary>
    /// In rad/s: more than a bias drifts and the lidar jitters; and the shares of the rate that a scale may be off.
    /// </summary>
    private const double MostMeanRateError = 0.015, MostRateError = 0.04, MeanRateShare = 0.04, RateShare = 0.2;

    /// <summary>In m/s², and as a share of the body's own acceleration: what a tilting map and a scale leave.</summary>
    private const double MostAccelError = 0.4, AccelShare = 0.1, GravityGain = 0.1;

    /// <summary>
    /// A lift or a ferry moves the lidar's whole world too, but the speed that it gains is small, or lost again.
    /// </summary>
    private const double MostHiddenMetresPerSecond = 4;

    /// <summary>The spans, on the lidar's clock. Only windows that <paramref name="judges"/> accepts are looked at.</summary>
    public static List<ImuSpan> Along(Trajectory trajectory, PreparedImu imu, Func<Timestamp, Timestamp, bool> judges)
    {
        (RateTable body, RateTable gyro) = (RateTable.Of(trajectory), RateTable.Of(imu.Readings));
        Timestamp TimeOf(int window) => trajectory.Start + window * WindowSeconds;
        List<int> turning = [], pushing = [];
        (Vec3? gravity, Vec3 hiddenVelocity) = (null, Vec3.Zero);
        for (int window = 0; (window + 1) * WindowSteps <= body.Means.Length; window++)
        {
            if (!judges(TimeOf(window), TimeOf(window + 1)))
                continue;
            if (RatesDisagree(body, gyro, window * WindowSteps, imu.Calibration))
                turning.Add(window);
            if (window == 0 || GravityAround(TimeOf(window), trajectory, imu) is not (Vec3 seen, double accelerating))
                continue;
            Vec3 error = seen - (gravity ??= seen);
            if (error.Length < MostAccelError + AccelShare * accelerating)
            {
                gravity += GravityGain * error;
                continue;
            }
            pushing.Add(window);
            hiddenVelocity += WindowSeconds * (trajectory.PoseAt(TimeOf(window)).Rotation.Inverse() * error);
        }

        // The windows on either side hold the beginning and the end of the fault.
        IEnumerable<ImuSpan> Spans(List<int> windows, string sensor) => Runs(windows).Select(run =>
            new ImuSpan(TimeOf(run.First - 1), TimeOf(run.Last + 3), Blaming(sensor)));
        return [.. Spans(turning, "gyroscope"),
            .. Spans(hiddenVelocity.Length > MostHiddenMetresPerSecond ? [.. pushing.Except(turning)] : [], "accelerometer")];
    }

    /// <summary>Those spans of <see cref="Along"/> in which the gyroscope disagrees.</summary>
    public static IEnumerable<ImuSpan> Turning(Trajectory trajectory, PreparedImu imu) =>
        Along(trajectory, imu, (_, _) => true).Where(span => span.Cause == Blaming("gyroscope"));

    private static string Blaming(string sensor) => $"its {sensor} disagrees with the lidar, which fits well without it";

    private static bool RatesDisagree(RateTable body, RateTable gyro, int first, ImuCalibration calibration)
    {
        (Vec3 sum, double squares, double rates) = (Vec3.Zero, 0, 0);
        for (int step = first; step < first + WindowSteps; step++)
        {
            Vec3 error = gyro.At(step + (body.Start - gyro.Start) / RateTable.StepSeconds) - calibration.GyroBias
                - calibration.ImuFromBody.Rotation * body.Means[step];
            (sum, squares, rates) = (sum + error, squares + error.LengthSquared, rates + body.Means[step].LengthSquared);
        }
        double rate = Math.Sqrt(rates / WindowSteps);
        return sum.Length / WindowSteps > MostMeanRateError + MeanRateShare * rate
            || Math.Sqrt(squares / WindowSteps) > MostRateError + RateShare * rate;
    }

    private static (Vec3 Gravity, double Accelerating)? GravityAround(Timestamp time, Trajectory trajectory, PreparedImu imu) =>
        imu.Readings.IsUnbroken(time - WindowSeconds, time + WindowSeconds)
        && MeanMotion.Around(time, WindowSeconds, trajectory, imu.Readings, imu.Calibration.State) is MeanMotion mean
            ? (mean.Acceleration - mean.Force, mean.Acceleration.Length)
            : null;

    private static IEnumerable<(int First, int Last)> Runs(List<int> windows)
    {
        for (int first = 0, end; first < windows.Count; first = end)
        {
            for (end = first + 1; end < windows.Count && windows[end] - windows[end - 1] <= LongestPauseWindows + 1;)
                end++;
            if (end - first >= FewestWindows)
                yield return (windows[first], windows[end - 1]);
        }
    }
}
