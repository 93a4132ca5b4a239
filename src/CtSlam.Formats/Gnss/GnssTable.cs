using CtSlam.Execution;
using CtSlam.Formats.Reading;
using CtSlam.Formats.Text;
using CtSlam.Geometry;
using CtSlam.Sensors;

namespace CtSlam.Formats.Gnss;

/// <summary>
/// Reads fixes from a table: time,latitude,longitude,altitude and perhaps sigma, or in any order under a header; or from
/// an <see cref="RtklibFile"/>.
/// </summary>
internal static class GnssTable
{
    private const double LongestStepSeconds = 60;
    private const string Remedy = "Give it the header time,latitude,longitude,altitude, in the order of its columns.";

    private static readonly Dictionary<string, double> MetresIn =
        new() { ["mm"] = 0.001, ["cm"] = 0.01, ["km"] = 1000, ["ft"] = 0.3048, ["feet"] = 0.3048 };

    /// <summary>A row with an empty cell or NaN comes back as a fix that is not finite.</summary>
    public static List<GnssFix> Read(string path, RunContext context)
    {
        TextFile file = TextFile.Read(path);
        if (RtklibFile.Read(file, context) is List<GnssFix> solutions)
            return solutions;
        TextTable table = TextTable.Of(file);
        if (table.Columns == 0)
            return [];
        Columns columns = table.Header.Count == 0 ? Unnamed(table) : Named(table);
        TimeColumn time = table.Times(columns.Time, LongestStepSeconds);
        List<TextRow> rows = [.. table.Rows];
        if (rows.Count > 1 && rows[^1].Count <= columns.Last && rows[^2].Count > columns.Last)
        {
            context.Warn($"{path}, line {rows[^1].Line}: the last row is cut short, and is left out.");
            rows.RemoveAt(rows.Count - 1);
        }
        // A decimal comma among commas would move every later cell.
        int most = Math.Max(table.Columns, table.Header.Count == 0 ? 5 : table.Header.Count);
        if (rows.Find(row => row.Count > most) is TextRow ragged)
            throw ragged.Error($"expected {table.Columns} columns but found {ragged.Count}", "Correct that line.");
        List<GnssFix> fixes = FixUnits.Converted(path, rows.ConvertAll(row =>
            row.Time(time) is Timestamp stamp ? FixOf(row, stamp, columns) : new(default, double.NaN, 0, 0)), context);
        int bad = fixes.FindIndex(fix => !fix.IsOnEarth && !double.IsNaN(fix.LatitudeDegrees + fix.LongitudeDegrees));
        if (bad >= 0)
        {
            throw rows[bad].Error(
                $"latitude {Words.Number(fixes[bad].LatitudeDegrees)} and longitude {Words.Number(fixes[bad].LongitudeDegrees)} "
                + "are no place on Earth",
                "Give decimal degrees on WGS 84, and check which column is which.");
        }
        return fixes;
    }

    private static GnssFix FixOf(TextRow row, Timestamp time, Columns columns)
    {
        // Tables made from NMEA have the hemisphere in the next cell.
        double Angle(int column, string negative) => columns.UnitDegrees
            * (row.Cells.ElementAtOrDefault(column + 1) == negative ? -Math.Abs(row.Number(column)) : row.Number(column));
        (double latitude, double longitude) = (Angle(columns.Latitude, "S"), Angle(columns.Longitude, "W"));
        double? sigma = columns.Sigma is int column && column < row.Count ? columns.SigmaUnitMetres * row.Number(column) : null;
        return new(time, latitude, longitude, columns.UnitMetres * row.Number(columns.Altitude), sigma);
    }

    private static Columns Unnamed(TextTable table) => table.Columns is 4 or 5
        ? new(0, 1, 2, 3, table.Columns == 5 ? 4 : null)
        : throw new InputException(
            table.Path, null, $"it has {table.Columns} columns, not 4, and no header to say which is which", Remedy);

    private static Columns Named(TextTable table)
    {
        int? Find(string[] names, params string[] units) => table.Find(
            from prefix in (string[])["", "gps", "gnss"]
            from name in names
            from unit in units.Prepend("")
            select prefix + name + unit);
        int Required(string[] names, params string[] units) =>
            Find(names, units) ?? throw new InputException(table.Path, "header", $"no column is named as the {names[0]}", Remedy);

        string[] angles = ["deg", "degrees", "rad"], lengths = ["m", "metres", "meters", .. MetresIn.Keys];
        int latitude = Required(["latitude", "lat"], angles), longitude = Required(["longitude", "lon", "long", "lng"], angles);
        int altitude = Required(["altitude", "ellipsoidalheight", "alt", "height", "h", "elevation", "ele"], lengths);
        bool IsIn(int column, string unit) => table.Header[column].Unit.StartsWith(unit, StringComparison.Ordinal)
            || table.Header[column].Key.EndsWith(unit, StringComparison.Ordinal);
        int time = table.FindTime() ?? (Math.Min(latitude, Math.Min(longitude, altitude)) == 1 ? 0 : Required(["time"]));
        double UnitMetres(int? column) =>
            MetresIn.Where(unit => column is int index && IsIn(index, unit.Key)).Select(unit => unit.Value).FirstOrDefault(1);
        int? sigma = Find(["sigma", "std", "stddev", "accuracy"], lengths);
        return new(time, latitude, longitude, altitude, sigma)
        {
            UnitDegrees = IsIn(latitude, "rad") ? 180 / Math.PI : 1,
            UnitMetres = UnitMetres(altitude),
            SigmaUnitMetres = UnitMetres(sigma),
        };
    }

    private sealed record Columns(int Time, int Latitude, int Longitude, int Altitude, int? Sigma)
    {
        public double UnitDegrees { get; init; } = 1;

        public double UnitMetres { get; init; } = 1;

        public double SigmaUnitMetres { get; init; } = 1;

        public int Last => Math.Max(Math.Max(Time, Altitude), Math.Max(Latitude, Longitude));
    }
}
