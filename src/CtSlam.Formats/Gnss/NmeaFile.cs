using System.Globalization;
using System.Text.RegularExpressions;
using CtSlam.Execution;
using CtSlam.Formats.Text;
using CtSlam.Geometry;
using CtSlam.Sensors;

namespace CtSlam.Formats.Gnss;

/// <summary>Reads a log of NMEA 0183: places from GGA, dates from RMC or ZDA, and standard deviations from GST.</summary>
internal static partial class NmeaFile
{
    private const int SampleLines = 200;
    private const double DaySeconds = 86_400;

    /// <summary>By GGA's quality, from 1: single, DGPS, PPS, RTK fixed, RTK float. The others are no measurements.</summary>
    private static readonly (double Least, double Usual)[] SigmaMetres = [(1.5, 2), (0.5, 1), (1.5, 2), (0.01, 0.02), (0.2, 0.5)];

    /// <summary>With times in UTC and heights above the ellipsoid; null if it is no such file.</summary>
    public static List<GnssFix>? Read(TextFile file, RunContext context)
    {
        if (!file.Lines().Take(SampleLines).Any(line => IsWhole(Sentence().Match(line.Text))))
            return null;
        List<Match> all = [.. file.Lines().SelectMany(line => Sentence().Matches(line.Text))];
        List<string[]> sentences = [.. all.Where(IsWhole).Select(match => match.Groups["body"].Value[2..].Split(','))
            .Where(cells => cells[0] is "GGA" or "RMC" or "ZDA" or "GST" && double.IsFinite(SecondsOfDay(cells)))];
        if (all.Count(match => !IsWhole(match)) is > 0 and int damaged)
            context.Warn($"{file.Path}: {damaged} of {all.Count} sentences fail their checksum, and are left out.");
        if (!sentences.Exists(cells => cells[0] == "GGA"))
            throw new InputException(
                file.Path, null, "it holds no GGA sentence with a time", "Have the receiver log GGA and RMC.");
        Timestamp last = sentences.Select(DatedTime).FirstOrDefault(time => time is not null) ?? throw new InputException(
            file.Path, null, "it holds no RMC or ZDA sentence, so its date is unknown", "Have the receiver log one of them.");

        List<(Timestamp Time, string[] Cells)> timed = [];
        foreach (string[] cells in sentences)
        {
            // The day is the one that puts it nearest to the sentence before, which also carries it over midnight.
            double days = Math.Round((last.Seconds - SecondsOfDay(cells)) / DaySeconds);
            last = DatedTime(cells) ?? Timestamp.FromSeconds(days * DaySeconds) + SecondsOfDay(cells);
            timed.Add((last, cells));
        }
        ILookup<Timestamp, string[]> errors =
            timed.Where(one => one.Cells[0] == "GST").ToLookup(one => one.Time, one => one.Cells);
        return [.. timed.Where(one => one.Cells[0] == "GGA")
            .Select(one => FixOf(one.Time, one.Cells, errors[one.Time].FirstOrDefault()))];
    }

    private static GnssFix FixOf(Timestamp time, string[] gga, string[]? gst)
    {
        double Angle(int cell, string negative) => (Math.Truncate(Number(gga, cell) / 100) + Number(gga, cell) % 100 / 60)
            * (gga.ElementAtOrDefault(cell + 1) == negative ? -1 : 1);
        // Many receivers say 9 for a fix with SBAS.
        if ((Number(gga, 6) == 9 ? 2 : Number(gga, 6)) is not (>= 1 and <= 5 and double quality))
            return new(time, double.NaN, 0, 0);
        double separation = double.IsFinite(Number(gga, 11)) ? Number(gga, 11) : 0;
        GnssFix fix = new(time, Angle(2, "S"), Angle(4, "W"), Number(gga, 9) + separation);
        fix = gst is null ? fix : fix.WithSigmas(new(Number(gst, 7), Number(gst, 6), Number(gst, 8)));
        (double least, double usual) = SigmaMetres[(int)quality - 1];
        return fix with { SigmaMetres = Math.Max(least, fix.SigmaMetres ?? usual) };
    }

    private static Timestamp? DatedTime(string[] cells)
    {
        (string text, string format) = cells switch
        {
            ["RMC", _, "A", _, _, _, _, _, _, string date, ..] => (date, "ddMMyy"),
            ["ZDA", _, string day, string month, string year, ..] => (day + month + year, "ddMMyyyy"),
            _ => ("", "dd"),
        };
        return DateTime.TryParseExact(text, format, CultureInfo.InvariantCulture, DateTimeStyles.None, out DateTime midnight)
            && midnight.Year is >= 1980 and < 2200
            ? Timestamp.FromSeconds((midnight - DateTime.UnixEpoch).TotalSeconds) + SecondsOfDay(cells)
            : null;
    }

    private static double SecondsOfDay(string[] cells) => Number(cells, 1) is >= 0 and < 240_000 and double clock
        ? 3600 * Math.Floor(clock / 10_000) + 60 * (Math.Floor(clock / 100) % 100) + Math.Round(clock % 100, 6)
        : double.NaN;

    private static double Number(string[] cells, int cell) =>
        cell < cells.Length && TextValues.TryNumber(cells[cell], out double value) ? value : double.NaN;

    private static bool IsWhole(Match sentence) => sentence.Groups["sum"] is { Success: true } sum
        && sentence.Groups["body"].Value.Aggregate(0, (bits, letter) => bits ^ letter) == Convert.ToInt32(sum.Value, 16);

    [GeneratedRegex(@"\$(?<body>[A-Z]{5},[^$*]*)(\*(?<sum>[0-9A-Fa-f]{2}))?")]
    private static partial Regex Sentence();
}
