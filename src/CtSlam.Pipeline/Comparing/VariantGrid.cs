using CtSlam.Evaluation;
using CtSlam.Execution;
using CtSlam.Pipeline.Settings;
using CtSlam.Trajectories;

namespace CtSlam.Pipeline.Comparing;

/// <summary>Every combination of the values that <c>--models</c> and <c>--vary</c> give.</summary>
internal sealed class VariantGrid
{
    private const string ModelsFlag = "--models", VaryFlag = "--vary";
    private const string Section = "odometry", ModelKey = Section + ".model";
    private const int MostVariants = 200;

    /// <param name="shared">The settings of all variants.</param>
    /// <param name="models">Names with commas between them. With none and nothing varied, all models are taken.</param>
    /// <param name="varied">Each is <c>key=a,b</c>.</param>
    public VariantGrid(RunSettings shared, string? models, IReadOnlyList<string> varied)
    {
        string allModels = string.Join(',', TrajectoryModels.All.Select(model => model.Name));
        List<Axis> axes = [.. varied.Select(Parse)];
        if (models is not null || axes.Count == 0)
            axes.Insert(0, AxisOf(ModelKey, models ?? allModels, ModelsFlag));
        if (axes.CountBy(axis => axis.Setting.Key).FirstOrDefault(key => key.Value > 1).Key is { } repeated)
            throw new InputException(
                VaryFlag, null, $"{repeated} is varied twice", "Give all its values at once, with commas between them.");
        double count = axes.Aggregate(1.0, (product, axis) => product * axis.Values.Length);
        if (count > MostVariants)
            throw new InputException(
                VaryFlag, null, $"these values make {count} variants", $"Compare at most {MostVariants} at once.");

        Varied = [.. axes.Select(axis => axis.Setting).Where(setting => setting.Key != ModelKey)];
        RunSettings[] combinations = [shared];
        foreach ((Setting setting, string[] values, string flag) in axes)
            combinations = [.. from sofar in combinations from value in values select setting.With(sofar, value, flag)];
        Variants = [.. combinations.DistinctBy(NameOf).Select(settings => new Variant(NameOf(settings), settings.Odometry))];
    }

    /// <summary>The settings that differ, the model aside.</summary>
    public IReadOnlyList<Setting> Varied { get; }

    public IReadOnlyList<Variant> Variants { get; }

    public static string ValueOf(Setting setting, Variant variant) =>
        setting.ValueIn(new() { Odometry = variant.Settings })?.ToString() ?? "";

    private static Axis Parse(string assignment) =>
        assignment.Split('=', 2, StringSplitOptions.TrimEntries) is [string key, string values]
            ? AxisOf(key.Contains('.') ? key : $"{Section}.{key}", values, VaryFlag)
            : throw new InputException(
                VaryFlag, null, $"'{assignment}' has no '='", $"Write it as in {VaryFlag} features=500,1000.");

    private static Axis AxisOf(string key, string list, string flag)
    {
        Setting setting = Setting.Find(key, flag);
        if (setting.Section != Section)
            throw new InputException(
                flag, null, $"compare runs the odometry alone, and {key} is not one of its settings", "Use 'ctslam run' for it.");
        string[] values = list.Split(',', StringSplitOptions.TrimEntries | StringSplitOptions.RemoveEmptyEntries);
        return values.Length > 0
            ? new(setting, values, flag)
            : throw new InputException(flag, null, $"{key} has no values", "Give them with commas between them.");
    }

    private string NameOf(RunSettings settings) =>
        string.Join(
            ' ', Varied.Select(setting => $"{setting.Name}={setting.ValueIn(settings)}").Prepend(settings.Odometry.Model.Name));

    private sealed record Axis(Setting Setting, string[] Values, string Flag);
}
