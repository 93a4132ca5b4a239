using System.Globalization;
using CtSlam.Evaluation;
using CtSlam.Formats;
using CtSlam.Pipeline.Scoring;
using nietras.SeparatedValues;

namespace CtSlam.Pipeline.Comparing;

/// <summary>A comparison's figures: all of them for scripts, and the main ones, best first, for people.</summary>
internal sealed class ResultTables(VariantGrid grid, IReadOnlyList<Trial> trials)
{
    private static readonly string[] MainKeys =
    [
        "ate_m", "rpe_m", "drift_pct", "drift_deg_per_100m", "sweep_cm", "mean_map_entropy", "plane_thickness_mm", "ms_per_sweep",
    ];

    public static string StatusOf(Trial trial) => trial.Fault is null ? "ok" : trial.Result is null ? "failed" : "lost";

    public static double? MillisecondsPerSweep(Trial trial) => 1000 * trial.Seconds / trial.Result?.SweepTimes.Count;

    /// <summary>A figure that no trial has is left out.</summary>
    public PrintedTable Summary()
    {
        string[] keys = [.. MainKeys.Where(key => trials.Any(trial => Figures(trial)[key] is not null))];
        IReadOnlyList<string> Row(Trial trial) =>
        [
            $"{trial.Rank}", .. Settings(trial).Select(cell => cell.Text),
            .. keys.Select(key => Rounded(Figures(trial)[key])), StatusOf(trial),
        ];
        string[] columns = ["rank", .. Settings(trials[0]).Select(cell => cell.Key), .. keys, "status"];
        return new(columns, [.. trials.OrderBy(trial => trial.Rank).Select(Row)]);
    }

    /// <summary>A row for each trial, in the order asked for. A figure that was not measured is empty.</summary>
    public void WriteCsv(string path, Func<Trial, string> runFolderOf) => AtomicFile.WriteText(path, text =>
    {
        using SepWriter writer = Sep.New(',').Writer(options => options with { Escape = true }).To(text, leaveOpen: true);
        foreach (Trial trial in trials)
        {
            using SepWriter.Row row = writer.NewRow();
            foreach ((string key, string cell) in Settings(trial).Append(("status", StatusOf(trial))))
                row[key].Set(Inert(cell));
            foreach ((string key, double? value) in Figures(trial))
                row[key].Set(value?.ToString("G9", CultureInfo.InvariantCulture) ?? "");
            row["run"].Set(trial.Result is null ? "" : runFolderOf(trial));
            row["fault"].Set(Inert(trial.Fault ?? ""));
        }
    });

    private static OrderedDictionary<string, double?> Figures(Trial trial) => new(
        Score.Figures(trial.Errors)
            .Concat(
            [
                ("sweep_cm", 100 * trial.SweepErrorMetres), ("mean_map_entropy", trial.MeanMapEntropy),
                ("plane_thickness_mm", 1000 * trial.PlaneThicknessMetres), ("sweeps", trial.Result?.SweepTimes.Count),
                ("seconds", trial.Result is null ? null : trial.Seconds), ("ms_per_sweep", MillisecondsPerSweep(trial)),
                ("rank", trial.Rank),
            ])
            .Select(figure => KeyValuePair.Create(figure.Item1, figure.Item2)));

    /// <summary>Three or more significant digits, and never an exponent.</summary>
    private static string Rounded(double? value)
    {
        if (value is not { } number)
            return "";
        // Entropies are negative, and differ only in their decimals.
        double decimals = Math.Clamp(2 - Math.Floor(Math.Log10(Math.Abs(number))), number < 0 ? 3 : 0, 5);
        return number.ToString($"F{decimals}", CultureInfo.InvariantCulture);
    }

    /// <summary>A spreadsheet would run a cell that starts like a formula.</summary>
    private static string Inert(string text) => text is ['=' or '+' or '-' or '@' or '\t' or '\r', ..] ? $"'{text}" : text;

    private IEnumerable<(string Key, string Text)> Settings(Trial trial) =>
        grid.Varied
            .Select(setting => (setting.Name, VariantGrid.ValueOf(setting, trial.Variant)))
            .Prepend(("model", trial.Variant.Settings.Model.Name));
}
