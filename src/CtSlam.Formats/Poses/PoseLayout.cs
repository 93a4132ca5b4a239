using CtSlam.Execution;
using CtSlam.Formats.Text;
using CtSlam.Geometry;

namespace CtSlam.Formats.Poses;

/// <summary>Which columns of a pose file hold what.</summary>
/// <param name="Columns">How many a row has.</param>
/// <param name="Time">The column of times, if there is one.</param>
/// <param name="Frame">The column of frame numbers, if there is one.</param>
/// <param name="Values">The columns of x y z qx qy qz qw, or of a matrix by rows.</param>
internal sealed record PoseLayout(int Columns, TimeColumn? Time, int? Frame, int[] Values)
{
    public const string Remedy = "Write TUM's 8 columns (time x y z qx qy qz qw), KITTI's 12, or EuRoC's CSV with its header.";

    private static readonly string[] PositionNames =
        ["", "t", "p", "pos", "position", "prsr", "poseposition", "poseposeposition"];
    private static readonly string[] RotationNames =
        ["q", "quat", "orientation", "qrs", "poseorientation", "poseposeorientation"];

    /// <summary>By the header's names if it has them, else by the number of columns that most of the first rows have.</summary>
    public static PoseLayout Of(TextTable table, IReadOnlyList<TextRow> firstRows)
    {
        TextRow[] usual = [.. firstRows.GroupBy(row => row.Count).MaxBy(rows => rows.Count())!];
        int columns = usual[0].Count;
        if (ByName(table) is { } named && named.Max() < columns)
        {
            int? time = table.FindTime() ?? (named.Contains(0) ? null : 0);
            return new(columns, time is int column ? table.Times(column) : null, null, named);
        }

        bool hasMatrix = columns == 13
            || (columns == 17 && usual.Any(row => row.Number(16) == 1 && row.Vector(13, 14, 15) == Vec3.Zero));
        bool isNumbered = hasMatrix
            && usual.All(row => row.Number(0) is double.NaN or (>= 0 and < 1e7) && !(row.Number(0) % 1 > 0));
        return columns switch
        {
            _ when hasMatrix =>
                new(columns, isNumbered ? null : table.Times(0), isNumbered ? 0 : null, [.. Enumerable.Range(1, columns - 1)]),
            // HBA's pose.json is no JSON. In any other file, seven columns are more likely TUM's with one lost.
            7 when table.Path.EndsWith(".json", StringComparison.OrdinalIgnoreCase) =>
                new(columns, null, null, [0, 1, 2, 4, 5, 6, 3]),
            12 or 16 => new(columns, null, null, [.. Enumerable.Range(0, columns)]),
            8 when table.Header is not [_, _, _, _, { Key: [.., 'w'] or "q0" }, ..] =>
                new(columns, table.Times(0), null, [1, 2, 3, 4, 5, 6, 7]),
            8 or 17 => new(columns, table.Times(0), null, [1, 2, 3, 5, 6, 7, 4]),
            _ => throw usual[0].Error($"expected 8, 12 or 17 columns but found {columns}", Remedy),
        };
    }

    /// <summary>Null for a row that holds NaN, as many programs write where they lost track.</summary>
    public Pose? Read(TextRow row)
    {
        if (row.Count != Columns && !row.Cells.All(cell => TextValues.TryNumber(cell, out double value) && double.IsNaN(value)))
            throw row.Error($"expected {Columns} columns but found {row.Count}", "Correct or remove that line.");
        if (row.Count != Columns || Array.ConvertAll(Values, row.Number) is not { } v || !v.All(double.IsFinite))
            return null;
        if (v.Any(value => Math.Abs(value) > 1e12))
            throw row.Error("it holds a number too large for a pose", "Correct or remove that line.");
        if (v.Length > 7)
            return FromMatrix(row, v);
        double length = Math.Sqrt(v[3..].Sum(q => q * q));
        return Math.Abs(length - 1) < 0.1
            ? new(Rotation.FromQuaternion(v[6], v[3], v[4], v[5]), Vec3.From(v))
            : throw row.Error($"its quaternion has length {length:G3}, not 1", Remedy);
    }

    private static Pose FromMatrix(TextRow row, double[] matrix)
    {
        // The checks of extrinsics serve, except that a pose may lie any distance from the origin.
        Vec3 position = new(matrix[3], matrix[7], matrix[11]);
        matrix[3] = matrix[7] = matrix[11] = 0;
        try
        {
            return ExtrinsicsFile.FromMatrix(row.Path, null, matrix) with { Translation = position };
        }
        catch (InputException wrong)
        {
            throw row.Error($"read as a matrix by rows, {wrong.Cause}", Remedy);
        }
    }

    private static int[]? ByName(TextTable table)
    {
        int? Find(string[] names, char axis) => table.Find(names.Select(name => name + axis));
        int?[] found = [.. "xyz".Select(axis => Find(PositionNames, axis)), .. "xyzw".Select(axis => Find(RotationNames, axis))];
        return found.Contains(null) ? null : [.. found.OfType<int>()];
    }
}
