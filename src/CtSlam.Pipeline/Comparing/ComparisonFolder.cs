using System.Text.RegularExpressions;
using CtSlam.Evaluation;
using CtSlam.Execution;
using CtSlam.Formats;
using CtSlam.Formats.Poses;
using CtSlam.Formats.Runs;
using CtSlam.Odometry;
using CtSlam.Pipeline.Guarding;
using CtSlam.Pipeline.Runs;
using CtSlam.Pipeline.Scoring;
using CtSlam.Pipeline.Stages;
using CtSlam.Sensors;

namespace CtSlam.Pipeline.Comparing;

/// <summary>What <c>compare</c> writes: a run folder for each variant, the tables and the report.</summary>
internal sealed partial class ComparisonFolder(RunRequest request, IRecording recording, VariantGrid grid)
{
    private const string CsvName = "results.csv";
    private const string MarkdownName = "results.md", LatexName = "results.tex", VariantsName = "variants";

    private static readonly string[] VariantOutputs =
        [RunFolder.SummaryName, RunFolder.TrajectoryName, RunFolder.TumName, RunFolder.KittiName];

    /// <summary>The files beside the variants, and how each begins.</summary>
    private static readonly Dictionary<string, string> Tables = new()
    {
        [CsvName] = @"model,(.*,)?status,.*,rank,run,fault\r?\n",
        [MarkdownName] = @"\| rank \| model +\|.* status +\|\n",
        [LatexName] = @"\\begin\{tabular\}\{l+\}\n\\hline\nrank & model & ",
        [RunFolder.ReportName] = FileKinds.Report,
    };

    /// <summary>Refuses a folder that must not be written. The guard then clears it.</summary>
    public static OutputGuard Guard(RunRequest request, VariantGrid grid)
    {
        RunFolder folder = request.Folder;
        string[] planned =
        [
            .. Tables.Keys,
            .. grid.Variants.SelectMany(variant => VariantOutputs.Select(name => $"{RunFolderOf(variant, grid)}/{name}")),
        ];
        new RunOutput(folder, planned).KeepOffInputs(request.AllInputs);
        IEnumerable<string> own = Tables.Keys.Where(name => FileKinds.Begins(folder.PathOf(name), Tables[name]))
            .Concat(folder.NamesIn(VariantsName).Where(name => VariantName().IsMatch(name)).SelectMany(OwnIn));
        OutputGuard guard = new(folder, planned, own);
        guard.KeepOffInputs(request.AllInputs);
        guard.KeepOffStrangers("comparison");
        return request.Force || guard.Own is not [string held, ..]
            ? guard
            : throw new InputException(folder.Path, null, $"it already holds {held}", "Add --force to overwrite it.");

        // A whole run has more files than a variant, and was put there by someone else. The list goes last.
        IEnumerable<string> OwnIn(string variant)
        {
            IEnumerable<string> files = [.. RunFiles.OwnIn(new(folder.PathOf(variant)))];
            return files.All(VariantOutputs.Contains) ? files.Reverse().Select(name => $"{variant}/{name}") : [];
        }
    }

    /// <summary>Writes a trial's run folder, and scores that as <c>eval</c> would.</summary>
    public Trial Keep(Trial trial, OdometryResult result, PoseTable? truth, RunContext context)
    {
        RunRequest own = request with
        {
            Output = request.Folder.PathOf(RunFolderOf(trial.Variant, grid)),
            Settings = request.Settings with
            {
                Odometry = trial.Variant.Settings,
                Stages = new() { Loops = false, Refine = false, Map = false, Report = false },
            },
        };
        List<string> warnings = [];
        RunState run = new(own, recording, RunPipeline.NewSummary(own, recording));
        OdometryStage.Adopt(result, run);
        new VerdictStage().Run(run, new() { Warn = warnings.Add });
        run.Summary.Trusted = run.Summary.WeakSpans.All(span => span.Trusted);
        run.AddSeconds("odometry", trial.Seconds);
        run.AddSeconds("total", trial.Seconds);
        RunOutput output = new(own.Folder, VariantOutputs);
        output.WriteSummary(run.Summary);
        run.WriteTrajectory();
        (run.Summary.Status, run.Summary.Warnings) = (RunStatus.Finished, warnings);
        output.WriteSummary(run.Summary);
        if (truth is null)
            return trial;

        Score score = Score.Of(truth.Path, own.Output, context);
        double? sweepError = truth.HasTimes ? SweepError.Metres(truth.Poses, result.Trajectory) : null;
        return trial with { Errors = score.Errors, Pairs = score.Pairs, SweepErrorMetres = sweepError };
    }

    /// <summary>Returns the table that people read. <c>results.csv</c> comes last, as the sign that all is there.</summary>
    public PrintedTable Finish(IReadOnlyList<Trial> trials, IReadOnlyList<string> warnings)
    {
        ResultTables tables = new(grid, trials);
        PrintedTable summary = tables.Summary();
        AtomicFile.WriteText(request.Folder.PathOf(MarkdownName), summary.ToMarkdown());
        AtomicFile.WriteText(request.Folder.PathOf(LatexName), summary.ToLatex());
        if (request.Settings.Stages.Report)
            ComparisonReport.Write(request.Folder.PathOf(RunFolder.ReportName), recording.Name, trials, summary, warnings);
        tables.WriteCsv(request.Folder.PathOf(CsvName), trial => RunFolderOf(trial.Variant, grid));
        return summary;
    }

    private static string RunFolderOf(Variant variant, VariantGrid grid) =>
        $"{VariantsName}/{grid.Variants.TakeWhile(other => other != variant).Count() + 1}-{variant.Settings.Model.Name}";

    [GeneratedRegex(@"/\d+-\w+$")]
    private static partial Regex VariantName();
}
