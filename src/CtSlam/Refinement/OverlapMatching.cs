using CtSlam.Execution;
using CtSlam.Geometry;
using CtSlam.Places;
using CtSlam.Solving;

namespace CtSlam.Refinement;

/// <summary>
/// Matches the planes of all keyframes that overlap, a square of ground at a time, so that memory does not grow with the drive.
/// </summary>
internal static class OverlapMatching
{
    private const double TileMetres = 80;

    public static PlaneMatches Match(
        IReadOnlyList<Keyframe> keyframes, Pose[] worldFromKeyframe, MatchRound round, RunContext context)
    {
        KeyValuePair<(long X, long Y), List<int>>[] tiles = [.. TilesOf(worldFromKeyframe).Where(tile => tile.Value.Count > 1)];
        PlaneMatches[] found = new PlaneMatches[tiles.Length];
        context.ForEach(tiles.Length, i =>
        {
            if (context.Cancellation.IsCancellationRequested)
                return;
            ((long x, long y), List<int> seenBy) = tiles[i];
            Vec3 middle = new(x * TileMetres, y * TileMetres, worldFromKeyframe[seenBy[0]].Translation.Z);
            double cellMetres = Median.Of(seenBy.Select(keyframe => keyframes[keyframe].CellMetres));
            PlaneMatcher matcher = new(round with { CellMetres = round.CellMetres * cellMetres }, middle);
            foreach (int keyframe in seenBy)
                matcher.Add(keyframe, keyframes[keyframe].Load().Flat, worldFromKeyframe[keyframe], TileMetres / 2);
            found[i] = matcher.Match();
        });
        context.Cancellation.ThrowIfCancellationRequested();
        PlaneMatches all = new();
        foreach (PlaneMatches matches in found)
            all.Add(matches);
        return all;
    }

    /// <summary>The keyframes that can reach each tile. A tile is named by its middle.</summary>
    private static SortedDictionary<(long X, long Y), List<int>> TilesOf(Pose[] poses)
    {
        SortedDictionary<(long X, long Y), List<int>> tiles = [];
        for (int i = 0; i < poses.Length; i++)
        {
            Vec3 at = poses[i].Translation;
            foreach ((long x, double gapX) in Reached(at.X))
            {
                foreach ((long y, _) in Reached(at.Y).Where(row => double.Hypot(gapX, row.Gap) < Keyframe.ReachMetres))
                {
                    if (!tiles.TryAdd((x, y), [i]))
                        tiles[(x, y)].Add(i);
                }
            }
        }
        return tiles;
    }

    private static IEnumerable<(long Tile, double Gap)> Reached(double coordinate)
    {
        long first = (long)Math.Round((coordinate - Keyframe.ReachMetres) / TileMetres);
        for (long tile = first; (tile - 0.5) * TileMetres < coordinate + Keyframe.ReachMetres; tile++)
            yield return (tile, Math.Max(0, Math.Abs(tile * TileMetres - coordinate) - TileMetres / 2));
    }
}
