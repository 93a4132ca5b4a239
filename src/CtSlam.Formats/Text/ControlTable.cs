using CtSlam.Execution;
using CtSlam.Formats.Reading;
using CtSlam.Geometry;

namespace CtSlam.Formats.Text;

/// <summary>A surveyed point. The lidar was on it at a time, or else it was picked in a map.</summary>
internal sealed record ControlRow(
    TextRow Row, string Name, Vec3 Coordinates, double SigmaMetres, bool IsCheck, Timestamp? Time, Vec3? Picked);

/// <summary>Reads rows of <c>name,easting,northing,height,sigma,role</c> and either <c>time</c> or <c>x,y,z</c>.</summary>
internal static class ControlTable
{
    private const string Remedy = "Give it the header name,easting,northing,height,sigma,role and then time, or x,y,z.";

    public static List<ControlRow> Read(string path)
    {
        TextFile file = TextFile.Read(path);
        TextTable table = TextTable.Of(file);
        if (table.Rows.FirstOrDefault() is not TextRow first)
            throw new InputException(path, null, "it holds no points", Remedy);
        // A row of names and whole numbers may pass for a title, and must not be lost without a word.
        foreach ((int number, string text) in file.Lines().TakeWhile(line => line.Number < first.Line))
        {
            string[] cells = Dialect.Of(text, oneColumn: false).Split(text);
            if (!TableLines.IsComment(text) && cells.Any(IsRole) && cells.Count(TextValues.IsValue) > 3)
                throw new InputException(
                    path, $"line {number}", "it cannot be told from a title", "Write its numbers with decimals.");
        }
        Columns columns = table.Header.Count == 0 ? Unnamed(table) : Named(table);
        List<ControlRow> points = [.. table.Rows.Select(row => PointOf(row, columns))];
        return points.GroupBy(point => point.Name).FirstOrDefault(same => same.DistinctBy(point => point.Coordinates).Count() > 1)
            is { } twice
            ? throw twice.Last().Row.Error($"{twice.Key} has other coordinates on line {twice.First().Row.Line}", "Rename one.")
            : points;
    }

    private static bool IsRole(string cell) => cell.ToLowerInvariant() is "control" or "check";

    private static ControlRow PointOf(TextRow row, Columns columns)
    {
        bool Has(int column) => row.Cells.ElementAtOrDefault(column) is { Length: > 0 };
        if (row.Count > columns.Count)
            throw row.Error($"expected {columns.Count} columns but found {row.Count}", "Correct that line.");
        string role = row.Cells.ElementAtOrDefault(columns.Role) ?? "";
        if (!IsRole(role))
            throw row.Error($"its role is {Words.Quote(role)}", "Write control or check.");
        bool isCheck = role.Equals("check", StringComparison.OrdinalIgnoreCase);
        Vec3 coordinates = row.Vector(columns.Grid[0], columns.Grid[1], columns.Grid[2]);
        double sigma = columns.SigmaUnitMetres * row.Number(columns.Sigma);
        Timestamp? time = columns.Time is TimeColumn column && Has(column.Index) ? row.Time(column) : null;
        Vec3? picked = columns.Picked is [int x, int y, int z] && Has(x) ? row.Vector(x, y, z) : null;
        if (!Has(columns.Name) || !coordinates.IsFinite || picked?.IsFinite == false)
            throw row.Error("it lacks its name or a coordinate", "Correct that line.");
        if (!isCheck && sigma is not (> 0 and < 1000))
            throw row.Error("it has no possible sigma", "Give the point's standard deviation in metres.");
        return time is null == picked is null
            ? throw row.Error(
                time is null ? "it has neither a time nor x,y,z" : "it has both a time and x,y,z", "Give one of them.")
            : new(row, row.Cells[columns.Name], coordinates, sigma, isCheck, time, picked);
    }

    private static Columns Unnamed(TextTable table) => table.Columns switch
    {
        7 => new(7, 0, [1, 2, 3], 4, 1, 5, table.Times(6), null),
        9 => new(9, 0, [1, 2, 3], 4, 1, 5, null, [6, 7, 8]),
        _ => throw new InputException(
            table.Path, null, $"it has {table.Columns} columns, and no header to say which is which", Remedy),
    };

    private static Columns Named(TextTable table)
    {
        int Required(params string[] names) => table.Find(names.Concat(names.Select(name => name + "m")))
            ?? throw new InputException(table.Path, "header", $"no column is named {names[0]}", Remedy);
        int[] grid = [Required("easting", "east", "e"), Required("northing", "north", "n"), Required("height", "elevation", "h")];
        int sigma = Required("sigma", "std", "stddev", "accuracy");
        TimeColumn? time = table.FindTime() is int column ? table.Times(column) : null;
        return new(
            table.Header.Count, Required("name", "id", "point"), grid, sigma,
            table.Header[sigma].Unit switch { "mm" => 0.001, "cm" => 0.01, "ft" => 0.3048, _ => 1 }, Required("role"), time,
            time is not null && table.Find("x", "xm") is null ? null : [Required("x"), Required("y"), Required("z")]);
    }

    private sealed record Columns(
        int Count, int Name, int[] Grid, int Sigma, double SigmaUnitMetres, int Role, TimeColumn? Time, int[]? Picked);
}
