using CtSlam.Execution;
using CtSlam.Formats.Reading;
using CtSlam.Geometry;
using CtSlam.Inertial;
using CtSlam.Sensors;

namespace CtSlam.Formats.Inspection;

/// <summary>
/// What a recording holds of one IMU. A run settles units and clock against the lidar; this is what shows without one.
/// </summary>
internal sealed record ImuFacts(string Name, int Samples, int SamplesChecked, Pose? ImuFromBody)
{
    public const string MetresPerSecondSquared = "m/s2", Gravities = "g", RadiansPerSecond = "rad/s", DegreesPerSecond = "deg/s";

    /// <summary>Over 500 degrees a second, were it in radians: nothing that carries a lidar keeps that up.</summary>
    private const double ImplausibleRate = 9;

    public Cadence? Cadence { get; init; }

    /// <summary>Null if the median acceleration is near neither gravity's value nor 1.</summary>
    public string? AccelUnit { get; init; }

    public string GyroUnit { get; init; } = RadiansPerSecond;

    /// <summary>The very last sample's time, if all were read.</summary>
    public Timestamp? Last => SamplesChecked == Samples ? Cadence?.Last : null;

    public double MedianAcceleration { get; init; }

    public int ClippedSamples { get; init; }

    /// <param name="name">Its topic or file.</param>
    /// <param name="total">The number of samples in all.</param>
    /// <param name="samples">Those that were read, cleaned.</param>
    /// <param name="imuFromBody">Its mounting, if stated.</param>
    public static ImuFacts Of(string name, int total, List<ImuSample> samples, Pose? imuFromBody)
    {
        double acceleration = Spans.Median(samples.Select(sample => sample.SpecificForce.Length)) ?? 0;
        Saturation saturation = new(samples);
        return new(name, total, samples.Count, imuFromBody)
        {
            Cadence = Cadence.Of([.. samples.Select(sample => sample.Time)]),
            MedianAcceleration = acceleration,
            AccelUnit = acceleration is > 7 and < 15
                ? MetresPerSecondSquared
                : acceleration is > 0.7 and < 1.5 ? Gravities : null,
            GyroUnit = samples.Count(sample => sample.AngularVelocity.Length > ImplausibleRate) > 0.01 * samples.Count
                ? DegreesPerSecond
                : RadiansPerSecond,
            ClippedSamples = samples.Count(sample => saturation.ClipsGyro(sample) || saturation.ClipsAccel(sample)),
        };
    }

    /// <summary>Says what looks wrong. The lidar's span is given only where both it and this IMU's are known in full.</summary>
    public void Warn(Cadence? lidar, RunContext context)
    {
        if (Cadence is null)
            return;
        if (AccelUnit == Gravities)
            context.Warn($"{Name}: accelerations are in g; a run scales them to m/s².");
        if (AccelUnit is null)
            context.Warn($"{Name}: the median acceleration, {Words.Number(MedianAcceleration)}, is gravity in no usual unit.");
        if (GyroUnit == DegreesPerSecond)
            context.Warn(
                $"{Name}: rates look like degrees a second (deg/s); a run checks them against the lidar and scales them.");
        if (ClippedSamples > 0)
            context.Warn($"{Name}: the IMU is saturated: {Words.Count(ClippedSamples, "sample")} clipped, and left out.");
        if (Cadence.DescribeGaps() is string gaps)
            context.Warn($"{Name}: the IMU has {gaps}.");
        if (lidar is not null)
            WarnOfSpan(Cadence, lidar, context);
    }

    private void WarnOfSpan(Cadence imu, Cadence lidar, RunContext context)
    {
        const double ToleranceSeconds = 0.5;
        (double late, double early) = (imu.First - lidar.First, lidar.Last - imu.Last);
        string spans = $"IMU {Words.Number(imu.First.Seconds)} to {Words.Number(imu.Last.Seconds)}, "
            + $"lidar {Words.Number(lidar.First.Seconds)} to {Words.Number(lidar.Last.Seconds)}";
        if ((late > ToleranceSeconds && early < -ToleranceSeconds) || (early > ToleranceSeconds && late < -ToleranceSeconds))
            context.Warn($"{Name}: the IMU may be on another clock ({spans}); a run looks for the offset.");
        else if (late > ToleranceSeconds || early > ToleranceSeconds)
            context.Warn($"{Name}: the IMU {(early > ToleranceSeconds ? "stops before" : "starts after")} the lidar ({spans}).");
    }
}
