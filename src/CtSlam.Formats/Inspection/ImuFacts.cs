using CtSlam.Execution;
using CtSlam.Formats.Reading;
using CtSlam.Geometry;
using CtSlam.Inertial;
using CtSlam.Sensors;
using CtSlam.Solving;

namespace CtSlam.Formats.Inspection;

/// <summary>
/// What a recording holds of one IMU. A run settles units and clock against the lidar; this is what shows without one.
/// </summary>
internal sealed record ImuFacts(string Name, int Samples, int SamplesChecked, Pose? ImuFromBody)
{
    public const string MetresPerSecondSquared = "m/s2", RadiansPerSecond = "rad/s", DegreesPerSecond = "deg/s";

    /// <summary>Over 500 degrees a second, were it in radians: nothing that carries a lidar keeps that up.</summary>
    private const double ImplausibleRate = 9;

    public Cadence? Cadence { get; init; }

    /// <summary>Null if the median acceleration is not gravity in any unit.</summary>
    public string? AccelUnit { get; init; }

    public string GyroUnit { get; init; } = RadiansPerSecond;

    /// <summary>The very last sample's time, if all were read.</summary>
    public Timestamp? Last => SamplesChecked == Samples ? Cadence?.Last : null;

    public double MedianAcceleration { get; init; }

    /// <summary>Swapped sensors and frozen spans.</summary>
    public ImuRepair Repair { get; init; } = ImuRepair.None;

    public int ClippedSamples { get; init; }

    /// <param name="name">Its topic or file.</param>
    /// <param name="total">The number of samples in all.</param>
    /// <param name="samples">Those that were read, cleaned.</param>
    /// <param name="imuFromBody">Its extrinsics, if stated.</param>
    public static ImuFacts Of(string name, int total, List<ImuSample> samples, Pose? imuFromBody)
    {
        ImuScreening screened = ImuScreening.Of(samples, ImuRepair.None);
        IReadOnlyList<ImuSample> usable = screened.Samples;
        Saturation saturation = new(usable);
        return new(name, total, samples.Count, imuFromBody)
        {
            Cadence = Cadence.Of([.. samples.Select(sample => sample.Time)]),
            Repair = screened.Repair,
            MedianAcceleration = Median.Lower(usable.Select(sample => sample.SpecificForce.Length)) ?? 0,
            AccelUnit = screened.AccelUnit?.Name.Replace('²', '2'),
            GyroUnit = usable.Count(sample => sample.AngularVelocity.Length > ImplausibleRate) > 0.01 * usable.Count
                ? DegreesPerSecond
                : RadiansPerSecond,
            ClippedSamples = usable.Count(sample => saturation.ClipsGyro(sample) || saturation.ClipsAccel(sample)),
        };
    }

    /// <summary>Says what looks wrong. The lidar's span is given only where both it and this IMU's are known in full.</summary>
    public void Warn(Cadence? lidar, RunContext context)
    {
        if (Cadence is null)
            return;
        if (Repair.SensorsSwapped)
            context.Warn($"{Name}: gravity is in the gyroscope's columns, so the sensors are swapped; a run swaps them back.");
        foreach (IGrouping<string, ImuSpan> kind in Repair.LeftOut.GroupBy(span => span.Cause))
        {
            string? when = SpanList.Describe(kind.Select(span => (span.From, span.To)), Cadence.First, Cadence.Last);
            context.Warn($"{Name}: a run leaves the IMU out {when}: {kind.Key}.");
        }
        if (AccelUnit is null)
        {
            context.Warn($"{Name}: the accelerations, of median {Words.Number(MedianAcceleration)}, show gravity in no unit, "
                + "so a run leaves the IMU out. If gravity was removed, give the raw readings.");
        }
        else if (AccelUnit != MetresPerSecondSquared)
        {
            context.Warn($"{Name}: accelerations are in {AccelUnit}; a run scales them to m/s².");
        }
        if (GyroUnit == DegreesPerSecond)
            context.Warn(
                $"{Name}: rates look like degrees a second (deg/s) or counts; a run scales them to the lidar's.");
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
