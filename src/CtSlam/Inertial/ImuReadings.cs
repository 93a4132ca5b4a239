using CtSlam.Geometry;
using CtSlam.Sensors;
using CtSlam.Solving;

namespace CtSlam.Inertial;

/// <summary>One or a few samples' mean. A sensor at its full scale has an infinite variance.</summary>
internal readonly record struct ImuReading(Timestamp Time, ImuValues Value, double GyroVariance, double AccelVariance)
{
    public bool IsWhole => double.IsFinite(GyroVariance + AccelVariance);
}

/// <summary>An IMU's samples made ready for a solver: at 40 to 130 Hz, each with the noise that its neighbours show.</summary>
internal sealed class ImuReadings
{
    private const double WantedPeriodSeconds = 0.01, LongestStepInPeriods = 3.5;
    private const int NoiseNeighbours = 30;
    private readonly ImuReading[] readings;

    private ImuReadings(ImuReading[] readings, double periodSeconds, double sampledEverySeconds) =>
        (this.readings, PeriodSeconds, SampledEverySeconds) = (readings, periodSeconds, sampledEverySeconds);

    public double PeriodSeconds { get; }

    /// <summary>The sensor's own period.</summary>
    public double SampledEverySeconds { get; }

    public ReadOnlySpan<ImuReading> All => readings;

    /// <summary>Takes at least two samples, and keeps their clock and units.</summary>
    public static ImuReadings From(IReadOnlyList<ImuSample> samples, Saturation saturation)
    {
        double period = TypicalPeriod(samples);
        int group = Math.Max(1, (int)Math.Round(WantedPeriodSeconds / period));
        List<ImuReading> means = new(samples.Count / group + 1);
        for (int first = 0, count; first < samples.Count; first += count)
        {
            ImuValues sum = default;
            double seconds = 0, gyro = 0, accel = 0;
            for (count = 0; count < group && first + count < samples.Count; count++)
            {
                ImuSample sample = samples[first + count];
                if (sample.Time - samples[first].Time > 2 * WantedPeriodSeconds)
                    break;
                (sum, seconds) = (sum + new ImuValues(sample.AngularVelocity, sample.SpecificForce),
                    seconds + (sample.Time - samples[first].Time));
                gyro = saturation.ClipsGyro(sample) ? double.PositiveInfinity : gyro;
                accel = saturation.ClipsAccel(sample) ? double.PositiveInfinity : accel;
            }
            means.Add(new(samples[first].Time + seconds / count, 1.0 / count * sum, gyro, accel));
        }
        ImuReadings readings = new(WithNoise([.. means]), group * period, period);
        return period > 2.5 * WantedPeriodSeconds
            ? readings.Subdivided((int)Math.Min(20, period / WantedPeriodSeconds / 1.25))
            : readings;
    }

    /// <summary>A log's readings as a calibration has them: repaired, in SI units and on the lidar's clock.</summary>
    public static ImuReadings From(ImuLog log, ImuCalibration calibration)
    {
        IReadOnlyList<ImuSample> samples = calibration.Repair.Apply(log.Samples);
        return From(samples, new Saturation(samples)).Corrected(calibration with { Repair = ImuRepair.None });
    }

    /// <summary>The same along a calibration's axes, in SI units and on the lidar's clock.</summary>
    public ImuReadings Corrected(ImuCalibration by) => new(
        Array.ConvertAll(readings, reading => new ImuReading(
            reading.Time + by.TimeOffsetSeconds,
            new(by.GyroScale * (by.Repair.GyroAxes * reading.Value.Gyro),
                by.AccelScale * (by.Repair.AccelAxes * reading.Value.Accel)),
            by.GyroScale * by.GyroScale * reading.GyroVariance,
            by.AccelScale * by.AccelScale * reading.AccelVariance)),
        PeriodSeconds,
        SampledEverySeconds);

    /// <summary>Those of a span, as an IMU would give them if time ran backwards about an instant.</summary>
    public ImuReadings Mirrored(Timestamp from, Timestamp to, Timestamp pivot) => new(
        [.. Between(from, to).ToArray().Reverse().Select(reading => reading with
        {
            Time = pivot + (pivot - reading.Time),
            Value = reading.Value with { Gyro = -reading.Value.Gyro },
        })],
        PeriodSeconds,
        SampledEverySeconds);

    /// <summary>Those from one time up to, but not at, another.</summary>
    public ReadOnlySpan<ImuReading> Between(Timestamp from, Timestamp to) => readings.AsSpan(FirstFrom(from)..FirstFrom(to));

    /// <summary>Whether readings surround the span, with no gap and none clipped.</summary>
    public bool IsUnbroken(Timestamp from, Timestamp to)
    {
        int first = FirstFrom(from) - 1, last = FirstFrom(to);
        if (first < 0 || last >= readings.Length)
            return false;
        for (int i = first; i <= last; i++)
        {
            if (!readings[i].IsWhole || i > first && IsGapBefore(i))
                return false;
        }
        return true;
    }

    public bool IsGapBefore(int index) =>
        readings[index].Time - readings[index - 1].Time > Math.Max(0.04, LongestStepInPeriods * PeriodSeconds);

    /// <summary>
    /// Spreads each slow reading over its interval, with no more weight in all. Compared at single instants, an IMU as slow as
    /// the lidar would meet the same phase of every sweep, and take the trajectory's ripple there for its own bias.
    /// </summary>
    private ImuReadings Subdivided(int parts)
    {
        List<ImuReading> spread = new(parts * readings.Length);
        for (int i = 1; i < readings.Length; i++)
        {
            (ImuReading a, ImuReading b) = (readings[i - 1], readings[i]);
            for (int part = 0; part < (IsGapBefore(i) ? 1 : parts); part++)
            {
                double share = (double)part / parts;
                spread.Add(new(
                    a.Time + share * (b.Time - a.Time),
                    (1 - share) * a.Value + share * b.Value,
                    parts * Math.Max(a.GyroVariance, b.GyroVariance),
                    parts * Math.Max(a.AccelVariance, b.AccelVariance)));
            }
        }
        return new([.. spread], PeriodSeconds / parts, SampledEverySeconds);
    }

    private int FirstFrom(Timestamp time) => Bisection.First(readings.Length, index => readings[index].Time >= time);

    /// <summary>Taken over runs of samples, since some drivers stamp them in bursts.</summary>
    private static double TypicalPeriod(IReadOnlyList<ImuSample> samples)
    {
        int run = Math.Min(20, samples.Count / 2), stride = 1 + samples.Count / 1000;
        List<double> periods = [];
        for (int i = 0; i + run < samples.Count; i += stride)
            periods.Add((samples[i + run].Time - samples[i].Time) / run);
        return Median.Of(periods);
    }

    /// <summary>
    /// A fourth difference removes smooth motion and leaves 70 times the variance of the noise and the vibration.
    /// </summary>
    private static ImuReading[] WithNoise(ImuReading[] readings)
    {
        double[] gyro = new double[readings.Length + 1], accel = new double[readings.Length + 1];
        for (int i = 0; i < readings.Length; i++)
        {
            int at = Math.Clamp(i - 2, 0, Math.Max(0, readings.Length - 5));
            ImuValues difference = readings.Length < 5
                ? default
                : readings[at].Value + readings[at + 4].Value + 6 * readings[at + 2].Value
                - 4 * (readings[at + 1].Value + readings[at + 3].Value);
            (gyro[i + 1], accel[i + 1]) =
                (gyro[i] + difference.Gyro.LengthSquared, accel[i] + difference.Accel.LengthSquared);
        }
        for (int i = 0; i < readings.Length; i++)
        {
            int from = Math.Max(0, i - NoiseNeighbours), to = Math.Min(readings.Length, i + NoiseNeighbours);
            double scale = 1.0 / (3 * 70 * (to - from));
            readings[i] = readings[i] with
            {
                GyroVariance = readings[i].GyroVariance + scale * (gyro[to] - gyro[from]),
                AccelVariance = readings[i].AccelVariance + scale * (accel[to] - accel[from]),
            };
        }
        return readings;
    }
}
