using CtSlam.Geometry;

namespace CtSlam.Inertial;

/// <summary>How far to trust a reading: by its own noise, but no further than readings have lately fitted.</summary>
internal sealed class ImuWeights(double periodSeconds)
{
    private const double MemorySeconds = 2;

    /// <summary>
    /// Noise densities in rad/s and m/s² per √Hz that even a perfect IMU is given, for the trajectory model's own errors.
    /// </summary>
    private const double LeastGyroDensity = 1e-4, LeastAccelDensity = 1e-3;

    /// <summary>Axes are not quite square or linear, so large readings are trusted a little less.</summary>
    private const double ScaleError = 0.001;

    /// <summary>
    /// Errors that last count for more than their size: they add up over this long as white noise of a greater variance would.
    /// </summary>
    private const double LastingSeconds = 0.2;

    private double gyroMisfit, accelMisfit;
    private ImuValues meanError;

    public double GyroVariance(in ImuReading reading) =>
        Variance(reading.GyroVariance, gyroMisfit, LeastGyroDensity, reading.Value.Gyro);

    public double AccelVariance(in ImuReading reading) =>
        Variance(reading.AccelVariance, accelMisfit, LeastAccelDensity, reading.Value.Accel);

    /// <summary>Takes the error that a marginalised reading was left with.</summary>
    public void Learn(in ImuReading reading, in ImuValues error)
    {
        if (!reading.IsWhole)
            return;
        double share = Math.Min(1, periodSeconds / MemorySeconds);
        double gain = Math.Min(1, periodSeconds / LastingSeconds);
        meanError += gain * (error - meanError);
        double Misfit(Vec3 own, Vec3 mean) => Math.Max(own.LengthSquared, (2 - gain) / gain * mean.LengthSquared) / 3;
        gyroMisfit += share * (Math.Min(Misfit(error.Gyro, meanError.Gyro), 25 * GyroVariance(reading)) - gyroMisfit);
        accelMisfit += share * (Math.Min(Misfit(error.Accel, meanError.Accel), 25 * AccelVariance(reading)) - accelMisfit);
    }

    private double Variance(double noise, double misfit, double leastDensity, Vec3 value) =>
        Math.Max(noise, misfit) + leastDensity * leastDensity / periodSeconds + ScaleError * ScaleError * value.LengthSquared;
}
