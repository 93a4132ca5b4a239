using CtSlam.Formats.Runs;
using CtSlam.Pipeline.Report.Pages;

namespace CtSlam.Pipeline.Report;

/// <summary>Time by stage, and what is needed to repeat the run.</summary>
internal static class RunSection
{
    public static void AddTo(ReportPage page, RunSummary summary)
    {
        page.BeginSection("Run", $"CtSlam {summary.Version.Split('+')[0]} took {Quantity.Duration(summary.Seconds["total"])} "
            + "before writing this page. Reading goes on during odometry, so those two bars overlap.");
        KeyValuePair<string, double>[] stages = [.. summary.Seconds.Where(stage => stage.Key != "total" && stage.Value >= 0.005)];
        page.Add(new Chart(
            "Time by stage", "", "Seconds", Series.Bars("Seconds", stages.Select(stage => Math.Round(stage.Value, 2))))
        {
            Categories = [.. stages.Select(stage => stage.Key)],
        });
        page.AddNotes("What was inferred", summary.Notes);
        page.AddNotes("Inputs", summary.Inputs);
        page.AddTable("Settings", ["Key", "Value"], folded: true, rows:
            from section in summary.Settings
            from setting in section.Value!.AsObject()
            select new[] { $"{section.Key}.{setting.Key}", setting.Value?.ToString() ?? "unset" });
    }
}
