using System.ComponentModel.DataAnnotations;
using System.Globalization;
using System.Text.Json.Nodes;
using CtSlam.Trajectories;

namespace CtSlam.Pipeline.Settings;

/// <summary>A kind of value that a setting can have.</summary>
/// <param name="Expected">What it takes, in words.</param>
/// <param name="Parse">Gives null for what it does not take.</param>
/// <param name="IsList">Whether it takes any number of items.</param>
internal sealed record SettingType(string Expected, Func<IReadOnlyList<string>, object?> Parse, bool IsList = false)
{
    public static SettingType Of(Type type, RangeAttribute? range)
    {
        type = Nullable.GetUnderlyingType(type) ?? type;
        if (type == typeof(bool))
            return Choice([true, false]);
        if (type.IsEnum)
            return Choice([.. Enum.GetValues(type).Cast<object>()]);
        if (type == typeof(TrajectoryModel))
            return Choice(TrajectoryModels.All);
        if (type == typeof(int) || type == typeof(double))
            return Number(whole: type == typeof(int), range);
        if (type == typeof(string))
            return new("text", items => items.Count > 1 ? null : string.Concat(items));
        return type.IsAssignableFrom(typeof(string[]))
            ? new("a list", items => items.ToArray(), IsList: true)
            : throw new NotSupportedException($"A setting cannot be a {type.Name}.");
    }

    /// <summary>Files are given their full paths, so that the value means the same from any folder.</summary>
    public static JsonNode? ToJson(object? value) => value switch
    {
        null => null,
        bool flag => flag,
        int whole => whole,
        double number => number,
        string text => File.Exists(text) ? Path.GetFullPath(text) : text,
        IEnumerable<string> list => new JsonArray([.. list.Select(ToJson)]),
        _ => NameOf(value),
    };

    /// <summary>The items of a value typed on the command line, with or without TOML's brackets and quotes.</summary>
    public string[] Split(string text)
    {
        string[] items = IsList
            ? (text is ['[', .., ']'] ? text[1..^1] : text).Split(',', StringSplitOptions.TrimEntries)
            : [text];
        return [.. items.Select(item => item is ['"', .., '"'] or ['\'', .., '\''] ? item[1..^1] : item)
            .Where(item => item.Length > 0)];
    }

    private static string NameOf(object choice) => (choice as TrajectoryModel)?.Name ?? choice.ToString()!.ToLowerInvariant();

    private static SettingType Choice(IReadOnlyList<object> choices) => new(
        choices.Count == 2
            ? $"{NameOf(choices[0])} or {NameOf(choices[1])}"
            : $"one of {string.Join(", ", choices.Select(NameOf))}",
        items => choices.FirstOrDefault(
            choice => items is [string text] && text.Equals(NameOf(choice), StringComparison.OrdinalIgnoreCase)));

    private static SettingType Number(bool whole, RangeAttribute? range)
    {
        double limit = whole ? int.MaxValue : double.MaxValue;
        double least = Convert.ToDouble(range?.Minimum ?? -limit, CultureInfo.InvariantCulture);
        double most = Convert.ToDouble(range?.Maximum ?? limit, CultureInfo.InvariantCulture);
        string span = range is null ? "" : most == limit ? $" of {least} or more" : $" from {least} to {most}";
        return new($"a {(whole ? "whole " : "")}number{span}", items =>
        {
            if (items is not [string text]
                || !double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out double number))
                return null;
            if (!(least <= number && number <= most))
                return null;
            return !whole ? number : double.IsInteger(number) ? (object)(int)number : null;
        });
    }
}
