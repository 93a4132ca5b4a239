using CtSlam.Execution;
using CtSlam.Formats.Coordinates;
using CtSlam.Formats.Reading;
using CtSlam.Formats.Text;
using CtSlam.Geodesy;
using CtSlam.Geometry;
using CtSlam.Sensors;

namespace CtSlam.Formats.Gnss;

/// <summary>
/// Reads fixes from a table: time,latitude,longitude,altitude and perhaps sigma, or in any order under a header; or from
/// an <see cref="RtklibFile"/>, an <see cref="NmeaFile"/> or a <see cref="GpxFile"/>.
/// Easting and northing may stand for the angles.
/// </summary>
internal static class GnssTable
{
    private const double LongestStepSeconds = 60;
    private const string Remedy = "Give it the header time,latitude,longitude,altitude, in the order of its columns.";

    private static readonly Dictionary<string, double> MetresIn =
        new() { ["mm"] = 0.001, ["cm"] = 0.01, ["km"] = 1000, ["ft"] = 0.3048, ["feet"] = 0.3048 };

    /// <summary>A row with an empty cell or NaN comes back as a fix that is not finite.</summary>
    public static List<GnssFix> Read(string path, RunContext context, CoordinateSystem? system = null)
    {
        TextFile file = TextFile.Read(path);
        if ((RtklibFile.Read(file, context) ?? GpxFile.Read(file, context) ?? NmeaFile.Read(file, context))
            is List<GnssFix> solutions)
            return solutions;
        TextTable table = TextTable.Of(file);
        if (table.Columns == 0)
            return [];
        Columns columns = table.Header.Count == 0 ? Unnamed(table) : Named(table);
        if (columns.IsGrid && system is null)
            throw new InputException(
                path, "header", "it has eastings and northings, but no system is named", "Give it with --crs.");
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
            row.Time(time) is Timestamp stamp ? FixOf(row, stamp, columns, system) : new(default, double.NaN, 0, 0)), context);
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

    private static GnssFix FixOf(TextRow row, Timestamp time, Columns columns, CoordinateSystem? system)
    {
        // Tables made from NMEA have the hemisphere in the next cell.
        double Angle(int column, string negative) => columns.UnitDegrees
            * (row.Cells.ElementAtOrDefault(column + 1) == negative ? -Math.Abs(row.Number(column)) : row.Number(column));
        (double latitude, double longitude) = (Angle(columns.Latitude, "S"), Angle(columns.Longitude, "W"));
        double? sigma = columns.Sigma is int column && column < row.Count ? columns.SigmaUnitMetres * row.Number(column) : null;
        double altitude = columns.UnitMetres * row.Number(columns.Altitude);
        if (columns.IsGrid)
        {
            Vec3 grid = row.Vector(columns.Longitude, columns.Latitude, columns.Altitude);
            (latitude, longitude, altitude) =
                grid.IsFinite && grid != Vec3.Zero ? system!.Unproject(grid) : new GeodeticPoint(0, 0, 0);
        }
        GnssFix fix = new(time, latitude, longitude, altitude, sigma);
        return columns.Sigmas is [int east, int north, int up] && columns.Sigmas.Max() < row.Count
            ? fix.WithSigmas(columns.SigmaUnitMetres * row.Vector(east, north, up))
            : fix;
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
        int? northing = Find(["latitude", "lat"], angles) is null ? Find(["northing", "north"], lengths) : null;
        int latitude = northing ?? Required(["latitude", "lat"], angles);
        int longitude =
            northing is null ? Required(["longitude", "lon", "long", "lng"], angles) : Required(["easting", "east"], lengths);
        int altitude = Required(["altitude", "ellipsoidalheight", "alt", "height", "h", "elevation", "ele"], lengths);
        bool IsIn(int column, string unit) => table.Header[column].Unit.StartsWith(unit, StringComparison.Ordinal)
            || table.Header[column].Key.EndsWith(unit, StringComparison.Ordinal);
        int time = table.FindTime() ?? (Math.Min(latitude, Math.Min(longitude, altitude)) == 1 ? 0 : Required(["time"]));
        double UnitMetres(int? column) =>
            MetresIn.Where(unit => column is int index && IsIn(index, unit.Key)).Select(unit => unit.Value).FirstOrDefault(1);
        int? sigma = Find(["sigma", "std", "stddev", "accuracy"], lengths);
        int? Axis(params string[] axes) =>
            Find([.. from name in (string[])["sigma", "std", "sd"] from axis in axes select name + axis], lengths);
        int? across = Axis("horizontal", "h"), up = Axis("up", "u", "vertical", "v");
        int[] sigmas = [.. new[] { Axis("east", "e") ?? across, Axis("north", "n") ?? across, up }.OfType<int>()];
        return new(time, latitude, longitude, altitude, sigma)
        {
            IsGrid = northing is not null,
            Sigmas = sigmas,
            UnitDegrees = IsIn(latitude, "rad") ? 180 / Math.PI : 1,
            UnitMetres = UnitMetres(altitude),
            SigmaUnitMetres = UnitMetres(sigmas.Length == 3 ? up : sigma),
        };
    }

    private sealed record Columns(int Time, int Latitude, int Longitude, int Altitude, int? Sigma)
    {
        /// <summary>Whether the latitude's column holds northings, and the longitude's eastings.</summary>
        public bool IsGrid { get; init; }

        /// <summary>East, north and up, if there are three.</summary>
        public int[] Sigmas { get; init; } = [];

        public double UnitDegrees { get; init; } = 1;

        public double UnitMetres { get; init; } = 1;

        public double SigmaUnitMetres { get; init; } = 1;

        public int Last => Math.Max(Math.Max(Time, Altitude), Math.Max(Latitude, Longitude));
    }
}
