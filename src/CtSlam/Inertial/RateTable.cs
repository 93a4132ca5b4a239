using CtSlam.Geometry;
using CtSlam.Trajectories;

namespace CtSlam.Inertial;

/// <summary>Rates of turn at even steps, averaged to take out the lidar's jitter and the IMU's vibration.</summary>
/// <param name="Start">Where the first mean begins.</param>
/// <param name="Means">Not finite where there are no usable readings.</param>
internal sealed record RateTable(Timestamp Start, Vec3[] Means)
{
    public const double StepSeconds = 0.025;
    private const int StepsInMean = 8;

    public static RateTable Of(ImuReadings readings)
    {
        ReadOnlySpan<ImuReading> all = readings.All;
        // A stray stamp years ahead must not size the table.
        Vec3[] rates = new Vec3[(int)Math.Min((all[^1].Time - all[0].Time) / StepSeconds,
            4 * all.Length * Math.Max(1, readings.PeriodSeconds / StepSeconds))];
        for (int k = 0, i = 1; k < rates.Length; k++)
        {
            Timestamp time = all[0].Time + k * StepSeconds;
            while (all[i].Time < time)
                i++;
            double share = (time - all[i - 1].Time) / (all[i].Time - all[i - 1].Time);
            bool usable = !readings.IsGapBefore(i) && double.IsFinite(all[i - 1].GyroVariance + all[i].GyroVariance);
            rates[k] = (usable ? 1 : double.NaN) * ((1 - share) * all[i - 1].Value.Gyro + share * all[i].Value.Gyro);
        }
        return Averaged(all[0].Time, rates);
    }

    public static RateTable Of(Trajectory trajectory) => Averaged(
        trajectory.Start,
        [.. Enumerable.Range(0, (int)((trajectory.End - trajectory.Start) / StepSeconds))
            .Select(k => trajectory.MotionAt(trajectory.Start + k * StepSeconds).Velocity.Angular)]);

    /// <summary>Between the steps; not finite outside the table.</summary>
    public Vec3 At(double step)
    {
        if (!(step >= 0 && step < Means.Length - 1))
            return new(double.NaN, 0, 0);
        int before = (int)step;
        return Means[before] + (step - before) * (Means[before + 1] - Means[before]);
    }

    private static RateTable Averaged(Timestamp start, Vec3[] rates)
    {
        Vec3[] means = new Vec3[Math.Max(0, rates.Length - StepsInMean + 1)];
        for (int k = 0; k < means.Length; k++)
        {
            for (int i = 0; i < StepsInMean; i++)
                means[k] += rates[k + i] / StepsInMean;
        }
        return new(start, means);
    }
}
