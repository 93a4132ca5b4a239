using System.Text.Json;
using System.Text.Json.Nodes;

namespace CtSlam.Pipeline.Settings;

/// <summary>The settings as <c>run.json</c> holds them: an object for each section.</summary>
internal static class SettingsJson
{
    public static JsonObject Of(RunSettings settings)
    {
        JsonObject root = [];
        foreach (Setting setting in Setting.All)
            (root[setting.Section] ??= new JsonObject())[setting.Name] = setting.ValueIn(settings);
        return root;
    }

    /// <summary>Keys that came after the file was written keep their defaults.</summary>
    public static RunSettings Read(JsonObject root, string path)
    {
        RunSettings settings = new();
        foreach (Setting setting in Setting.All)
        {
            if (Stored(root, setting) is { } value)
                settings = setting.With(
                    settings, value is JsonArray list ? [.. list.Select(item => $"{item}")] : [$"{value}"], path, "settings");
        }
        return settings;
    }

    /// <summary>The first way in which stored settings differ from these, in words; null if they are the same.</summary>
    public static string? Difference(JsonObject stored, RunSettings settings) => Changes(stored, settings)
        .Select(values => $"{values.Key} was {values.Then} and is now {values.Now}")
        .FirstOrDefault();

    public static IEnumerable<string> ChangedKeys(JsonObject stored, RunSettings settings) =>
        Changes(stored, settings).Select(values => values.Key);

    /// <summary>The files that the settings name, by themselves or as NAME=FILE.</summary>
    public static IEnumerable<string> Files(JsonObject root) => FilesByKey(root).Select(named => named.Path);

    public static IEnumerable<(string Key, string Path)> FilesByKey(JsonObject root) =>
        from setting in Setting.All
        let value = Stored(root, setting)
        from item in value as JsonArray ?? new JsonNode?[] { value }.AsEnumerable()
        where item?.GetValueKind() is JsonValueKind.String
        let text = item!.GetValue<string>()
        let path = File.Exists(text) ? text : text[(text.IndexOf('=') + 1)..]
        where File.Exists(path)
        select (setting.Key, path);

    private static IEnumerable<(string Key, string Then, string Now)> Changes(JsonObject stored, RunSettings settings)
    {
        static string Show(JsonNode? value) => value is null ? "unset" : SettingsToml.Literal(value);
        // A key that came after the file was written counts as its default.
        JsonNode? Then(Setting setting) => Stored(stored, setting) ?? setting.ValueIn(new());
        return Setting.All
            .Select(setting => (setting.Key, Then: Show(Then(setting)), Now: Show(setting.ValueIn(settings))))
            .Where(values => values.Then != values.Now);
    }

    private static JsonNode? Stored(JsonObject root, Setting setting) => (root[setting.Section] as JsonObject)?[setting.Name];
}
