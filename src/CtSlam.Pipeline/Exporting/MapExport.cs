using CtSlam.Execution;
using CtSlam.Formats.Coordinates;
using CtSlam.Formats.Maps;
using CtSlam.Formats.Runs;
using CtSlam.Mapping;
using CtSlam.Pipeline.Guarding;

namespace CtSlam.Pipeline.Exporting;

/// <summary>Writes a stored map as a cloud, as tiles or as an occupancy grid.</summary>
internal static class MapExport
{
    public static void WriteCloud(
        string path, ExportOptions options, RunFolder folder, RunSummary summary, IExportFrame? frame, RunContext context)
    {
        using StoredMap map = StoredMap.Open(folder.Path);
        if (options.Classify && map.MoversRemoved > 0)
        {
            throw new InputException(
                folder.Path, null, "its movers have been removed, so they cannot be given a class",
                "Make the map again with --keep-movers; with --from, that repeats no other stage.");
        }
        MoverFilter? movers =
            options.Classify ? new(map.Grid, map.Parts.SelectMany(part => part.Views, (part, view) => (part, view))) : null;
        MapCloud cloud = new(map) { Frame = frame, Sources = SourcesOf(folder, summary), Movers = movers };
        if (options.TileMetres is double edge)
            TileFolder.Write(path, options.Format!, edge, cloud, context);
        else
            cloud.Write(path, context);
    }

    public static void WriteGrid(string path, RunFolder folder, RunSummary summary, RunContext context)
    {
        ExportedFile.Guard(OccupancyFile.ImageOf(path), folder, summary, []);
        using StoredMap map = StoredMap.Open(folder.Path);
        OccupancyGrid grid = OccupancyGrid.Of(map.Parts, context) ?? throw new InputException(
            folder.Path, null, "its map shows no ground within 6 m below the lidar", "Export a cloud instead.");
        context.Note($"the grid has {grid.Grid.Columns} by {grid.Grid.Rows} cells of {grid.Grid.CellMetres:0.###} m.");
        OccupancyFile.Write(path, grid);
    }

    /// <summary>A merge's drives with their numbers, from 1 in the order of its summary. A run is its own only drive.</summary>
    public static IEnumerable<(int Number, RunFolder Folder)> DrivesOf(RunFolder folder, RunSummary summary) =>
        summary.Drives?.Index().Where(drive => drive.Item.Merged)
            .Select(drive => (drive.Index + 1, MergeLayout.FolderIn(folder, drive.Item.Name))) ?? [(1, folder)];

    /// <summary>Null for a single run.</summary>
    public static PointSources? SourcesOf(RunFolder folder, RunSummary summary) => summary.Drives is null ? null : new(
        DrivesOf(folder, summary).Where(drive => drive.Folder.Has(RunFolder.TrajectoryName))
            .Select(drive => (drive.Number, drive.Folder.ReadTrajectory())));
}
