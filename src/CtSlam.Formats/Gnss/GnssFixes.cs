using CtSlam.Execution;
using CtSlam.Formats.Coordinates;
using CtSlam.Formats.Reading;
using CtSlam.Sensors;

namespace CtSlam.Formats.Gnss;

/// <summary>Finds the fixes that <c>--gnss</c> names, and leaves out those that are none.</summary>
internal static class GnssFixes
{
    private const int Fewest = 3;

    /// <summary>
    /// At least three usable fixes with strictly rising times, from one of the recording's receivers or from a table.
    /// </summary>
    public static List<GnssFix> Read(
        string fileOrTopic, Recording? recording, RunContext context, CoordinateSystem? system = null)
    {
        List<GnssFix> stored = Stored(fileOrTopic, recording, context, system);
        List<GnssFix> fixes =
        [
            .. stored.Where(IsPlace).OrderBy(fix => fix.Time).DistinctBy(fix => fix.Time)
                .Select(fix => fix.SigmaMetres is > 0 and < double.PositiveInfinity ? fix : fix with { SigmaMetres = null }),
        ];
        if (fixes.Count < Fewest)
        {
            throw new InputException(fileOrTopic, null, $"it holds {fixes.Count} usable fixes, and at least {Fewest} are needed",
                "Run without --gnss.");
        }
        if (fixes.Count < stored.Count)
        {
            context.Warn($"{fileOrTopic}: {stored.Count - fixes.Count} of {stored.Count} fixes "
                + "have no position or repeat a time, and are left out.");
        }
        return fixes;
    }

    /// <summary>KITTI's receiver may be named by the path of its folder.</summary>
    public static string ReceiverNamed(string fileOrTopic) =>
        Directory.Exists(fileOrTopic) && InputFiles.NameOf(fileOrTopic) == "oxts" ? "oxts" : fileOrTopic;

    private static List<GnssFix> Stored(string fileOrTopic, Recording? recording, RunContext context, CoordinateSystem? system)
    {
        if (!File.Exists(fileOrTopic) && recording?.ReadGnss(ReceiverNamed(fileOrTopic)) is { } own)
            return FixUnits.Converted(fileOrTopic, [.. own], context);
        if (Path.Exists(fileOrTopic))
            return GnssTable.Read(fileOrTopic, context, system);
        throw new InputException(fileOrTopic, null, "there is no such file, and the recording has no GNSS of that name",
            recording?.GnssNames.Any() == true
                ? $"Check the path, or name one of: {string.Join(", ", recording.GnssNames)}."
                : "Check the path.");
    }

    /// <summary>A receiver that has no fix reports zeros or NaN. One may have a place but no altitude.</summary>
    private static bool IsPlace(GnssFix fix) =>
        Math.Abs(fix.LatitudeDegrees) <= 90 && double.IsFinite(fix.LongitudeDegrees)
        && (double.IsNaN(fix.AltitudeMetres) || Math.Abs(fix.AltitudeMetres) < FixUnits.HighestMetres)
        && (fix.LatitudeDegrees, fix.LongitudeDegrees, fix.AltitudeMetres) is not (0, 0, 0 or double.NaN);
}
