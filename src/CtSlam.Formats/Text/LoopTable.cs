using CtSlam.Execution;
using CtSlam.Formats.Reading;
using CtSlam.Geometry;

namespace CtSlam.Formats.Text;

/// <summary>A user's word on a loop between two times.</summary>
internal sealed record LoopRow(TextRow Row, Timestamp From, Timestamp To, bool IsForced);

/// <summary>Reads rows of <c>from_time,to_time,action</c>.</summary>
internal static class LoopTable
{
    private const string Remedy = "Write each row as from_time,to_time,action, with force or forbid as the action.";

    public static List<LoopRow> Read(string path)
    {
        TextTable table = TextTable.Read(path);
        if (table.Header.Any(name => name.Key is "force" or "forbid"))
            throw new InputException(path, null, "its first row does not begin with two times", Remedy);
        if (table.Rows.FirstOrDefault() is not TextRow first)
        {
            return TextFile.Read(path).Lines().Any(line => !TableLines.IsComment(line.Text) && line.Text.Any(char.IsDigit))
                ? throw new InputException(path, null, "it holds no row of two times and an action", Remedy)
                : [];
        }
        int action = table.Find("action") ?? (TextValues.IsValue(first.Cells[0]) ? 2 : 0);
        TimeColumn from = new(table.Find("fromtime", "from") ?? (action == 0 ? 1 : 0), UnitSeconds: 1);
        TimeColumn to = new(table.Find("totime", "to") ?? (action == 2 ? 1 : 2), UnitSeconds: 1);
        return [.. table.Rows.Select(row => Read(row, from, to, action))];
    }

    private static LoopRow Read(TextRow row, TimeColumn from, TimeColumn to, int action)
    {
        string word = action < row.Count ? row.Cells[action].Trim('\'').ToLowerInvariant() : "";
        if (word is not ("force" or "forbid"))
            throw row.Error(word == "" ? "it has no action" : $"its action is {Words.Quote(row.Cells[action])}", Remedy);
        return (row.Time(from), row.Time(to)) is (Timestamp a, Timestamp b)
            ? new(row, a < b ? a : b, a < b ? b : a, word == "force")
            : throw row.Error("it lacks a time", Remedy);
    }
}
