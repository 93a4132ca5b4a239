using CtSlam.Sensors;

namespace CtSlam.Formats.Kitti;

/// <summary>Tells the scans of KITTI's own HDL-64E from those of other lidars that were converted to KITTI's folders.</summary>
internal static class KittiUnit
{
    private const int Samples = 4096, FewestIntensities = 15;

    /// <summary>The beams span -23.6 to 2 degrees. Their offsets and motion compensation widen that for near points.</summary>
    private const double LowestDegrees = -28, HighestDegrees = 7;

    /// <summary>
    /// KITTI published reflectance in hundredths and coordinates in millimetres. That, and the span of the beams, holds for any
    /// subset of a scan's points.
    /// </summary>
    public static bool Took(Sweep sweep)
    {
        using Sweep sample = sweep.Sample(Samples);
        bool AllBut(double share, Func<int, bool> holds) =>
            Enumerable.Range(0, sample.Count).Count(i => !holds(i)) <= share * sample.Count;
        static bool IsWhole(double value) => Math.Abs(value - Math.Round(value)) < 0.02;
        double Degrees(int i) => double.RadiansToDegrees(Math.Atan2(sample.Z[i], double.Hypot(sample.X[i], sample.Y[i])));

        int intensities = sample.Intensity.ToArray().Distinct().Count();
        bool hasDigits = intensities == 1
            ? AllBut(0.3, i => IsWhole(1000.0 * sample.X[i]) && IsWhole(1000.0 * sample.Z[i]))
            : intensities >= FewestIntensities
                && AllBut(0.3, i => sample.Intensity[i] <= 1 && IsWhole(100.0 * sample.Intensity[i]));
        return hasDigits && AllBut(0.02, i => Degrees(i) is > LowestDegrees and < HighestDegrees);
    }
}
