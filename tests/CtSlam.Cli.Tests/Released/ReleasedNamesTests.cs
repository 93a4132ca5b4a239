using System.Text.Json.Nodes;
using System.Text.Json.Serialization.Metadata;
using CtSlam.Formats.Runs;
using CtSlam.Pipeline.Settings;
using CtSlam.Simulation;
using CtSlam.Trajectories;

namespace CtSlam.Cli.Tests.Released;

/// <summary>Scripts rely on every line of <c>names.txt</c>: lines are added to it, and never changed or removed.</summary>
public sealed class ReleasedNamesTests : IDisposable
{
    private readonly TemporaryFolder folder = new();

    public void Dispose() => folder.Dispose();

    [Fact]
    public void NoNameIsGoneAndEachNewOneIsListed()
    {
        var listed = File.ReadAllLines(Path.Combine(AppContext.BaseDirectory, "Released", "names.txt"));
        string[] present =
        [
            .. CommandsAndFlags(), .. SettingsAndChoices(), .. Scenes.ByName.Keys.Select(scene => $"scene {scene}"),
            .. KeysOf(RunJson.Default.RunSummary).Select(key => $"run.json {key}"),
            .. new RunSummary().Seconds.Keys.Select(key => $"run.json seconds.{key}"), .. PrintedKeys(),
        ];

        Assert.False(listed.Except(present).Any(), $"Released, but gone:\n{string.Join('\n', listed.Except(present))}");
        Assert.False(present.Except(listed).Any(), $"Not yet in names.txt:\n{string.Join('\n', present.Except(listed))}");
    }

    private static IEnumerable<string> CommandsAndFlags() =>
        from command in Program.Commands()
        where !command.Hidden
        from word in command.Options.SelectMany(option => option.Aliases.Prepend(option.Name)).Prepend("")
        select $"ctslam {command.Name} {word}".TrimEnd();

    private static IEnumerable<string> SettingsAndChoices() =>
        from setting in Setting.All
        let choices = setting.Type.Expected.Split([' ', ',']).Where(word => setting.Type.Parse([word]) is Enum or TrajectoryModel)
        from choice in choices.Select(word => $"={word}").Prepend("")
        select $"setting {setting.Key}{choice}";

    private static IEnumerable<string> KeysOf(JsonTypeInfo type) => type.ElementType is { } element
        ? KeysOf(type.Options.GetTypeInfo(element))
        : type.Properties.SelectMany(key => Under(key.Name, KeysOf(type.Options.GetTypeInfo(key.PropertyType))));

    private static IEnumerable<string> KeysOf(JsonNode? node) => node switch
    {
        JsonObject keys => keys.SelectMany(key => Under(key.Key, KeysOf(key.Value))),
        JsonArray items => items.SelectMany(KeysOf),
        _ => [],
    };

    private static IEnumerable<string> Under(string key, IEnumerable<string> inner) =>
        inner.Select(name => $"{key}.{name}").Prepend(key);

    private IEnumerable<string> PrintedKeys()
    {
        IEnumerable<string> Printed(params string[] call) =>
            KeysOf(JsonNode.Parse(Call.Succeed([.. call, "--json"]).Out)).Select(key => $"{call[0]} --json {key}");
        var (drive, truth, imu) = (folder["drive"], folder["drive/truth.tum"], folder["drive/imu.csv"]);
        Call.Succeed("simulate", "handheld", "-o", drive, "--count", "4", "--beams", "32", "--columns", "256");
        Call.Run("compare", drive, "-o", folder["out"], "--models", "linear", "--no-imu");
        // A gap has keys of its own.
        File.WriteAllLines(imu, File.ReadAllLines(imu).Where((_, row) => row is < 20 or > 60));
        return
        [
            .. Printed("info", drive), .. Printed("eval", truth, truth),
            .. File.ReadLines(folder["out/results.csv"]).First().Split(',').Select(column => $"results.csv {column}"),
        ];
    }
}
