using System.Globalization;
using System.Text.RegularExpressions;

namespace CtSlam.Formats.Coordinates;

/// <summary>A node of well-known text. A value, with its quotes if it has any, is a node with no items.</summary>
internal sealed partial record Wkt(string Word, IReadOnlyList<Wkt> Items)
{
    private const int DeepestNesting = 16;

    /// <summary>The first item's text, which most nodes are named by.</summary>
    public string Name => Text(0);

    public int? Epsg => Find("AUTHORITY", "ID") is { } id && id.Name.Equals("EPSG", StringComparison.OrdinalIgnoreCase)
        && int.TryParse(id.Text(1), CultureInfo.InvariantCulture, out int code) ? code : null;

    /// <exception cref="FormatException">The text is not well formed; the message is a clause that says how.</exception>
    public static Wkt Parse(string text)
    {
        Queue<string> tokens = new(Token().Matches(text).Select(match => match.Value));
        Wkt Node(int depth)
        {
            if (!tokens.TryDequeue(out string? word) || word is "," or "[" or "]" or "(" or ")" || depth > DeepestNesting)
                throw new FormatException("its well-known text is cut short or lacks a value");
            if (!tokens.TryPeek(out string? next) || next is not ("[" or "("))
                return new(word, []);
            List<Wkt> items = [];
            for (tokens.Dequeue(); next is not ("]" or ")");)
            {
                items.Add(Node(depth + 1));
                if (!tokens.TryDequeue(out next) || next is not ("," or "]" or ")"))
                    throw new FormatException($"its well-known text lacks a comma or a bracket in {word}");
            }
            return new(word.ToUpperInvariant(), items);
        }
        Wkt first = Node(0);
        // Esri writes a compound system as its two parts with a comma between them.
        return tokens.TryDequeue(out string? after) && after == "," ? Compound(first, Node(0)) : first;
    }

    /// <summary>A node of texts, which are quoted, of numbers and of other nodes. Nulls are left out.</summary>
    public static Wkt Of(string word, params object?[] items) => new(word, [.. items.OfType<object>().Select(item => item switch
    {
        Wkt node => node,
        string text => new($"\"{text.Replace('"', '\'')}\"", []),
        _ => new Wkt(Convert.ToString(item, CultureInfo.InvariantCulture)!, []),
    })]);

    public static Wkt Authority(int epsg) => Of("AUTHORITY", "EPSG", epsg.ToString(CultureInfo.InvariantCulture));

    public static Wkt Compound(Wkt horizontal, Wkt vertical) =>
        Of("COMPD_CS", $"{horizontal.Name} + {vertical.Name}", horizontal, vertical);

    public IEnumerable<Wkt> All(params string[] words) => Items.Where(item => item.Items.Count > 0 && words.Contains(item.Word));

    public Wkt? Find(params string[] words) => All(words).FirstOrDefault();

    public Wkt Need(params string[] words) => Find(words) ?? throw new FormatException($"its {Word} has no {words[0]}");

    public string Text(int item) => item < Items.Count ? Items[item].Word.Trim('"') : "";

    public double Number(int item) =>
        double.TryParse(Text(item), NumberStyles.Float, CultureInfo.InvariantCulture, out double value) && double.IsFinite(value)
            ? value
            : throw new FormatException($"its {Word} has '{Text(item)}' where a number belongs");

    public override string ToString() => Items.Count == 0 ? Word : $"{Word}[{string.Join(',', Items)}]";

    [GeneratedRegex("""("[^"]*")+|[\[\](),]|[^\s\[\](),"]+""")]
    private static partial Regex Token();
}
