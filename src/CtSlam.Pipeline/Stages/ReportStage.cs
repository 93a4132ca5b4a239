using CtSlam.Execution;
using CtSlam.Formats.Runs;
using CtSlam.Pipeline.Report;
using CtSlam.Pipeline.Report.Pages;
using CtSlam.Pipeline.Runs;
using CtSlam.Pipeline.Scoring;
using CtSlam.Pipeline.Settings;

namespace CtSlam.Pipeline.Stages;

/// <summary>Writes <c>report.html</c>.</summary>
internal sealed class ReportStage : IStage
{
    public string Name => "report";

    public IEnumerable<string> Outputs => [RunFolder.ReportName];

    public bool IsWanted(RunSettings settings) => settings.Stages.Report;

    public void Check(RunState run, RunContext context)
    {
        if (run.Request.Truth is string truth && !Path.Exists(truth))
            throw new InputException(truth, null, "there is no such file", "Check the path of the true poses.");
    }

    public void Run(RunState run, RunContext context)
    {
        Timeline timeline = new(run.Trajectory, run.Odometry);
        List<string> warnings = [.. run.Summary.Warnings];
        Score? score = ScoreOf(run, context with { Warn = context.Warn + warnings.Add });

        ReportPage page = OverviewSection.Begin(run, timeline, warnings, score?.Errors);
        MapSection.AddTo(page, run, timeline);
        SweepSection.AddTo(page, run, timeline);
        FitSection.AddTo(page, run.Odometry with { WeakSpans = run.WeakSpans }, timeline);
        RigSection.AddTo(page, run, timeline);
        if (score is not null)
            TruthSection.AddTo(page, score, run.Request.Truth!);
        RunSection.AddTo(page, run.Summary);
        page.Write(run.Folder.PathOf(RunFolder.ReportName));
    }

    /// <summary>A truth that does not fit must not cost the user the report.</summary>
    private static Score? ScoreOf(RunState run, RunContext context)
    {
        try
        {
            return run.Request.Truth is string truth ? Score.Of(truth, run.Folder.Path, context) : null;
        }
        catch (InputException refusal)
        {
            context.Warn($"the report shows no errors against the truth. {refusal.Message}");
            return null;
        }
    }
}
