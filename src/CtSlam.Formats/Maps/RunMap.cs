using CtSlam.Execution;
using CtSlam.Formats.Runs;
using CtSlam.Geometry;
using CtSlam.Mapping;
using CtSlam.Sensors;
using CtSlam.Trajectories;

namespace CtSlam.Formats.Maps;

/// <summary>
/// A run or an earlier merge whose map is to be fused, with its trajectory before and after, unless it has not moved.
/// </summary>
internal sealed record MapInput(string RunFolder, Trajectory? Before = null, Trajectory? After = null);

/// <summary>A point of a map.</summary>
/// <param name="Position">In the world frame, in metres.</param>
/// <param name="Intensity">The mean of its returns', on the input's own scale.</param>
/// <param name="Time">When its nearest return was fired, on that recording's clock.</param>
public readonly record struct MapSample(Vec3 Position, float Intensity, Timestamp Time);

/// <summary>Makes a folder's stored map, from a recording or from other maps, and <c>map.ply</c> from that.</summary>
internal static class RunMap
{
    /// <summary>Maps one drive, and assembles the result.</summary>
    public static MapSummary Build(
        string folder, IRecording recording, Trajectory trajectory, IReadOnlyList<Pose> bodyFromLidar, MapSettings settings,
        RunContext context)
    {
        const double ShareOfBuilding = 0.95;
        MapBuilder builder = new(trajectory, bodyFromLidar, settings, context.PartOfProgress(0, ShareOfBuilding));
        MapFile.Write(StoredMap.PathOfPart(folder, 0), settings.Grid, MapShare.Whole, map =>
            builder.Build(recording, ScratchFile.In(folder), map));
        return Assemble(folder, context.PartOfProgress(ShareOfBuilding, 1));
    }

    /// <summary>
    /// Does one of several jobs that fuse maps. They may run in any order, at once, or twice; none holds all the points.
    /// Call <see cref="Assemble"/> when all are done. The folder can then be an input itself.
    /// </summary>
    public static void Fuse(
        string folder, IReadOnlyList<MapInput> inputs, MapSettings settings, int job, int jobs, RunContext context)
    {
        settings.Check();
        List<StoredMap> maps = [];
        try
        {
            foreach (MapInput input in inputs)
                maps.Add(StoredMap.Open(input.RunFolder));
            MapSource[] sources =
            [
                .. inputs.Zip(maps, (input, map) =>
                    new MapSource(
                        map.Parts, input is { Before: Trajectory before, After: Trajectory after } ? (before, after) : null)),
            ];
            MapFusion fusion = new(sources, settings, new(job, jobs), context);
            MapFile.Write(StoredMap.PathOfPart(folder, job), settings.Grid, new(job, jobs), map =>
                fusion.Fuse(ScratchFile.In(folder), map));
        }
        finally
        {
            maps.ForEach(map => map.Dispose());
        }
    }

    /// <summary>Streams the stored map into <c>map.ply</c>, and measures it.</summary>
    public static MapSummary Assemble(string folder, RunContext context)
    {
        using StoredMap map = StoredMap.Open(folder);
        if (map.PointCount == 0)
            context.Warn("the map is empty: check map.region, the map's ranges and map.keep_untrusted.");
        Crispness? crispness = Crispness.Of(map.Parts, context);
        new MapCloud(map).Write(Path.Combine(folder, RunFolder.MapName), context);
        return new(map.PointCount, map.MoversRemoved, map.Grid.ResolutionMetres, crispness);
    }

    /// <summary>At most so many of the map's points, spread as the map's are.</summary>
    public static List<MapSample> Sample(string folder, int mostPoints) => [.. Points(folder, mostPoints).Take(mostPoints)];

    /// <summary>Streams the map's points in the order of <c>map.ply</c>; of a larger map, about so many.</summary>
    public static IEnumerable<MapSample> Points(string folder, long mostPoints = long.MaxValue)
    {
        using StoredMap map = StoredMap.Open(folder);
        long stride = (long)Math.Ceiling(Math.Max(1, (double)map.PointCount / mostPoints));
        foreach ((MapStore part, StoredPiece piece) in map.Pieces)
        {
            Vec3 origin = map.Grid.OriginOf(piece.Tile);
            foreach (MapPoint point in part.Sample(piece, stride))
                yield return new(origin + point.Position.ToDouble(), point.Intensity, Timestamp.FromSeconds(point.Seconds));
        }
    }
}
