using System.Text.RegularExpressions;

namespace CtSlam.Tests.Layout;

/// <summary>Which parts of a project use which, read from its sources. A part is a top folder, or a file beside those.</summary>
internal sealed partial class SourceTree
{
    private readonly string rootNamespace;
    private readonly Source[] sources;

    public SourceTree(string project)
    {
        rootNamespace = Path.GetFileName(project);
        sources =
        [
            .. from path in Directory.GetFiles(project, "*.cs", SearchOption.AllDirectories).Order(StringComparer.Ordinal)
               let name = Path.GetRelativePath(project, path).Replace('\\', '/')
               let part = Path.GetFileNameWithoutExtension(name.Split('/')[0])
               where part is not ("bin" or "obj")
               let code = CommentOrText().Replace(File.ReadAllText(path), CodeIn)
               select new Source(name, part, code, [.. Declaration().Matches(code).Select(type => type.Groups[1].Value)]),
        ];
    }

    /// <summary>A sentence for each use of a later part, and for each part that is not listed.</summary>
    public List<string> Breaches(string[] order)
    {
        var places = order.SelectMany((parts, place) => parts.Split('+').Select(part => (part, place))).ToDictionary();
        return
        [
            .. sources.Select(source => source.Part).Except(places.Keys).Select(part => $"{part} has no place in the order"),
            .. from source in sources.Where(source => places.ContainsKey(source.Part))
               from later in places.Keys.Where(part => places[part] > places[source.Part])
               where Regex.IsMatch(source.Code, UseOf(later))
               select $"{source.Name} uses {later}",
        ];
    }

    private static string CodeIn(Match commentOrText) => commentOrText.Value.StartsWith('$')
        ? string.Concat(Hole().Matches(commentOrText.Value).Select(hole => hole.Value))
        : "";

    [GeneratedRegex("""//.*|'(\\.|[^'\\])'|\$?("{3}[\s\S]*?"{3}|@"[^"]*"|"(\\.|[^"\\\n])*")""")]
    private static partial Regex CommentOrText();

    [GeneratedRegex(@"\{[^{}]*\}")]
    private static partial Regex Hole();

    [GeneratedRegex(@"^(?:public|internal) (?:[a-z]+ )+([A-Z]\w*)", RegexOptions.Multiline)]
    private static partial Regex Declaration();

    /// <summary>A folder's types need its name, in a using or before theirs. Those at the top need only their own.</summary>
    private string UseOf(string part)
    {
        var declared = sources.Where(source => source.Part == part).SelectMany(source => source.Types);
        var types = string.Join('|', declared.DefaultIfEmpty("(?!)"));
        return sources.Any(source => source.Name == $"{part}.cs")
            ? $@"(?<![\w.])({types})\b"
            : $@"(?<!namespace )\b{Regex.Escape(rootNamespace)}\.{part}\b|(?<![\w.]){part}\.({types})\b";
    }

    private sealed record Source(string Name, string Part, string Code, string[] Types);
}
