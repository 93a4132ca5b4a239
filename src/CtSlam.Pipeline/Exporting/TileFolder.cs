using System.Text.RegularExpressions;
using CtSlam.Execution;
using CtSlam.Formats;
using CtSlam.Formats.Maps;
using CtSlam.Formats.Runs;
using CtSlam.Mapping;
using CtSlam.Pipeline.Guarding;

namespace CtSlam.Pipeline.Exporting;

/// <summary>Writes a map as a folder of square tiles, each named by its corner. It holds nothing else but their index.</summary>
internal static class TileFolder
{
    private const string IndexName = "pointcloud_map_metadata.yaml", IndexMark = "# tiles made by CtSlam";
    private const int MostTiles = 1_000_000;

    public static void Write(string path, string format, double edgeMetres, MapCloud cloud, RunContext context)
    {
        if (edgeMetres is not (>= 1 and <= 1e6) || !double.IsInteger(edgeMetres))
            throw new InputException("--tile", null, $"'{edgeMetres}' is not a whole number from 1 up", "Give one such as 50.");
        RunFolder folder = new(path);
        string[] present = Directory.Exists(path)
            ? [.. Directory.EnumerateFileSystemEntries(path).Select(Path.GetFileName).OfType<string>()
                .Where(name => name[0] != '.')]
            : [];
        if (present.FirstOrDefault(name => !IsOwn(folder, name)) is string stranger)
            throw new InputException(path, null, $"it already holds {stranger}, which no export wrote", "Choose a new folder.");

        using IDisposable claim = OutputGuard.Claim(path);
        double edge = edgeMetres / (cloud.Frame?.System?.MetresPerUnit ?? 1);
        List<CloudTile> tiles = cloud.Tiles(edge, context.PartOfProgress(0, 0.1));
        if (tiles.Count > MostTiles)
            throw new InputException("--tile", null, $"it would give {tiles.Count} files", "Give a larger size.");
        string NameOf(CloudTile tile) => FormattableString.Invariant($"tile_{tile.Corner.X:F0}_{tile.Corner.Y:F0}.{format}");
        OutputGuard guard = new(folder, [.. tiles.Select(NameOf), IndexName], present);
        guard.KeepOffStrangers("export");
        guard.Clear();

        foreach ((int done, CloudTile tile) in tiles.Index())
        {
            cloud.Write(folder.PathOf(NameOf(tile)), context with { Progress = _ => { } }, tile);
            context.Progress(0.1 + 0.9 * done / tiles.Count);
        }
        if (format != "pcd")
            return;
        if (cloud.Frame is not null)
            context.Note("these tiles are in double precision, which Autoware does not load; it needs --frame local.");
        AtomicFile.WriteText(folder.PathOf(IndexName), writer =>
        {
            writer.WriteLine(FormattableString.Invariant($"{IndexMark}\nx_resolution: {edge:0.0#####}"));
            writer.WriteLine(FormattableString.Invariant($"y_resolution: {edge:0.0#####}"));
            foreach (CloudTile tile in tiles)
                writer.WriteLine(FormattableString.Invariant($"{NameOf(tile)}: [{tile.Corner.X:0.###}, {tile.Corner.Y:0.###}]"));
        });
    }

    private static bool IsOwn(RunFolder folder, string name) => name == IndexName
        ? FileKinds.Begins(folder.PathOf(name), IndexMark)
        : Regex.IsMatch(name, @"^tile_-?\d+_-?\d+\.") && FileKinds.IsExport(folder.PathOf(name), null);
}
