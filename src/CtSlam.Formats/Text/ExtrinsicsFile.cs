using System.Text.RegularExpressions;
using CtSlam.Execution;
using CtSlam.Formats.Reading;
using CtSlam.Geometry;

namespace CtSlam.Formats.Text;

/// <summary>
/// Reads one rigid transform: a 4 x 4 or 3 x 4 matrix by rows, or x y z qx qy qz qw, in any arrangement of lines.
/// </summary>
internal static partial class ExtrinsicsFile
{
    private const string Remedy =
        "Write it as a 4 x 4 matrix, a row to a line, with the translation in metres in the last column.";

    /// <summary>A matrix typed with two decimals is this far from a rotation.</summary>
    private const double Tolerance = 0.03;

    public static Pose Read(string path)
    {
        List<double> numbers = [];
        TextFile file = TextFile.Read(path);
        foreach ((int line, string text) in file.Lines())
        {
            // Leaves the numbers of "T: [[1, 0, ...", as NumPy, MATLAB and YAML print them.
            int afterLabel = text.AsSpan().LastIndexOfAny(":=") + 1;
            string bare = string.Concat(text[afterLabel..].Select(c => "[](){}".Contains(c) ? ' ' : c)).Trim();
            bare = bare.StartsWith("- ", StringComparison.Ordinal) ? bare[2..] : bare;
            string[] cells = text.TrimStart() is ['#' or '%', ..] ? [] : [.. SplitAll(bare)];
            // A label with one number, such as "rows: 4", is about the matrix and not part of it.
            bool isRow = cells.Length > (afterLabel > 0 ? 1 : 0) && TextValues.TryNumber(cells[0], out _);
            if (isRow && (numbers.Count > 0 || cells.All(TextValues.IsValue)))
                numbers.AddRange(cells.Select((_, column) => new TextRow(path, line, cells).Number(column)));
        }
        return numbers.Count switch
        {
            7 when PutsScalarFirst(file) => FromQuaternion(path, [.. numbers[..3], .. numbers[4..], numbers[3]]),
            7 => FromQuaternion(path, [.. numbers]),
            12 or 16 => FromMatrix(path, null, [.. numbers]),
            int count => throw new InputException(path, null, $"it holds {count} numbers, not 16, 12 or 7", Remedy),
        };
    }

    /// <summary>The pose with these 12 or 16 elements, row by row.</summary>
    public static Pose FromMatrix(string path, string? place, ReadOnlySpan<double> m)
    {
        if (m.Length == 16 && !(Vec3.From(m[12..]).Length + Math.Abs(m[15] - 1) < 1e-6))
            throw new InputException(path, place, "its last row is not 0 0 0 1, so it may be transposed", Remedy);
        Mat3 rotation = new(Vec3.From(m), Vec3.From(m[4..]), Vec3.From(m[8..]));
        Mat3 error = rotation * rotation.Transposed() - Mat3.Identity;
        if (!(Math.Max(error.Row0.Length, Math.Max(error.Row1.Length, error.Row2.Length)) < Tolerance))
            throw new InputException(path, place, "its first three columns are not a rotation", Remedy);
        if (rotation.Determinant < 0)
            throw new InputException(
                path, place, "its rotation is a mirror image", "Check the signs: both frames must be right-handed.");
        return new(Rotation.FromMatrix(rotation), Checked(path, place, new(m[3], m[7], m[11])));
    }

    private static IEnumerable<string> SplitAll(string line)
    {
        // A spreadsheet that took a whole line for one cell puts quotes round it.
        line = line.AsSpan().Count('"') == 2 ? line.Replace("\"", "") : line;
        // A semicolon ends a row in MATLAB, and a cell in a spreadsheet.
        bool hasDecimalCommas = line.Contains(';')
            && !line.Contains('.') && line.Split(';').All(cell => cell.AsSpan().Count(',') <= 1);
        return line.Split(';').SelectMany(part => Dialect.Of(part, hasDecimalCommas).Split(part)).Where(cell => cell.Length > 0);
    }

    /// <summary>By a header or a comment, such as "qw qx qy qz", "w, x, y, z" or "wxyz".</summary>
    private static bool PutsScalarFirst(TextFile file)
    {
        string text = file.AllText();
        bool isFirst = ScalarFirst().IsMatch(text);
        return isFirst && ScalarLast().IsMatch(text)
            ? throw new InputException(file.Path, null, "it names the quaternion's order as both wxyz and xyzw", Remedy)
            : isFirst;
    }

    private static Pose FromQuaternion(string path, double[] v) => Math.Abs(v[3..].Sum(q => q * q) - 1) < Tolerance
        ? new(Rotation.FromQuaternion(v[6], v[3], v[4], v[5]), Checked(path, null, Vec3.From(v)))
        : throw new InputException(
            path, null, "seven numbers are read as x y z qx qy qz qw, but the last four are no unit quaternion", Remedy);

    private static Vec3 Checked(string path, string? place, Vec3 translation) => translation.Length < 50
        ? translation
        : throw new InputException(
            path, place, $"it puts the sensors {Words.Number(translation.Length)} m apart", "Give the translation in metres.");

    [GeneratedRegex(@"\b(q?[_.]?)w\W{0,4}\1x\W{0,4}\1y\W{0,4}\1z\b", RegexOptions.IgnoreCase)]
    private static partial Regex ScalarFirst();

    [GeneratedRegex(@"\b(q?[_.]?)x\W{0,4}\1y\W{0,4}\1z\W{0,4}\1w\b(?!\W{0,4}\1x)", RegexOptions.IgnoreCase)]
    private static partial Regex ScalarLast();
}
