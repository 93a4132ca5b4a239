using System.ComponentModel;
using System.ComponentModel.DataAnnotations;
using System.Globalization;
using System.Reflection;
using System.Runtime.CompilerServices;
using System.Text.Json;
using System.Text.Json.Nodes;
using CtSlam.Execution;

namespace CtSlam.Pipeline.Settings;

/// <summary>One key of <see cref="RunSettings"/>. Files, flags and <c>--set</c> all change settings through it.</summary>
internal sealed class Setting(PropertyInfo section, PropertyInfo property)
{
    public static IReadOnlyList<Setting> All { get; } =
    [
        .. from section in typeof(RunSettings).GetProperties()
           from property in section.PropertyType.GetProperties()
           where property.IsDefined(typeof(DescriptionAttribute))
           select new Setting(section, property),
    ];

    public string Section { get; } = JsonNamingPolicy.SnakeCaseLower.ConvertName(section.Name);

    public string Name { get; } = JsonNamingPolicy.SnakeCaseLower.ConvertName(property.Name);

    public string Key => $"{Section}.{Name}";

    public string Description => property.GetCustomAttribute<DescriptionAttribute>()!.Description;

    public SettingType Type => SettingType.Of(property.PropertyType, property.GetCustomAttribute<RangeAttribute>());

    /// <summary>Refuses an unknown key, and names the nearest known one.</summary>
    /// <param name="key">As the user wrote it.</param>
    /// <param name="source">The file or flag that it came from.</param>
    /// <param name="place">Where in that file.</param>
    public static Setting Find(string key, string source, string? place = null)
    {
        if (All.FirstOrDefault(setting => setting.Key == key) is { } found)
            return found;
        // Half of a key's length is its section's name, which is what users most often leave out or get wrong.
        string name = key[(key.LastIndexOf('.') + 1)..];
        Setting nearest = All.MinBy(setting => (
            setting.Name.Contains(name, StringComparison.OrdinalIgnoreCase) && name.Length > 2
                ? 0
                : Spelling.Distance(name, setting.Name),
            Spelling.Distance(key, setting.Key)))!;
        throw new InputException(
            source, place, $"there is no setting '{key}'", $"The nearest is '{nearest.Key}'; 'ctslam settings' lists them all.");
    }

    /// <summary>Applies <c>key=value</c>.</summary>
    public static RunSettings Assign(RunSettings settings, string assignment, string source) =>
        assignment.Split('=', 2, StringSplitOptions.TrimEntries) is [string key, string value]
            ? Find(key, source).With(settings, value, source)
            : throw new InputException(
                source, null, $"'{assignment}' has no '='", $"Write it as in {source} odometry.features=2000.");

    /// <summary>Its value; null if it is unset.</summary>
    public JsonNode? ValueIn(RunSettings settings) => SettingType.ToJson(property.GetValue(section.GetValue(settings)));

    /// <summary>Refuses a number that is out of its range.</summary>
    public void Check(RunSettings settings)
    {
        if (property.GetValue(section.GetValue(settings)) is (int or double) and IFormattable number)
            With(settings, number.ToString(null, CultureInfo.InvariantCulture), "the settings");
    }

    /// <summary>A copy with the value that was typed. A list's items have commas between them, and no text unsets it.</summary>
    public RunSettings With(RunSettings settings, string text, string source) => With(settings, Type.Split(text), source, null);

    /// <summary>A copy with a list's items, with one value, or with none to unset it.</summary>
    public RunSettings With(RunSettings settings, IReadOnlyList<string> items, string source, string? place)
    {
        object? value = null;
        bool unset = items.Count == 0 && ValueIn(new()) is null;
        if (!unset && (value = Type.Parse(items)) is null)
            throw new InputException(source, place, $"{Key} cannot be '{string.Join(", ", items)}'", $"Give {Type.Expected}.");
        object changed = Copy(section.GetValue(settings)!);
        property.SetValue(changed, value);
        RunSettings root = settings with { };
        section.SetValue(root, changed);
        return root;
    }

    [UnsafeAccessor(UnsafeAccessorKind.Method, Name = nameof(MemberwiseClone))]
    private static extern object Copy(object record);
}
