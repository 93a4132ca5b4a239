using CtSlam.Execution;
using CtSlam.Geometry;
using CtSlam.Voxels;

namespace CtSlam.Adjustment;

/// <summary>Which samples lie on which plane.</summary>
/// <param name="Members">Numbers of samples.</param>
/// <param name="Planes">Each plane's stretch of them, with neighbouring planes side by side.</param>
internal sealed record Matches(int[] Members, (int First, int Count)[] Planes);

/// <summary>
/// Finds planes in an octree, from the leaves up: eight cells become one wherever one plane fits them about as well as their own
/// do. So a plane is as large as the surface is flat, whatever the lidar's noise.
/// </summary>
internal sealed class PlaneSearch(Vec3[] points, int[] members, ushort[] codes)
{
    private const int Levels = 4, FewestSamples = 8, RootsAtOnce = 64;
    private const double RootMetres = 4, ThickestMetres = 0.06, LeastAspect = 4, LeastWidthShare = 0.08, Tolerated = 1.2;

    private readonly List<(int First, int Count)> found = [];
    private Vec3 origin;

    /// <summary>The grid is shifted by the round, so that no surface is cut badly in all of them.</summary>
    public static Matches Run(Vec3[] points, int round, RunContext context)
    {
        Vec3 shift = (round + 1) * new Vec3(0.7549, 0.5698, 0.4302);
        (int[] rootOf, ushort[] own) = (new int[points.Length], new ushort[points.Length]);
        VoxelTable<long> roots = new();
        double perMetre = 1 / RootMetres;
        for (int i = 0; i < points.Length; i++)
        {
            Vec3 scaled = perMetre * points[i] + shift, corner = VoxelKey.Floor(scaled);
            (rootOf[i], own[i]) = (roots.Add(VoxelKey.OfCorner(corner)), MortonCode((1 << Levels) * (scaled - corner)));
        }
        int[] starts = new int[roots.Count + 1], members = new int[points.Length];
        ushort[] codes = new ushort[points.Length];
        foreach (int root in rootOf)
            starts[root + 1]++;
        for (int root = 0; root < roots.Count; root++)
            starts[root + 1] += starts[root];
        int[] next = [.. starts];
        for (int i = 0; i < points.Length; i++)
            (members[next[rootOf[i]]], codes[next[rootOf[i]]++]) = (i, own[i]);

        int[][] jobs = [.. Enumerable.Range(0, roots.Count).Chunk(RootsAtOnce)];
        return new(members, [.. context.Select(jobs, job => new PlaneSearch(points, members, codes).Search(job, starts))
            .SelectMany(planes => planes)]);
    }

    private static ushort MortonCode(Vec3 cell)
    {
        static int Spread(double index) => Math.Min((int)index, (1 << Levels) - 1) is int bits
            ? bits & 1 | (bits & 2) << 2 | (bits & 4) << 4 | (bits & 8) << 6
            : 0;
        return (ushort)(Spread(cell.X) | Spread(cell.Y) << 1 | Spread(cell.Z) << 2);
    }

    private List<(int First, int Count)> Search(int[] roots, int[] starts)
    {
        foreach (int root in roots.Where(root => starts[root + 1] - starts[root] >= FewestSamples))
        {
            Array.Sort(codes, members, starts[root], starts[root + 1] - starts[root]);
            origin = points[members[starts[root]]];
            Visit(starts[root], starts[root + 1], Levels);
        }
        return found;
    }

    /// <summary>Lists a cell's planes. Returns its moments, and the planes' squared distances and degrees of freedom.</summary>
    private (Moments Moments, double Squares, int Freedom) Visit(int first, int end, int level)
    {
        (Moments moments, double squares, int freedom) = (default, 0, 0);
        int planesBefore = found.Count, count = end - first;
        if (level == 0 || count < FewestSamples)
        {
            for (int i = first; i < end; i++)
                moments.Add(points[members[i]] - origin);
        }
        else
        {
            for (int from = first, to, bits = 3 * (level - 1); from < end; from = to)
            {
                for (to = from + 1; to < end && codes[to] >> bits == codes[from] >> bits;)
                    to++;
                (Moments Moments, double Squares, int Freedom) child = Visit(from, to, level - 1);
                moments.Add(child.Moments);
                (squares, freedom) = (squares + child.Squares, freedom + child.Freedom);
            }
        }
        if (count < FewestSamples)
            return (moments, 0, 0);

        Vec3 spread = moments.Covariance.Eigenvalues();
        double variance = spread.X * count / (count - 3), width = LeastWidthShare * RootMetres / (1 << (Levels - level));
        bool isFlat = variance < ThickestMetres * ThickestMetres
            && spread.Y > Math.Max(LeastAspect * LeastAspect * variance, width * width);
        if (!isFlat || (freedom > 0 && variance > Tolerated * (1 + 2 * Math.Sqrt(2.0 / freedom)) * squares / freedom))
            return (moments, squares, freedom);
        found.RemoveRange(planesBefore, found.Count - planesBefore);
        found.Add((first, count));
        return (moments, variance * (count - 3), count - 3);
    }
}
