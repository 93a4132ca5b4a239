using CtSlam.Geometry;

namespace CtSlam.Inertial;

/// <summary>
/// The weighted means over a short span: of the body's kinematics, their rate, and the readings. Both sides get the same
/// smoothing, because a trajectory from the lidar alone has good positions and noisy derivatives.
/// </summary>
internal sealed record MotionWindow(Kinematics Body, Kinematics Rate, ImuValues Read)
{
    private const double GyroSeconds = 0.3, AccelSeconds = 0.8;
    private const int MostWindows = 250;

    /// <summary>Hann windows that overlap by half, from the end backwards, where that sensor has readings.</summary>
    public static List<MotionWindow> Along(KinematicsTable table, ImuReadings readings, double offsetSeconds, bool gyro)
    {
        List<MotionWindow> windows = [];
        double span = table.Trajectory.End - table.Start;
        double seconds = Math.Min(Math.Max(gyro ? GyroSeconds : AccelSeconds, 4 * readings.PeriodSeconds), span / 2);
        for (int window = 0; window < MostWindows && (window + 2) * seconds / 2 <= span; window++)
        {
            Timestamp from = table.Trajectory.End - (window + 2) * seconds / 2;
            (Kinematics sum, Kinematics rateSum, ImuValues read, double total) = (default, default, default, 0);
            foreach (ref readonly ImuReading reading in readings.Between(from, from + seconds))
            {
                if (!double.IsFinite(gyro ? reading.GyroVariance : reading.AccelVariance))
                    continue;
                double weight = 1 - Math.Cos(2 * Math.PI * (reading.Time - from) / seconds);
                table.AddTo(ref sum, ref rateSum, reading.Time - table.Start + offsetSeconds, weight);
                (read, total) = (read + weight * reading.Value, total + weight);
            }
            if (total >= 0.8 * seconds / readings.PeriodSeconds)
                windows.Add(new(sum.Times(1 / total), rateSum.Times(1 / total), 1 / total * read));
        }
        return windows;
    }
}
