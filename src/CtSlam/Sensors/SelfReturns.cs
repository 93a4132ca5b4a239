using System.Buffers;
using CtSlam.Geometry;

namespace CtSlam.Sensors;

/// <summary>
/// The returns from the vehicle itself: those that stay close by, at one range, while the rest of the view changes. Where they
/// are many, they hold the registration still.
/// </summary>
internal sealed class SelfReturns
{
    public const double ReachMetres = 4;

    /// <summary>From this share of the returns on, they are left out before anything has gone wrong.</summary>
    public const double LargeShare = 0.25;

    private const int Rows = 60, Columns = 180, Samples = 32_768, Views = 8, FewestViews = 5, FewestInCell = 3, MostLooks = 24;

    /// <summary>How much of its range a surface that is seen at a slant spans within one cell.</summary>
    private const double Tolerance = 0.1;

    /// <summary>For each direction, the range up to which returns are the vehicle's; zero where it is not in view.</summary>
    private readonly float[] limits = new float[Rows * Columns];

    /// <summary>Of all returns.</summary>
    public double Share { get; private init; }

    /// <summary>Null unless they are many, and the beginning of the drive has enough motion to show them.</summary>
    /// <param name="scans">One lidar's, in order, each decoded on request.</param>
    /// <param name="leastShare">How many is many.</param>
    public static SelfReturns? Find(IEnumerable<Func<Sweep?>> scans, double leastShare = LargeShare)
    {
        List<Cell[]> views = DifferingViews(scans);
        if (views.Count < FewestViews)
            return null;
        Cell[][] samples = [.. Enumerable.Range(0, Rows * Columns).Select(cell =>
            views.Select(view => view[cell]).Where(seen => seen.Count > 0).OrderBy(seen => seen.Range).ToArray())];
        Cell[] usual = Array.ConvertAll(samples, seen => seen.Length < FewestInCell ? default : seen[seen.Length / 2]);
        ILookup<bool, int> byNearness = Enumerable.Range(0, usual.Length).Where(cell => usual[cell].Count > 0)
            .ToLookup(cell => usual[cell].Range < ReachMetres);
        bool IsSteady(int cell) =>
            samples[cell].Count(seen => Math.Abs(seen.Range / usual[cell].Range - 1) > Tolerance) <= samples[cell].Length / 6;

        // If what is far away stands still too, it is only people and traffic that move.
        if (byNearness[false].Count(IsSteady) > 0.8 * byNearness[false].Count())
            return null;
        List<int> steady = [.. byNearness[true].Where(IsSteady)];
        List<int> own = WithoutFloors(steady, [.. byNearness.SelectMany(cells => cells).Except(steady)], usual);
        SelfReturns found = new() { Share = (double)own.Sum(cell => usual[cell].Count) / usual.Sum(cell => cell.Count) };
        own.ForEach(cell => found.limits[cell] = (float)((1 + 2 * Tolerance) * usual[cell].Range + 0.1));
        return found.Share >= leastShare ? found : null;
    }

    public void RemoveFrom(Sweep sweep)
    {
        bool[] own = ArrayPool<bool>.Shared.Rent(sweep.Count);
        Visit(sweep, (i, cell, _, range) => own[i] = range < limits[cell]);
        sweep.RemoveWhere(own);
        ArrayPool<bool>.Shared.Return(own);
    }

    /// <summary>Looks at ever wider intervals, so as to get past a long wait at the start.</summary>
    private static List<Cell[]> DifferingViews(IEnumerable<Func<Sweep?>> scans)
    {
        List<Cell[]> views = [];
        (int looks, int due) = (0, 0);
        foreach ((int index, Func<Sweep?> decode) in scans.Index())
        {
            if (index < due)
                continue;
            using Sweep? sweep = decode();
            if (sweep is not null && ViewOf(sweep) is Cell[] view && (views.Count == 0 || Differ(views[^1], view)))
                views.Add(view);
            due += 4 + 2 * (++looks - views.Count);
            if (views.Count == Views || looks == MostLooks)
                break;
        }
        return views;
    }

    /// <summary>Whether a good part of what is surely not the vehicle has changed.</summary>
    private static bool Differ(Cell[] a, Cell[] b)
    {
        (double A, double B)[] ranges = [.. a.Zip(b, (x, y) => (x.Range, y.Range)).Where(pair => pair is ( > 0, > 0))];
        return ranges.Count(pair => Math.Abs(pair.A / pair.B - 1) > Tolerance)
            > Math.Max(0.1 * ranges.Count(pair => pair.A > ReachMetres), 0.03 * ranges.Length);
    }

    private static Cell[] ViewOf(Sweep sweep)
    {
        using Sweep sample = sweep.Sample(Samples);
        Cell[] view = new Cell[Rows * Columns];
        Visit(sample, (_, cell, point, range) => view[cell] = view[cell].Count == 0 || range < view[cell].Range
            ? new(point, range, view[cell].Count + 1)
            : view[cell] with { Count = view[cell].Count + 1 });
        return view;
    }

    /// <summary>A floor, a ceiling or a wall that the vehicle follows keeps its range too, but its plane goes on.</summary>
    private static List<int> WithoutFloors(List<int> steady, int[] others, Cell[] view)
    {
        const int Tries = 200;
        const double ThicknessMetres = 0.04, LeastOfSteady = 0.05, LeastOfOthers = 0.04, Clearly = 3;
        List<int> own = [.. steady];
        for (int i = 0; i < Tries && own.Count > 0; i++)
        {
            // Squares, since three samples in a row of the spread would always lie the same way.
            Vec3 Pick(int corner) => view[own[Spans.Spread((3 * i + corner) * (3 * i + corner), own.Count)]].Nearest;
            Vec3 origin = Pick(0), normal = (Pick(1) - origin).Cross(Pick(2) - origin);
            double tolerance = ThicknessMetres * normal.Length;
            double Distance(int cell) => Math.Abs(normal.Dot(view[cell].Nearest - origin)) / tolerance;
            bool IsOn(int cell) => Distance(cell) < 1;

            // Any plane cuts through some of the world. A surface has far more points on it than beside it.
            double Chance() =>
                Math.Max(LeastOfOthers * others.Length, Clearly * others.Count(cell => Distance(cell) is > 2 and < 3));
            if (Math.Abs(normal.Dot(origin)) > 2 * tolerance && own.Count(IsOn) > LeastOfSteady * steady.Count
                && others.Count(IsOn) > Chance())
            {
                own.RemoveAll(IsOn);
            }
        }
        return own;
    }

    private static void Visit(Sweep sweep, Action<int, int, Vec3, double> indexCellPointRange)
    {
        float[] columns = ArrayPool<float>.Shared.Rent(sweep.Count);
        Span<float> x = sweep.X, y = sweep.Y, z = sweep.Z;
        Azimuths.Phases(x, y, default, Columns, columns);
        for (int i = 0; i < x.Length; i++)
        {
            Vec3 point = new(x[i], y[i], z[i]);
            int row = Math.Clamp((int)((point.Z / point.Length + 1) * (Rows / 2)), 0, Rows - 1);
            indexCellPointRange(i, row * Columns + Math.Clamp((int)columns[i], 0, Columns - 1), point, point.Length);
        }
        ArrayPool<float>.Shared.Return(columns);
    }

    private readonly record struct Cell(Vec3 Nearest, double Range, int Count);
}
