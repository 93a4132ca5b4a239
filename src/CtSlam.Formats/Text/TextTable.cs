using CtSlam.Execution;
using CtSlam.Solving;
using static CtSlam.Formats.Text.TableLines;

namespace CtSlam.Formats.Text;

/// <summary>
/// A table of numbers as users save it: any encoding and separator, decimal commas, quotes, comments, blank rows, titles
/// above it, and a header or none.
/// </summary>
internal sealed class TextTable
{
    private const int SampleLines = 500, SampleRows = 25;

    /// <summary>A message's own stamp comes before the time at which it was logged.</summary>
    private static readonly string[] TimeNames =
    [
        "headerstamp", "time", "timestamp", "t", "stamp", "ts", "times", "timestamps", "gpstime", "utime", "unixtime", "epoch",
        "datetime", "utc", "sec", "secs", "seconds",
    ];

    /// <summary>ROS keeps a stamp as whole seconds and nanoseconds, and tables made from it have a column for each.</summary>
    private static readonly string[] SecondNames = ["headerstampsecs", "headerstampsec", "stampsecs", "stampsec", "secs", "sec"];
    private static readonly string[] NanosecondNames = ["nsec", "nsecs", "nanosec", "nansec", "nanoseconds"];

    private readonly TextFile file;
    private readonly Dialect dialect;
    private readonly int firstRowLine = int.MaxValue;
    private readonly HashSet<string> preamble = [];

    private TextTable(TextFile file, bool oneColumn)
    {
        this.file = file;
        List<(int Number, string Text)> lines = [.. file.Lines().Where(line => !IsBlank(line.Text)).Take(SampleLines)];
        int first = FindFirstRow(lines.ConvertAll(line => line.Text), oneColumn);
        if (first < 0)
        {
            if (lines.Where(line => !IsComment(line.Text)).Skip(3).Any())
                throw new InputException(Path, null, "it holds no rows of numbers", "Check that it is the right file.");
            return;
        }

        // A first row of whole numbers does not show whether there are decimal commas: the commonest dialect does.
        dialect = lines.Skip(first).Where(line => !IsComment(line.Text))
            .Take(SampleRows).CountBy(line => Dialect.Of(line.Text, oneColumn))
            .MaxBy(entry => entry.Value).Key;
        firstRowLine = lines[first].Number;
        preamble = [.. lines[..first].Select(line => line.Text)];
        Columns = Rows.Take(SampleRows).CountBy(row => row.Count).DefaultIfEmpty().MaxBy(entry => entry.Value).Key;
        Header = ChooseHeader(
            lines[..first].Where(line => line.Text.Any(char.IsLetter)).Select(line => ColumnName.Split(line.Text)));
        if (Header.Count == 0 && first > 0)
            RefuseShortHeader(lines[first - 1].Number, lines[first - 1].Text);
    }

    public string Path => file.Path;

    /// <summary>The number of cells that most of the first rows have; zero if there are no rows.</summary>
    public int Columns { get; }

    /// <summary>Empty if the table has none.</summary>
    public IReadOnlyList<ColumnName> Header { get; } = [];

    /// <summary>The rows below the header. They may differ in length.</summary>
    public IEnumerable<TextRow> Rows => file.Lines()
        .Where(line => line.Number >= firstRowLine && !IsBlank(line.Text) && !IsComment(line.Text))
        .Where(line => !preamble.Contains(line.Text))
        .Select(line => new TextRow(Path, line.Number, dialect.Split(line.Text)));

    /// <summary>Reads a table. Say if it should have one column, so that "0,1" is taken as one number.</summary>
    public static TextTable Read(string path, bool oneColumn = false) => new(TextFile.Read(path), oneColumn);

    public static TextTable Of(TextFile file) => new(file, oneColumn: false);

    /// <summary>The column with the first of these keys (see <see cref="ColumnName"/>) that any has, or null.</summary>
    public int? Find(params IEnumerable<string> keys)
    {
        foreach (string key in keys)
        {
            int[] found = [.. Enumerable.Range(0, Header.Count).Where(i => Header[i].Key == key)];
            if (found.Length > 1)
                throw new InputException(
                    Path, "header", $"columns {found[0] + 1} and {found[1] + 1} are both called {key}", "Rename one.");
            if (found.Length == 1)
                return found[0];
        }
        return null;
    }

    /// <summary>The column with a usual name for time, perhaps with a unit after it, or null.</summary>
    public int? FindTime() => Find(SecondNames) is int seconds && FindNanoseconds(seconds) is not null
        ? seconds
        : Find(TimeNames) ?? Find(Header.Select(name => name.Key).Where(key => UnitInKey(key) is not null));

    /// <summary>Settles the unit of a column of times: from its header, or else from their size and spacing.</summary>
    /// <param name="column">Its index.</param>
    /// <param name="longestStepSeconds">
    /// The most that rows are usually apart. Without it, a clock not set to the date is in s or ns.
    /// </param>
    public TimeColumn Times(int column, double? longestStepSeconds = null)
    {
        if (FindNanoseconds(column) is int nanoseconds)
            return new(column, UnitSeconds: 1, nanoseconds);
        List<double> readings = [.. Rows.Take(SampleLines)
            .Select(row => column < row.Count && TextValues.TryNumber(row.Cells[column], out double value) ? value : double.NaN)
            .Where(double.IsFinite)];
        double reading = Median.Lower(readings) ?? 0;
        double step = Median.Lower(readings.Zip(readings.Skip(1), (a, b) => Math.Abs(b - a)).Where(size => size > 0)) ?? 0;
        double? stated = column < Header.Count ? TimeUnits.Parse(Header[column].Unit) ?? UnitInKey(Header[column].Key) : null;

        // A header that was kept while the values were converted states a unit that cannot be.
        bool isPossible = Math.Abs(reading) * stated < TimeUnits.LatestSeconds && (step == 0 || step * stated > 1e-6);
        return new(column, isPossible ? stated!.Value : TimeUnits.Infer(reading, step, longestStepSeconds));
    }

    private static double? UnitInKey(string key) => TimeNames.Contains(key) ? null : TimeNames
        .Where(name => key.StartsWith(name, StringComparison.Ordinal))
        .Select(name => TimeUnits.Parse(key[name.Length..])).FirstOrDefault(unit => unit is not null);

    private int? FindNanoseconds(int seconds) =>
        seconds + 1 < Header.Count && SecondNames.Contains(Header[seconds].Key)
        && NanosecondNames.Any(name => Header[seconds + 1].Key.EndsWith(name, StringComparison.Ordinal))
            ? seconds + 1
            : null;

    /// <summary>The name may be missing at either end, so to go by names or by places would both be guesses.</summary>
    private void RefuseShortHeader(int line, string text)
    {
        ColumnName[] names = ColumnName.Split(text);
        if (names.Length == Columns - 1 && names.Length > 3 && names.Any(name => TimeNames.Contains(name.Key)))
        {
            throw new InputException(
                Path, $"line {line}", $"the header names {names.Length} columns, but the rows have {Columns}", "Name them all.");
        }
    }

    /// <summary>The last line with a name for each column; a line of units below it repeats itself, and is passed over.</summary>
    private ColumnName[] ChooseHeader(IEnumerable<ColumnName[]> candidates)
    {
        List<ColumnName[]> fitting = [.. candidates.Where(names => names.Length == Columns)];
        return fitting.LastOrDefault(names => names.DistinctBy(name => name.Key).Count() == Columns) ?? fitting.LastOrDefault()
            ?? candidates.LastOrDefault(names => names.Length > Columns && names.Any(name => TimeNames.Contains(name.Key))) ?? [];
    }
}
