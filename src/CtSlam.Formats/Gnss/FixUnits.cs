using CtSlam.Execution;
using CtSlam.Sensors;

namespace CtSlam.Formats.Gnss;

/// <summary>Converts a receiver's own notations, where the values cannot be degrees and metres on Earth.</summary>
internal static class FixUnits
{
    public const double HighestMetres = 20_000;

    /// <summary>Each conversion must suit most of the fixes: a stray row is no notation.</summary>
    public static List<GnssFix> Converted(string name, List<GnssFix> fixes, RunContext context)
    {
        void Convert(Func<GnssFix, bool> suits, Func<GnssFix, GnssFix> convert, string what)
        {
            List<GnssFix> placed = fixes.FindAll(fix => Math.Abs(fix.LatitudeDegrees) + Math.Abs(fix.LongitudeDegrees) > 0);
            if (placed.Count(suits) <= placed.Count / 2)
                return;
            fixes = fixes.ConvertAll(fix => convert(fix));
            context.Warn($"{name}: {what}.");
        }

        Convert(
            fix => Largest(fix) is > 18_000 and <= 1.8e9 && double.IsInteger(fix.LatitudeDegrees)
                && double.IsInteger(fix.LongitudeDegrees),
            fix => fix.WithAngles(angle => angle / 1e7), "latitude and longitude are in units of 1e-7 degrees, and are scaled");
        Convert(
            fix => Largest(fix) is > 360 and <= 18_000 && Math.Abs(fix.LatitudeDegrees) % 100 < 60
                && Math.Abs(fix.LongitudeDegrees) % 100 < 60,
            fix => fix.WithAngles(angle => Math.Truncate(angle / 100) + angle % 100 / 60),
            "latitude and longitude are in degrees and minutes (NMEA's ddmm.mmmm), and are converted");
        Convert(
            fix => Math.Abs(fix.LatitudeDegrees) is > 90 and <= 180 && Math.Abs(fix.LongitudeDegrees) <= 90,
            fix => fix.Swapped(), "latitude and longitude are swapped, and are swapped back");
        Convert(
            fix => Math.Abs(fix.AltitudeMetres) is >= HighestMetres and < 500 * HighestMetres,
            fix => fix with { AltitudeMetres = fix.AltitudeMetres / 1000 },
            "the altitudes are too large for metres, and are taken as millimetres");
        return fixes;
    }

    private static double Largest(GnssFix fix) => Math.Max(Math.Abs(fix.LatitudeDegrees), Math.Abs(fix.LongitudeDegrees));
}
