using System.Globalization;
using System.Text.RegularExpressions;
using CtSlam.Execution;
using CtSlam.Formats.Reading;
using CtSlam.Formats.Text;
using CtSlam.Formats.Timing;
using CtSlam.Geometry;

namespace CtSlam.Formats.Folders;

/// <summary>Finds a stamp for each scan file: in a list beside the files, or in their names.</summary>
internal static partial class ScanStamps
{
    private const double LongestStepSeconds = 5;

    /// <summary>Files named by their times are put in that order: 5.25.pcd comes before 5.3.pcd.</summary>
    public static List<string> InOrder(IEnumerable<string> files)
    {
        List<string> listed = [.. files];
        List<string> By<T>(T[] keys) => [.. listed.Zip(keys).OrderBy(pair => pair.Second).Select(pair => pair.First)];
        return FromNames(listed) is Timestamp[] stamps ? By(stamps) : Decimals(listed) is double[] times ? By(times) : listed;
    }

    public static string? FindList(string[] folders) =>
        InputFiles.Find("times.txt", folders) ?? InputFiles.Find("timestamps.txt", folders);

    /// <summary>
    /// The stamps of the chosen files, from a list for all in their folder if there is one, or else from their names.
    /// </summary>
    public static Timestamp[]? Find(string? list, IReadOnlyList<string> chosen, IReadOnlyList<string> all)
    {
        if (list is null || all.Count == 0)
            return FromNames(chosen);
        Dictionary<string, Timestamp> stamps = all.Select(file => Path.GetFullPath(file)).Zip(FromList(list, all)).ToDictionary();
        return [.. chosen.Select(file => stamps.TryGetValue(Path.GetFullPath(file), out Timestamp stamp)
            ? stamp
            : throw new InputException(file, null, $"{list} has no stamp for it", "Give the scans of one folder."))];
    }

    /// <summary>
    /// A list that names the files is matched by name, and one with a row for each is taken in order. If some files are
    /// absent, their numbers say which rows are theirs.
    /// </summary>
    public static Timestamp[] FromList(string path, IReadOnlyList<string> files)
    {
        TextTable table = TextTable.Read(path, oneColumn: true);
        List<TextRow> rows = [.. table.Rows];
        TimeColumn column = table.Times(table.FindTime() ?? GuessColumn(rows), LongestStepSeconds);
        Timestamp Stamp(TextRow row) => row.Time(column) ?? throw row.Error("the stamp is missing", "Correct that line.");
        if (RowsByName(rows, files) is TextRow[] named)
            return [.. named.Select(Stamp)];
        if (rows.Count == files.Count)
            return [.. rows.Select(Stamp)];

        // KITTI leaves a blank line for a scan that it lost, so that line numbers still match.
        long[] numbers = [.. files.Select(NumberOf)];
        bool hasBlanks = rows.Count > 0 && rows[0].Line == 1 && rows[^1].Line > rows.Count;
        Dictionary<long, TextRow> byLine = rows.ToDictionary(row => row.Line - 1L);
        if (hasBlanks && numbers.All(byLine.ContainsKey))
            return [.. numbers.Select(number => Stamp(byLine[number]))];
        long origin = numbers[0] == 1 && numbers[^1] == rows.Count ? 1 : 0;
        if (rows.Count > files.Count && numbers.All(number => number >= origin && number - origin < rows.Count)
            && numbers.Distinct().Count() == files.Count)
            return [.. numbers.Select(number => Stamp(rows[(int)(number - origin)]))];
        throw new InputException(path, null, $"it has {Words.Count(rows.Count, "stamp")} for {Words.Count(files.Count, "scan")}",
            "Give one stamp a line for each scan, in the order of the scans' numbers.");
    }

    /// <summary>
    /// Stamps from names that end in a Unix time, such as 1326652795280148.bin or 1700000000.25.pcd; otherwise null.
    /// </summary>
    private static Timestamp[]? FromNames(IReadOnlyList<string> files)
    {
        Timestamp[] stamps = new Timestamp[files.Count];
        string[] readings = WithPaddedNanoseconds(
            [.. files.Select(file => UnixTime().Match(Path.GetFileName(file)).Value.Replace('_', '.'))]);
        for (int i = 0; i < files.Count; i++)
        {
            string reading = readings[i];
            if (!TextValues.TryNumber(reading, out double value) || TimeUnits.OfDate(value) is not (double unit and > 0)
                || !TextValues.TryTime(reading, unit, out stamps[i]) || (i == 1 && stamps[1] == stamps[0]))
            {
                return null;
            }
        }
        return stamps;
    }

    /// <summary>The decimals in names that differ in nothing else; null if one ends in 0, like the counter 1.10.</summary>
    private static double[]? Decimals(List<string> files)
    {
        Match[] found = [.. files.Select(file => LastDecimal().Match(file))];
        return found.All(match => match.Success && match.Groups[1].Value is not [_, .., '0'])
            && files.Zip(found, (file, match) => file.Remove(match.Index, match.Length)).Distinct().Count() == 1
            ? Array.ConvertAll(found, match => double.Parse(match.ValueSpan, CultureInfo.InvariantCulture))
            : null;
    }

    /// <summary>
    /// Scripts join a ROS stamp's two integers, so that 5.050 s is "5.50000000". Trimmed decimals would not end in 0.
    /// </summary>
    private static string[] WithPaddedNanoseconds(string[] readings)
    {
        string[] fractions = Array.ConvertAll(readings, reading => reading.Split('.') is [_, string fraction] ? fraction : "");
        bool areIntegers = fractions.Any(fraction => fraction is { Length: 9 } and [.., '0'])
            && fractions.All(fraction => fraction is "0" or [not '0', ..]);
        return areIntegers
            ? [.. readings.Zip(fractions, (reading, fraction) => reading[..^fraction.Length] + fraction.PadLeft(9, '0'))]
            : readings;
    }

    /// <summary>A list's stamps or, if it has too few digits to tell the scans apart, even ones that agree with it.</summary>
    public static Timestamp[]? Unrounded(string? list, Timestamp[]? stamps, RunContext context)
    {
        if (list is null || stamps is null || RoundedStamps.ResolutionSeconds(stamps) is not double resolution)
            return stamps;
        string cause = $"{list}: its stamps are rounded, as by a spreadsheet, so that several scans share each";
        const string Remedy = "Write them with six decimals.";
        (Timestamp[] Stamps, bool Fit)? even = RoundedStamps.Spread(stamps, resolution);
        if (even is (_, false))
            context.Distrust($"{cause}, and they show gaps that cannot be placed. {Remedy}");
        else
            context.Warn($"{cause}. {(even is null ? "They are not used" : "The scans are spread evenly over them")}. {Remedy}");
        return even?.Stamps;
    }

    /// <summary>The number that a file's name ends in, or -1.</summary>
    public static long NumberOf(string file) => int.TryParse(
        FileNumbers.LastNumber().Match(Path.GetFileName(file)).Groups[1].ValueSpan, CultureInfo.InvariantCulture, out int number)
        ? number
        : -1;

    /// <summary>Each file's row, if all are named once: a list made with ls has 10.ply before 2.ply.</summary>
    private static TextRow[]? RowsByName(List<TextRow> rows, IReadOnlyList<string> files)
    {
        ILookup<string, TextRow> byName = rows.SelectMany(row => row.Cells, (row, cell) => (row, cell))
            .ToLookup(entry => Path.GetFileName(entry.cell.Replace('\\', '/')), entry => entry.row);
        List<IEnumerable<TextRow>> found = [.. files.Select(file => byName[Path.GetFileName(file)])];
        return found.All(own => own.Count() == 1) ? [.. found.Select(own => own.First())] : null;
    }

    /// <summary>Dates come first, then rising values with fractions, then any that are not just a count of the rows.</summary>
    private static int GuessColumn(List<TextRow> rows)
    {
        if (rows.Count == 0)
            return 0;
        (string[] first, string[] last) = (rows[0].Cells, rows[^1].Cells);
        int Rank(int i) =>
            TextValues.IsDate(first[i]) || TextValues.IsDate(last[i]) ? 0
            : !TextValues.TryNumber(first[i], out double from) || !TextValues.TryNumber(last[i], out double to) ? 4
            : to > from && !(double.IsInteger(from) && double.IsInteger(to)) ? 1
            : to - from == rows.Count - 1 ? 3 : 2;
        // A cell that is damaged in one of the two rows must not hand the choice to the row numbers.
        bool IsDamaged(int i) => TextValues.IsValue(first[i]) != TextValues.IsValue(last[i]);
        return Enumerable.Range(0, Math.Min(first.Length, last.Length)).OrderBy(i => IsDamaged(i) ? 1 : Rank(i)).FirstOrDefault();
    }

    [GeneratedRegex(@"(?<![0-9])[0-9]+(?:\.([0-9]+))?(?=[^0-9]*$)")]
    private static partial Regex LastDecimal();

    [GeneratedRegex(@"(?<![0-9])(?:[0-9]{9,10}[._][0-9]{1,9}|[0-9]{12,19})(?=[^0-9]*$)")]
    private static partial Regex UnixTime();
}
