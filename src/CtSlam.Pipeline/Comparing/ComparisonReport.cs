using CtSlam.Evaluation;
using CtSlam.Geometry;
using CtSlam.Odometry;
using CtSlam.Pipeline.Report.Pages;

namespace CtSlam.Pipeline.Comparing;

/// <summary>The page that <c>compare</c> writes.</summary>
internal static class ComparisonReport
{
    // More lines than this in one chart cannot be told apart.
    private const int MostDrawn = 8;

    public static void Write(
        string path, string recording, IReadOnlyList<Trial> trials, PrintedTable summary, IReadOnlyList<string> warnings)
    {
        Trial[] ranked = [.. trials.OrderBy(trial => trial.Rank)];
        bool hasTruth = trials.Any(trial => trial.Errors is not null);
        ReportPage page = new("Comparison", recording);
        AddVerdict(page, ranked, hasTruth);
        page.AddWarnings(warnings);
        page.AddTable("Results", summary.Columns, summary.Rows);

        // A lost trajectory would set the scale of every chart.
        Trial[] sound = [.. ranked.Where(trial => trial.Fault is null)];
        Trial[] shown = sound.Length > 0 ? sound : [.. ranked.Where(trial => trial.Result is not null)];
        if (shown.Length > 0)
        {
            AddPaths(page, [.. shown.Take(MostDrawn)], hasTruth, leftOut: trials.Count - Math.Min(MostDrawn, shown.Length));
            AddCost(page, shown, hasTruth);
        }
        page.Write(path);
    }

    private static void AddVerdict(ReportPage page, Trial[] ranked, bool hasTruth)
    {
        int faulty = ranked.Count(trial => trial.Fault is not null);
        string basis = hasTruth
            ? "Ranked by ATE against the truth."
            : "With no truth, ranked by the crispness of the map, which cannot show slow drift.";
        string best = $"Best of {ranked.Length}: {ranked[0].Variant.Name}";
        if (faulty == 0)
            page.AddVerdict(Verdict.Good, best, basis);
        else if (faulty < ranked.Length)
            page.AddVerdict(Verdict.Doubtful, best, $"{basis} {faulty} lost track or failed.");
        else
            page.AddVerdict(Verdict.Bad, "No variant kept track", basis);
    }

    private static void AddPaths(ReportPage page, Trial[] drawn, bool hasTruth, int leftOut)
    {
        string reference = hasTruth ? "the truth" : drawn[0].Variant.Name;
        string rest = leftOut > 0 ? $" {leftOut} that rank last are not drawn." : "";
        page.BeginSection("Trajectories", $"Each is rigidly aligned to {reference}.{rest}");
        IReadOnlyList<PosePair> PairsOf(Trial trial) => hasTruth ? trial.Pairs : Against(drawn[0].Result!, trial.Result!);
        Track[] tracks = [.. drawn.Select(trial => new Track(trial.Variant.Name, Aligned(PairsOf(trial))))];

        Chart AlongPath(string title, string unit, Func<Track, IEnumerable<double>> values) => new(
            title, "distance along the path (m)", unit,
            [.. tracks.Select(track => new Series(track.Name, Mark.Line, [.. track.TravelledMetres.Zip(values(track))]))]);
        page.Add(
            Overlay(tracks, hasTruth),
            AlongPath($"Distance from {reference}", "m", track => track.DistancesMetres),
            AlongPath($"Shift from pose to pose, against {reference}", "mm", track => track.StepErrorsMillimetres),
            AlongPath($"Turn from pose to pose, against {reference}", "degrees", track => track.StepErrorsDegrees));
    }

    /// <summary>Leaves out the axis that the path spans least: z for most, y for KITTI's camera.</summary>
    private static Chart Overlay(Track[] tracks, bool hasTruth)
    {
        Vec3[] truth = [.. tracks[0].Pairs.Select(pair => pair.Truth.Translation)];
        int dropped = ((int[])[2, 1, 0]).MinBy(axis => truth.Max(point => point[axis]) - truth.Min(point => point[axis]));
        int across = dropped == 0 ? 1 : 0, up = dropped == 2 ? 1 : 2;
        Series Line(string name, IEnumerable<Vec3> points) => new(name, Mark.Line, [.. points.Select(p => (p[across], p[up]))]);

        List<Series> lines = [.. tracks.Select(track => Line(track.Name, track.Pairs.Select(pair => pair.Estimate.Translation)))];
        if (hasTruth)
            lines.Add(Line("truth", truth));
        return new("Overlaid", $"{"xyz"[across]} (m)", $"{"xyz"[up]} (m)", lines) { EqualScales = true };
    }

    private static void AddCost(ReportPage page, Trial[] trials, bool hasTruth)
    {
        static Series Dot(Trial trial, double? value) =>
            new(trial.Variant.Name, Mark.Dots, [(ResultTables.MillisecondsPerSweep(trial) ?? double.NaN, value ?? double.NaN)]);
        Chart Dots(string title, string unit, Func<Trial, double?> figure) =>
            new(title, "ms a sweep", unit, [.. trials.Select(trial => Dot(trial, figure(trial)))]);

        page.BeginSection(
            "Accuracy against time", "The odometry's wall time, without decoding. Lower and further left is better.");
        List<IFigure> charts = hasTruth
            ? [Dots("Absolute trajectory error", "m", trial => trial.Errors?.AteMetres)]
            : [Dots("Mean map entropy", "nats", trial => trial.MeanMapEntropy) with { FromZero = false }];
        if (trials.Any(trial => trial.SweepErrorMetres is not null))
            charts.Add(Dots("Deskewing error at 10 m", "cm", trial => 100 * trial.SweepErrorMetres));
        page.Add(charts);
    }

    private static PosePair[] Against(OdometryResult reference, OdometryResult other) =>
    [
        .. other.SweepTimes.Where(reference.Trajectory.Covers)
            .Select((time, frame) => new PosePair(frame, reference.Trajectory.PoseAt(time), other.Trajectory.PoseAt(time))),
    ];

    private static IReadOnlyList<PosePair> Aligned(IReadOnlyList<PosePair> pairs)
    {
        Pose truthFromEstimate = TruthAlignment.World(pairs);
        return [.. pairs.Select(pair => pair with { Estimate = truthFromEstimate * pair.Estimate })];
    }

    private sealed record Track(string Name, IReadOnlyList<PosePair> Pairs)
    {
        public IEnumerable<double> TravelledMetres => KittiDrift.TravelledMetres(Pairs);

        public IEnumerable<double> DistancesMetres => Pairs.Select(pair => pair.Estimate.Minus(pair.Truth).Linear.Length);

        public IEnumerable<double> StepErrorsMillimetres => StepErrors.Select(error => 1000 * error.Translation.Length);

        public IEnumerable<double> StepErrorsDegrees =>
            StepErrors.Select(error => double.RadiansToDegrees(error.Rotation.AngleRadians));

        private IEnumerable<Pose> StepErrors => Pairs.Zip(Pairs.Skip(1), (pair, next) => pair.ErrorTo(next));
    }
}
