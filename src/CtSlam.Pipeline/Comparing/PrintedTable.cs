using System.Text.RegularExpressions;

namespace CtSlam.Pipeline.Comparing;

/// <summary>A table of plain text, to paste into a page or a paper.</summary>
internal sealed partial record PrintedTable(IReadOnlyList<string> Columns, IReadOnlyList<IReadOnlyList<string>> Rows)
{
    /// <summary>Padded, so that it also reads well in a terminal.</summary>
    public string ToMarkdown()
    {
        string[][] cells = Escaped(cell => MarkdownSpecial().Replace(cell, @"\$0"));
        int[] widths = [.. Columns.Select((_, i) => Math.Max(3, cells.Max(row => row[i].Length)))];
        string Line(IEnumerable<string> row) =>
            $"| {string.Join(" | ", row.Zip(widths, (cell, width) => cell.PadRight(width)))} |\n";
        return Line(cells[0]) + Line(widths.Select(width => new string('-', width))) + string.Concat(cells.Skip(1).Select(Line));
    }

    /// <summary>A <c>tabular</c> that needs no package.</summary>
    public string ToLatex()
    {
        string[] lines =
            [.. Escaped(cell => string.Concat(cell.Select(Latex))).Select(row => string.Join(" & ", row) + " \\\\\n")];
        return $"\\begin{{tabular}}{{{new string('l', Columns.Count)}}}\n\\hline\n{lines[0]}\\hline\n"
            + $"{string.Concat(lines.Skip(1))}\\hline\n\\end{{tabular}}\n";
    }

    private static string Latex(char letter) => letter switch
    {
        '&' or '%' or '$' or '#' or '_' or '{' or '}' => $"\\{letter}",
        '\\' => @"\textbackslash{}",
        '~' or '^' => $"\\{letter}{{}}",
        '<' or '>' or '|' => $"${letter}$",
        _ => letter.ToString(),
    };

    // An underscore within a word is plain text.
    [GeneratedRegex(@"[\\`*|<>\[\]&]|\b_|_\b")]
    private static partial Regex MarkdownSpecial();

    private string[][] Escaped(Func<string, string> escape) =>
        [.. Rows.Prepend(Columns).Select(row => row.Select(cell => escape(cell.ReplaceLineEndings(" "))).ToArray())];
}
