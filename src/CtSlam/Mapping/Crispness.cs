using System.Numerics;
using CtSlam.Execution;
using CtSlam.Geometry;
using CtSlam.Solving;
using CtSlam.Voxels;

namespace CtSlam.Mapping;

/// <summary>
/// How sharp a map is, judged with no truth from the neighbourhoods of a sample of its points. Lower is crisper.
/// </summary>
/// <param name="MeanMapEntropy">The mean of ½ ln det(2πe Σ), where Σ is a neighbourhood's covariance in m².</param>
/// <param name="PlaneThicknessMm">The median standard deviation across the neighbourhoods that are flat; null if none is.</param>
/// <param name="RadiusM">The neighbourhoods' radius. Only maps of one radius and resolution compare.</param>
/// <param name="ScoredPct">The share of the sample that had enough neighbours.</param>
internal sealed record Crispness(double MeanMapEntropy, double? PlaneThicknessMm, double RadiusM, double ScoredPct)
{
    private const int SampleSize = 20_000, LeastNeighbours = 10;

    // A noiseless plane would score minus infinity.
    private const double LeastVariance = 1e-8;

    /// <summary>Null if no point of the sample has enough neighbours.</summary>
    public static Crispness? Of(IReadOnlyList<MapStore> parts, RunContext context)
    {
        long stride = Math.Max(1, parts.Sum(part => part.PointCount) / SampleSize);
        double radius = Math.Max(0.3, 3 * parts[0].Grid.ResolutionMetres);
        (MapStore Part, StoredPiece[] Pieces)[] tiles =
            [.. parts.SelectMany(part => part.Pieces.GroupBy(piece => piece.Tile, (_, pieces) => (part, pieces.ToArray())))];
        PointMoments[][] sampled = new PointMoments[tiles.Length][];
        context.ForEach(tiles.Length, i => sampled[i] = Neighbourhoods(tiles[i].Part, tiles[i].Pieces, stride, (float)radius));

        Sym3[] covariances =
        [
            .. sampled.SelectMany(tile => tile)
                .Where(moments => moments.Count >= LeastNeighbours)
                .Select(moments => moments.Covariance),
        ];
        Vec3[] variances = Array.ConvertAll(covariances, covariance => covariance.Eigenvalues());
        Flatness flatness = Flatness.OfNeighbourhood(radius);
        double[] flat = [.. covariances.Select(covariance => new PlaneFit(covariance))
            .Where(plane => flatness.Accepts(plane))
            .Select(plane => plane.Thickness)];
        return variances.Length == 0 ? null : new(
            Math.Round(variances.Average(v => Entropy(v.X) + Entropy(v.Y) + Entropy(v.Z)), 4),
            flat.Length == 0 ? null : Math.Round(1000 * Math.Sqrt(Median.Of(flat)), 2),
            Math.Round(radius, 6),
            Math.Round(100.0 * variances.Length / sampled.Sum(tile => tile.Length), 1));
    }

    private static double Entropy(double variance) => Math.Log(2 * Math.PI * Math.E * Math.Max(LeastVariance, variance)) / 2;

    /// <summary>The neighbourhoods of one point in every so many, leaving out those that reach beyond the tile.</summary>
    private static PointMoments[] Neighbourhoods(MapStore part, StoredPiece[] pieces, long stride, float radius)
    {
        float half = (float)part.Grid.SideMetres / 2;
        Vector4[] centres =
        [
            .. pieces.SelectMany(piece => part.Sample(piece, stride))
                .Where(point => Math.Max(Math.Abs(point.Mean.X), Math.Abs(point.Mean.Y)) < half - radius)
                .Select(point => point.Mean),
        ];
        if (centres.Length == 0)
            return [];

        // Squares one radius wide, each with the centres that a point in it may be near.
        int side = (int)(2 * half / radius) + 3;
        int SquareOf(Vector4 point) => (int)(Math.Clamp(point.X + half, 0, 2 * half) / radius + 1) * side
            + (int)(Math.Clamp(point.Y + half, 0, 2 * half) / radius + 1);
        List<int>?[] near = new List<int>?[side * side];
        for (int i = 0; i < 9 * centres.Length; i++)
            (near[SquareOf(centres[i / 9]) + (i % 3 - 1) * side + i / 3 % 3 - 1] ??= []).Add(i / 9);

        PointMoments[] moments = new PointMoments[centres.Length];
        foreach (StoredPiece piece in pieces)
        {
            using PointList points = part.Read(piece);
            foreach (ref readonly MapPoint point in points.Span)
            {
                if (near[SquareOf(point.Mean)] is not List<int> candidates)
                    continue;
                foreach (int centre in candidates)
                {
                    if ((point.Mean - centres[centre]).AsVector3().LengthSquared() < radius * radius)
                        moments[centre].Add(point.Mean);
                }
            }
        }
        return moments;
    }
}
