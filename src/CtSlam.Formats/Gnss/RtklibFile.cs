using System.Text.RegularExpressions;
using CtSlam.Execution;
using CtSlam.Formats.Clouds;
using CtSlam.Formats.Text;
using CtSlam.Geodesy;
using CtSlam.Geometry;
using CtSlam.Sensors;

namespace CtSlam.Formats.Gnss;

/// <summary>
/// Reads RTKLIB's solution files (.pos). A row is a time in two cells, a place, the quality Q, the number of satellites and
/// three standard deviations; the last comment above the rows says how the time and the place are written.
/// </summary>
internal static partial class RtklibFile
{
    private const int HeaderLines = 200;
    private const double JapanSeconds = 9 * 3600;

    /// <summary>By Q, from 1: fixed, float, SBAS, DGPS, single, PPP. The filter's own figures are far too small.</summary>
    private static readonly double[] LeastSigmaMetres = [0.01, 0.2, 1, 0.5, 1.5, 0.1];

    /// <summary>With times in UTC; null if it is no such file. A row with no solution gives a fix that is not finite.</summary>
    public static List<GnssFix>? Read(TextFile file, RunContext context)
    {
        string[] header = [.. file.Lines().Take(HeaderLines).Select(line => line.Text).Where(line => line.StartsWith('%'))];
        if (header.Select(line => ColumnLine().Match(line)).FirstOrDefault(match => match.Success) is not Match columns)
            return null;
        (string clock, string place) = (columns.Groups[1].Value, columns.Groups[2].Value);
        if (place == "e-baseline" || Array.Exists(header, line => line.Contains("height=Tokyo", StringComparison.Ordinal)))
        {
            throw new InputException(file.Path, "header", "its positions are baselines, or are not on WGS 84",
                "Have RTKLIB write latitude, longitude and height on WGS 84.");
        }
        if (Array.Exists(header, line => line.Contains("/geodetic", StringComparison.Ordinal)))
            context.Note($"{file.Path}: its heights are above the geoid, and so will the run's be.");

        int quality = place == "latitude(d'" ? 9 : 5;
        List<TextRow> rows = [.. file.Lines().Where(line => !line.Text.StartsWith('%'))
            .Select(line => new TextRow(
                file.Path, line.Number, line.Text.Split([' ', '\t', ',', ';'], StringSplitOptions.RemoveEmptyEntries)))
            .Where(row => row.Count > 0)];
        if (rows.Count > 1 && rows[^1].Count < rows[^2].Count)
        {
            context.Warn($"{file.Path}, line {rows[^1].Line}: the last row is cut short, and is left out.");
            rows.RemoveAt(rows.Count - 1);
        }
        return rows.ConvertAll(row =>
        {
            (double latitude, double longitude, double height) = place switch
            {
                "x-ecef" => GeodeticPoint.Of(row.Vector(2, 3, 4)),
                "latitude(d'" => new(Sexagesimal(row, 2), Sexagesimal(row, 5), row.Number(8)),
                _ => new GeodeticPoint(row.Number(2), row.Number(3), row.Number(4)),
            };
            if (row.Number(quality) is not (>= 1 and <= 6 and double q))
                return new GnssFix(default, double.NaN, 0, 0);
            Vec3 sigmas = row.Vector(quality + 3, quality + 2, quality + 4);
            GnssFix fix = new(TimeOf(row, clock), latitude, longitude, height);
            return (place == "x-ecef" ? fix : fix.WithSigmas(sigmas)) with
            {
                SigmaMetres = Math.Max(sigmas.Length / Math.Sqrt(3), LeastSigmaMetres[(int)q - 1]),
            };
        });
    }

    /// <summary>A date and a time of day, or a GPS week and its seconds; either may be on any of the three clocks.</summary>
    private static Timestamp TimeOf(TextRow row, string clock)
    {
        if (!TextValues.TryTime($"{row.Cells[0]} {row.Cells[1]}", 1, out Timestamp time))
        {
            time = row.Number(0) is >= 0 and < 7000 and double week && row.Number(1) is >= 0 and <= GpsTime.WeekSeconds
                ? Timestamp.FromSeconds(GpsTime.EpochInUnix + week * GpsTime.WeekSeconds) + row.Number(1)
                : throw row.Error("its time is neither a date nor a GPS week and seconds", "Correct that line.");
        }
        return time - clock switch
        {
            "GPST" => GpsTime.LeapSecondsAt(time.Seconds - GpsTime.LeapSecondsAt(time.Seconds)),
            "JST" => JapanSeconds,
            _ => 0,
        };
    }

    /// <summary>The degrees carry the sign, also when they are -0.</summary>
    private static double Sexagesimal(TextRow row, int first) =>
        Math.CopySign(Math.Abs(row.Number(first)) + row.Number(first + 1) / 60 + row.Number(first + 2) / 3600, row.Number(first));

    [GeneratedRegex(@"^%\s*(GPST|UTC|JST)[\s,;]+(latitude\(deg|latitude\(d'|x-ecef|e-baseline)")]
    private static partial Regex ColumnLine();
}
