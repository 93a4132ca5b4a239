using CtSlam.Geometry;
using CtSlam.Sensors;
using CtSlam.Solving;

namespace CtSlam.Inertial;

/// <summary>What an IMU's samples show by themselves, with no lidar to compare them with.</summary>
/// <param name="Repair">Puts swapped sensors back, and leaves frozen spans out.</param>
/// <param name="Samples">Those that are left then.</param>
/// <param name="AccelUnit">Null if the accelerations do not hold gravity.</param>
internal sealed record ImuScreening(ImuRepair Repair, IReadOnlyList<ImuSample> Samples, ImuUnit? AccelUnit)
{
    /// <summary>The median deviation of gravity's length, over that length. For a mere motion it is a third or more.</summary>
    private const double MostUnsteadiness = 0.2;

    /// <summary>A short mean takes vibration out; a long one footfalls too, but it shrinks as the IMU turns.</summary>
    private const double ShortMeanSeconds = 0.2, LongMeanSeconds = 1;

    /// <summary>Adds to a repair of the clock and of spans what the samples themselves call for.</summary>
    public static ImuScreening Of(IReadOnlyList<ImuSample> recorded, ImuRepair earlier)
    {
        bool swapped = GravityIn(recorded, sample => sample.SpecificForce) is null
            && GravityIn(recorded, sample => sample.AngularVelocity) is { IsNamed: true };
        ImuRepair repair = earlier with { SensorsSwapped = swapped };
        repair = repair with { LeftOut = [.. repair.LeftOut, .. FrozenSpans.Of(repair.Apply(recorded))] };
        IReadOnlyList<ImuSample> samples = repair.Apply(recorded);
        return new(repair, samples, GravityIn(samples, sample => sample.SpecificForce));
    }

    /// <summary>What is left after a mean must have a steady length.</summary>
    private static ImuUnit? GravityIn(IReadOnlyList<ImuSample> samples, Func<ImuSample, Vec3> sensor)
    {
        static bool IsSteady(List<double> lengths) => Median.Lower(lengths) is double usual
            && Median.Lower(lengths.Select(length => Math.Abs(length - usual))) < MostUnsteadiness * usual;
        List<double> brief = MeanLengths(samples, sensor, ShortMeanSeconds);
        List<double> lasting = MeanLengths(samples, sensor, LongMeanSeconds);
        // A motion that only swings to and fro leaves next to nothing in the long mean.
        return IsSteady(brief) || (IsSteady(lasting) && 2 * Median.Lower(lasting) > Median.Lower(brief))
            ? ImuUnit.OfGravity(Median.Lower(brief)!.Value)
            : null;
    }

    private static List<double> MeanLengths(IReadOnlyList<ImuSample> samples, Func<ImuSample, Vec3> sensor, double seconds)
    {
        List<double> lengths = [];
        for (int first = 0, end; first < samples.Count; first = end)
        {
            Vec3 sum = Vec3.Zero;
            for (end = first; end < samples.Count && samples[end].Time - samples[first].Time < seconds; end++)
                sum += sensor(samples[end]);
            if (sum != Vec3.Zero)
                lengths.Add(sum.Length / (end - first));
        }
        return lengths;
    }
}
