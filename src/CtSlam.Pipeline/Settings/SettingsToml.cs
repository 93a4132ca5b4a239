using System.Globalization;
using System.Text.Json;
using System.Text.Json.Nodes;
using CtSlam.Execution;
using CtSlam.Formats.Text;
using Tomlyn;
using Tomlyn.Parsing;
using Tomlyn.Syntax;

namespace CtSlam.Pipeline.Settings;

/// <summary>The file that <c>--config</c> takes.</summary>
internal static class SettingsToml
{
    /// <summary>Every setting with its meaning. Reading it back gives the same settings.</summary>
    public static void Write(TextWriter writer, RunSettings settings)
    {
        writer.WriteLine("# Settings for 'ctslam run --config'. A key that is left out keeps its default.");
        foreach (IGrouping<string, Setting> section in Setting.All.GroupBy(setting => setting.Section))
        {
            writer.WriteLine($"\n[{section.Key}]");
            foreach (Setting setting in section)
            {
                writer.WriteLine($"# {setting.Description} Takes {setting.Type.Expected}.");
                writer.WriteLine(
                    setting.ValueIn(settings) is { } value ? $"{setting.Name} = {Literal(value)}" : $"# {setting.Name} =");
            }
        }
    }

    /// <summary>A value as TOML writes it.</summary>
    public static string Literal(JsonNode value) => value.GetValueKind() switch
    {
        JsonValueKind.Array => $"[{string.Join(", ", value.AsArray().Select(item => Literal(item!)))}]",
        JsonValueKind.String => $"\"{string.Concat(value.GetValue<string>().Select(Escape))}\"",
        _ => value.ToJsonString(),
    };

    /// <summary>Applies a file's keys. A file that it names is looked for beside it first.</summary>
    public static RunSettings Apply(RunSettings settings, string path)
    {
        DocumentSyntax document = Parse(path);
        IEnumerable<(string Key, KeyValueSyntax Entry)> entries = document.KeyValues.SelectMany(entry => Flatten("", entry))
            .Concat(
                document.Tables.SelectMany(table => table.Items.SelectMany(entry => Flatten($"{NameOf(table.Name!)}.", entry))));
        foreach ((string key, KeyValueSyntax entry) in entries)
        {
            string line = LineOf(entry.Span);
            settings = Setting.Find(key, path, line).With(settings, [.. Items(entry.Value!, path)], path, line);
        }
        return settings;
    }

    private static DocumentSyntax Parse(string path)
    {
        InputException NotToml(string? line, string cause) => new(path, line, $"this is not TOML ({cause.TrimEnd('.')})",
            "Correct it: text needs quotes, and a Windows path single ones. 'ctslam settings' prints a whole file.");
        try
        {
            DocumentSyntax document = SyntaxParser.Parse(TextFile.ReadAllText(path), path);
            return document.Diagnostics.FirstOrDefault(message => message.Kind == DiagnosticMessageKind.Error) is { } error
                ? throw NotToml(LineOf(error.Span), error.Message)
                : document;
        }
        catch (TomlException refusal)
        {
            // The parser throws at its limits, such as that of depth, and goes on to advise the programmer.
            throw NotToml(null, refusal.Message.Split(". ")[0]);
        }
    }

    private static string Escape(char letter) =>
        letter is '"' or '\\' ? $"\\{letter}" : char.IsControl(letter) ? $"\\u{(int)letter:X4}" : $"{letter}";

    private static string LineOf(SourceSpan span) => $"line {span.Start.Line + 1}";

    private static IEnumerable<(string, KeyValueSyntax)> Flatten(string prefix, KeyValueSyntax entry) =>
        entry.Value is InlineTableSyntax table
            ? table.Items.SelectMany(item => Flatten($"{prefix}{NameOf(entry.Key!)}.", item.KeyValue!))
            : [(prefix + NameOf(entry.Key!), entry)];

    private static string NameOf(KeySyntax key) => string.Join('.', key.DotKeys.Select(dotted => dotted.Key).Prepend(key.Key)
        .Select(part => part is StringValueSyntax quoted ? quoted.Value : ((BareKeySyntax)part!).Key!.Text));

    private static IEnumerable<string> Items(ValueSyntax value, string path) => value switch
    {
        ArraySyntax list => list.Items.SelectMany(item => Items(item.Value!, path)),
        StringValueSyntax { Value: null or "" } => [],
        StringValueSyntax { Value: { } text } =>
            [Path.Combine(Path.GetDirectoryName(path)!, text) is string beside && File.Exists(beside) ? beside : text],
        BooleanValueSyntax flag => [flag.Value ? "true" : "false"],
        IntegerValueSyntax whole => [whole.Value.ToString(CultureInfo.InvariantCulture)],
        FloatValueSyntax number => [number.Value.ToString("R", CultureInfo.InvariantCulture)],
        _ => [value.ToString().Trim()],
    };
}
