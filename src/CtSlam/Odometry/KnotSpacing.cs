using CtSlam.Inertial;

namespace CtSlam.Odometry;

/// <summary>Chooses the time between knots: the model's own, or less where the gyroscope shows quicker motion.</summary>
internal static class KnotSpacing
{
    /// <summary>What the curve may miss: 3 mm at 10 m, which is well under a lidar's noise.</summary>
    private const double MostMissedRadians = 3e-4;

    /// <summary>A curve follows waves of at least so many poses' worth of unknowns, a little over Nyquist's two.</summary>
    private const double PosesInWave = 2.5;

    private static readonly double[] Divisors = [1, 1.5, 2, 2.5];

    public static double For(OdometrySettings settings, PreparedImu? imu)
    {
        double own = settings.Model.KnotSpacingSeconds;
        if (settings.KnotSpacingSeconds is not null || imu is null)
            return settings.KnotSpacingSeconds ?? own;
        Vibration vibration = new(imu.Readings);
        double hertz = settings.Model.KnotSize / 6 / (PosesInWave * own);
        bool Follows(double divisor) => vibration.RadiansAbove(divisor * hertz) < MostMissedRadians;
        return own / Divisors.FirstOrDefault(Follows, Divisors[^1]);
    }
}
