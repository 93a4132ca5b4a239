using CtSlam.Formats.Runs;
using CtSlam.Geometry;
using CtSlam.Odometry;
using CtSlam.Pipeline.Report.Pages;
using CtSlam.Pipeline.Runs;

namespace CtSlam.Pipeline.Report;

/// <summary>The map and the trajectory, with loops and weak spans.</summary>
internal static class MapSection
{
    public static void AddTo(ReportPage page, RunState run, Timeline timeline)
    {
        IReadOnlyList<LoopSummary> loops = run.Summary.Loops;
        PlotPath[] paths =
        [
            new("Trajectory (a dot at its start)", PathRole.Drive, timeline.Positions),
            .. run.WeakSpans.Select(span => PathOf(span, timeline)),
            .. loops.Select(loop =>
                new PlotPath("Loop", PathRole.Loop, [timeline.PositionAt(loop.FromTime), timeline.PositionAt(loop.ToTime)])),
        ];
        if (run.Summary.Map is { } map)
        {
            Plot3d plot = MapView.Of(run.Folder.Path, run.Trajectory.Start, paths);
            string share = plot.Points.Length < map.Points ? $"{Quantity.Count(plot.Points.Length)} of the" : "All";
            string movers = map.MoverPointsRemoved > 0
                ? $", after {Quantity.Count(map.MoverPointsRemoved)} were removed as moving objects"
                : "";
            page.BeginSection("Map", $"{share} {Quantity.Count(map.Points)} points in {RunFolder.MapName}{movers}.");
            page.Add(plot);
        }
        else
        {
            page.BeginSection("Trajectory", "This run made no map.");
            page.Add(new Plot3d("", []) { Paths = paths });
        }

        page.AddTable("Weak spans", ["From", "To", "Trusted", "Cause"], run.WeakSpans.Select(span =>
            new[] { When(span.Start), When(span.End), span.Trusted ? "yes" : "no", span.Cause }));
        page.AddTable("Loops", ["First pass", "Later pass", "Distance between them"], loops.Select(loop => new[]
        {
            When(loop.FromTime), When(loop.ToTime),
            Quantity.Length((timeline.PositionAt(loop.ToTime) - timeline.PositionAt(loop.FromTime)).Length),
        }), folded: loops.Count > 5);

        string When(Timestamp time) => $"{timeline.SecondsAt(time):F1} s";
    }

    private static PlotPath PathOf(WeakSpan span, Timeline timeline)
    {
        IEnumerable<Vec3> within =
            timeline.Positions.Where((_, i) => span.Start < timeline.Times[i] && timeline.Times[i] < span.End);
        Vec3[] vertices = [timeline.PositionAt(span.Start), .. within, timeline.PositionAt(span.End)];
        return span.Trusted
            ? new("Weak geometry", PathRole.Weak, vertices)
            : new("Not to be trusted", PathRole.Untrusted, vertices);
    }
}
