using CtSlam.Evaluation;
using CtSlam.Geometry;
using CtSlam.Pipeline.Report.Pages;
using CtSlam.Pipeline.Scoring;

namespace CtSlam.Pipeline.Report;

/// <summary>Errors against true poses, as <c>eval</c> gives them.</summary>
internal static class TruthSection
{
    private const string Distance = "Distance along the true path (m)";

    public static void AddTo(ReportPage page, Score score, string truthPath)
    {
        (TrajectoryErrors errors, IReadOnlyList<PosePair> pairs) = (score.Errors, score.Pairs);
        page.BeginSection("Errors", $"Against {Path.GetFileName(Path.TrimEndingDirectorySeparator(truthPath))}, "
            + $"at {Quantity.Count(errors.Pairs)} poses, after the rigid alignment that fits best.");
        page.AddFigures(
        [
            ("RMS error (ATE)", Quantity.Length(errors.AteMetres)),
            ("Largest error", Quantity.Length(errors.AteMaxMetres)),
            ("Step error (RPE)", Quantity.Length(errors.RpeMetres)),
            ("Drift", errors.DriftPercent is double percent ? $"{percent:F3} %" : Quantity.Unknown),
            ("Drift per 100 m", errors.DriftDegreesPer100Metres is double degrees ? $"{degrees:F3}°" : Quantity.Unknown),
        ]);

        Pose truthFromEstimate = TruthAlignment.World(pairs);
        IReadOnlyList<double> travelled = KittiDrift.TravelledMetres(pairs);
        page.Add(
            Along("Position error", pairs.Select(pair => truthFromEstimate * pair.Estimate.Translation - pair.Truth.Translation)),
            Along("Error of each step", pairs.Zip(pairs.Skip(1), (pair, next) => pair.ErrorTo(next).Translation)));

        Chart Along(string title, IEnumerable<Vec3> misses)
        {
            (string unit, double scale) = misses.Max(miss => miss.Length) < 0.2 ? ("mm", 1000) : ("m", 1);
            return new(title, Distance, unit,
                new Series(title, Mark.Line, [.. travelled.Zip(misses, (at, miss) => (at, scale * miss.Length))]));
        }
    }
}
