using CtSlam.Evaluation;
using CtSlam.Formats.Runs;
using CtSlam.Odometry;
using CtSlam.Pipeline.Report.Pages;
using CtSlam.Pipeline.Runs;
using CtSlam.Solving;

namespace CtSlam.Pipeline.Report;

/// <summary>The top of the page: whether to trust the run, why not, and its main figures.</summary>
internal static class OverviewSection
{
    public static ReportPage Begin(RunState run, Timeline timeline, IReadOnlyList<string> warnings, TrajectoryErrors? errors)
    {
        IReadOnlyList<string> inputs = run.Summary.Inputs;
        ReportPage page = new(NameOf(inputs[0]) + (inputs.Count > 1 ? $" and {inputs.Count - 1} more" : ""), Describe(run));
        AddVerdict(page, run, warnings.Count);
        page.AddWarnings([.. warnings.Select(warning => AsSentence(warning, run.Recording.Name))]);
        page.AddFigures(Figures(run, timeline, errors));
        return page;
    }

    /// <summary>A name such as "00" or "scans" says little without its folder's.</summary>
    private static string NameOf(string path) => Path.GetFileName(path) is { Length: < 3 } or "scans" or "velodyne" or "recording"
        ? $"{Path.GetFileName(Path.GetDirectoryName(path))}/{Path.GetFileName(path)}"
        : Path.GetFileName(path);

    private static string Describe(RunState run)
    {
        int lidars = run.Recording.Lidars.Count;
        string sensors = $"{lidars} lidar{(lidars == 1 ? "" : "s")}{(run.Odometry.Imu is null ? ", no IMU" : " and an IMU")}";
        // A clock that counts from power-on gives no date.
        DateTime start = DateTime.UnixEpoch.AddSeconds(run.Trajectory.Start.Seconds);
        string date = start.Year >= 2000 ? $" · {start:yyyy-MM-dd HH:mm} UTC" : "";
        return $"{Quantity.Count(run.Summary.Sweeps)} sweeps · {sensors}{date}";
    }

    private static void AddVerdict(ReportPage page, RunState run, int warnings)
    {
        IReadOnlyList<WeakSpan> weak = run.WeakSpans;
        double lostSeconds = weak.Where(span => !span.Trusted).Sum(span => span.End - span.Start);
        if (!run.Summary.Trusted)
        {
            string where = lostSeconds > 0
                ? $"Nothing held the trajectory for {Quantity.Duration(lostSeconds)}, marked red on the map. "
                : "";
            page.AddVerdict(Verdict.Bad, "Part of this run cannot be trusted", $"{where}The warnings say where and why.");
        }
        else if (warnings > 0)
        {
            string headline = $"Tracked throughout, with {(warnings == 1 ? "a warning" : $"{warnings} warnings")}";
            page.AddVerdict(Verdict.Doubtful, headline, $"Read {(warnings == 1 ? "it" : "them")} before you use the results.");
        }
        else
        {
            page.AddVerdict(
                Verdict.Good, "This run looks sound", "The surfaces held the trajectory throughout, and no check found a fault.");
        }
    }

    /// <summary>On its own page, a warning need not begin with the recording's path.</summary>
    private static string AsSentence(string warning, string recording)
    {
        string prefix = $"{recording}: ";
        string text = warning.StartsWith(prefix, StringComparison.Ordinal) ? warning[prefix.Length..] : warning;
        bool opensWithWord = text.Split(' ')[0] is { Length: > 0 } word && word.All(char.IsAsciiLetterLower);
        return opensWithWord ? char.ToUpperInvariant(text[0]) + text[1..] : text;
    }

    private static IEnumerable<(string, string)> Figures(RunState run, Timeline timeline, TrajectoryErrors? errors)
    {
        RunSummary summary = run.Summary;
        yield return ("Distance", Quantity.Length(timeline.DistanceMetres));
        yield return ("Duration", Quantity.Duration(timeline.DurationSeconds));
        yield return ("Median residual",
            Quantity.Length(Median.Of(run.Odometry.Fits.Select(fit => fit.ResidualMetres).Where(double.IsFinite))));
        if (run.Settings.Stages.Loops)
            yield return ("Loops closed", Quantity.Count(summary.Loops.Count));
        if (summary.Map is { } map)
            yield return ("Map points", Quantity.Count(map.Points));
        if (summary.Map?.Crispness is { } crispness)
            yield return ("Plane thickness", crispness.PlaneThicknessMm is double mm ? Quantity.Length(mm / 1000) : "no planes");
        if (errors is not null)
            yield return ("Error (ATE)", Quantity.Length(errors.AteMetres));
    }
}
