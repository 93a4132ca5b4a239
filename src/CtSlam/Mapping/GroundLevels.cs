using CtSlam.Geometry;

namespace CtSlam.Mapping;

/// <summary>
/// The height of the ground in coarse cells, followed outwards from under the lidar. It goes with ramps and kerbs but climbs no
/// wall, and neither roofs nor stray points below the road can lead it off.
/// </summary>
internal sealed class GroundLevels
{
    private const double LevelMetres = 0.1, SteepestSlope = 0.2, HiddenSlope = 0.05, MostDoubtMetres = 0.5, NearMetres = 10;

    /// <summary>The metres of seen and level ground that are as sure as one metre of climbing or of hidden ground.</summary>
    private const double Detour = 20;
    private const int Levels = 128;
    private readonly CellGrid grid;
    private readonly int[] path;

    /// <summary>The height of the nearest place of the lidar, and how far that is.</summary>
    private readonly (float Height, float Metres)[] lidar;

    /// <summary>A bit for each level about that height at which the cell has points.</summary>
    private readonly UInt128[] filled;

    public GroundLevels(CellGrid grid, IReadOnlyList<Vec3> lidarPlaces)
    {
        (this.grid, filled, lidar) = (grid, new UInt128[grid.Count], new (float, float)[grid.Count]);
        path = [.. lidarPlaces.Select(grid.CellOf)];
        Array.Fill(lidar, (float.NaN, 0));
        foreach ((int cell, Vec3 place) in path.Zip(lidarPlaces))
            lidar[cell].Height = (float)place.Z;
        for (Queue<int> front = new(path); front.TryDequeue(out int from);)
        {
            foreach (int cell in grid.Beside(from).Where(cell => float.IsNaN(lidar[cell].Height)))
            {
                lidar[cell] = (lidar[from].Height, lidar[from].Metres + (float)grid.CellMetres);
                front.Enqueue(cell);
            }
        }
    }

    public void Add(Vec3 point)
    {
        if (grid.CellOf(point) is int cell and >= 0 && LevelOf(cell, point.Z) is int level and >= 0 and < Levels)
            filled[cell] |= UInt128.One << level;
    }

    /// <summary>For each cell, once all points are added; null if nothing was seen below the lidar.</summary>
    public float[]? Heights()
    {
        // The ground is the level below the lidar that most of the cells near its path have.
        int[] cellsAt = new int[Levels / 2];
        foreach (int cell in Enumerable.Range(0, grid.Count).Where(cell => lidar[cell].Metres < NearMetres))
        {
            for (int level = 0; level < cellsAt.Length; level++)
                cellsAt[level] += Has(cell, level) ? 1 : 0;
        }
        if (cellsAt.Max() == 0)
            return null;
        int usual = Array.IndexOf(cellsAt, cellsAt.Max());

        // The surest ways go first, so that the ground behind an obstacle is reached round it, not through it.
        float[] heights = [.. Enumerable.Repeat(float.NaN, grid.Count)];
        PriorityQueue<(int Cell, double Height, double Doubt), double> front = new();
        void Offer(int cell, double expected, double doubt, double cost)
        {
            double? seen = NearestLevel(cell, expected, doubt + LevelMetres + SteepestSlope * grid.CellMetres);
            front.Enqueue(
                (cell, seen ?? expected, seen is null ? Math.Min(MostDoubtMetres, doubt + HiddenSlope * grid.CellMetres) : 0),
                cost + grid.CellMetres + Detour * Math.Abs(seen - expected ?? grid.CellMetres));
        }
        foreach (int cell in path)
            Offer(cell, HeightOf(cell, usual), MostDoubtMetres / 2, 0);
        while (front.TryDequeue(out (int Cell, double Height, double Doubt) next, out double cost))
        {
            if (!float.IsNaN(heights[next.Cell]))
                continue;
            heights[next.Cell] = (float)next.Height;
            foreach (int cell in grid.Beside(next.Cell).Where(cell => float.IsNaN(heights[cell])))
                Offer(cell, next.Height, next.Doubt, cost);
        }
        return heights;
    }

    /// <summary>The height of the cell's filled level that is nearest to the expected one, and rather below it.</summary>
    private double? NearestLevel(int cell, double expected, double reachMetres)
    {
        int middle = LevelOf(cell, expected);
        for (int off = 0; off <= Math.Round(reachMetres / LevelMetres); off++)
        {
            if (Has(cell, middle - off) || Has(cell, middle + off))
                return HeightOf(cell, Has(cell, middle - off) ? middle - off : middle + off);
        }
        return null;
    }

    private int LevelOf(int cell, double height) => (int)Math.Floor((height - lidar[cell].Height) / LevelMetres) + Levels / 2;

    private double HeightOf(int cell, int level) => lidar[cell].Height + (level - Levels / 2 + 0.5) * LevelMetres;

    private bool Has(int cell, int level) => level is >= 0 and < Levels && (filled[cell] >> level & 1) != 0;
}
