using CtSlam.Formats.Runs;
using CtSlam.Geometry;
using CtSlam.Pipeline.Guarding;
using CtSlam.Pipeline.Report;
using CtSlam.Pipeline.Report.Pages;
using CtSlam.Trajectories;

namespace CtSlam.Pipeline.Merging;

/// <summary>A merge's <c>report.html</c>: which drives are in it, and their paths on the map.</summary>
internal static class MergeReport
{
    private const int MostVertices = 20_000, MostVerticesOfDrive = 1000;

    public static void Write(RunFolder folder, RunSummary summary)
    {
        IReadOnlyList<DriveSummary> drives = summary.Drives ?? [];
        DriveSummary[] merged = [.. drives.Where(drive => drive.Merged)];
        ReportPage page = new("Merged map", Path.GetFullPath(folder.Path));
        page.AddVerdict(
            summary.Trusted ? Verdict.Good : Verdict.Bad,
            $"{merged.Length} of {drives.Count} drives are merged",
            $"They share the frame of {drives[0].Name}.");
        page.AddWarnings(summary.Warnings);

        int vertices = Math.Clamp(MostVertices / merged.Length, 2, MostVerticesOfDrive);
        PlotPath[] paths =
            [.. merged.Select(drive => PathOf(drive.Name, MergeLayout.FolderIn(folder, drive.Name).ReadTrajectory(), vertices))];
        string points = summary.Map is { } map
            ? $"{Quantity.Count(map.Points)} points in {RunFolder.MapName}."
            : "None was made.";
        page.BeginSection("Map", points);
        page.Add(summary.Map is null ? new Plot3d("", []) { Paths = paths } : MapView.Of(folder.Path, null, paths));
        page.AddTable("Drives", ["Name", "Merged", "Found on earlier drives for", "From"], drives.Select(drive => new[]
        {
            drive.Name,
            drive.Merged ? "yes" : "no",
            drive.Overlaps.Count == 0
                ? Quantity.Unknown
                : Quantity.Duration(drive.Overlaps.Sum(span => span.ToTime - span.FromTime)),
            drive.Source,
        }));
        page.Write(folder.PathOf(RunFolder.ReportName));
    }

    private static PlotPath PathOf(string name, Trajectory trajectory, int vertices)
    {
        Vec3 At(int vertex) =>
            trajectory.PoseAt(trajectory.Start + (trajectory.End - trajectory.Start) * (vertex + 0.5) / vertices).Translation;
        return new(name, PathRole.Drive, [.. Enumerable.Range(0, vertices).Select(At)]);
    }
}
