using System.Numerics;
using CtSlam.Execution;
using CtSlam.Geometry;
using CtSlam.Sensors;
using CtSlam.Solving;

namespace CtSlam.Adjustment;

/// <summary>The samples' residuals against planes that are fitted to them, linearised.</summary>
internal sealed class PlaneRows(PlacedSamples placed, StepLayout layout, RunContext context)
{
    /// <summary>Sums over the planes are taken in so many parts, whatever the number of threads.</summary>
    public const int Parts = 16;

    private const double KernelSquared = 9, LeastCosine = 0.025, PriorSamples = 4;
    private const int NoiseSamples = 40_000;

    /// <summary>In the order of the matches' members. Those on no plane are stale.</summary>
    public Row[] Rows { get; } = new Row[placed.Samples.Length];

    /// <summary>Each sample's row; negative for none.</summary>
    public int[] RowOf { get; } = new int[placed.Samples.Length];

    public Matches Matches { get; private set; } = new([], []);

    /// <summary>For each plane, the inverse of its own three unknowns' normal matrix.</summary>
    public Sym3[] Inverses { get; private set; } = [];

    public SampleNoise Noise { get; private set; } = SampleNoise.Unproven;

    public Span<Row> Of(int plane) => Rows.AsSpan(Matches.Planes[plane].First, Matches.Planes[plane].Count);

    public IEnumerable<int> PlanesOf(int part) => (int)((long)Matches.Planes.Length * part / Parts) is int first
        ? Enumerable.Range(first, (int)((long)Matches.Planes.Length * (part + 1) / Parts) - first)
        : [];

    /// <summary>Takes new matches, and estimates the noise from some of them before it weighs all.</summary>
    public void Linearise(Matches matches)
    {
        (Matches, Inverses) = (matches, new Sym3[matches.Planes.Length]);
        Array.Fill(RowOf, -1);
        int stride = 1 + placed.Samples.Length / NoiseSamples;
        int[] some = [.. Enumerable.Range(0, matches.Planes.Length).Where(plane => plane % stride == 0)];
        List<(Vec3, double)> residuals = [];
        foreach (int plane in some)
            Linearise(plane, residuals);
        Noise = new(SampleNoise.Fit(residuals, Noise.Parts), 1);
        Noise = Noise with { Sharing = Sharing(some) };
        context.ForEach(Parts, part =>
        {
            foreach (int plane in PlanesOf(part))
                Linearise(plane, null);
        });
    }

    /// <summary>The weighted squares with the samples where they now lie, each plane fitted anew, and the weights kept.</summary>
    public double Cost() => context.Select([.. Enumerable.Range(0, Parts)], part => PlanesOf(part).Sum(plane =>
    {
        (int first, int count) = Matches.Planes[plane];
        Moments moments = default;
        for (int i = first; i < first + count; i++)
            moments.Add(Offset(i, first), Rows[i].ByPlane.X * Rows[i].ByPlane.X);
        return moments.Weight > 0 ? moments.Weight * moments.Covariance.Eigenvalues().X : 0;
    })).Sum();

    private Vec3 Offset(int member, int first) =>
        placed.InWorld[Matches.Members[member]] - placed.InWorld[Matches.Members[first]];

    /// <summary>Kish's design effect: the squared sums of a plane's residuals within each second, over their squares.</summary>
    private double Sharing(int[] planes)
    {
        (double together, double apart) = (0, 0);
        Dictionary<int, double> sums = [];
        foreach (int plane in planes)
        {
            Linearise(plane, null);
            sums.Clear();
            foreach (Row row in Of(plane))
            {
                int second = (int)(placed.Slices[row.Slice].Segment * layout.Grid.SpacingSeconds);
                sums[second] = sums.GetValueOrDefault(second) + row.Residual;
                apart += row.Residual * row.Residual;
            }
            together += sums.Values.Sum(sum => sum * sum);
        }
        return together > apart ? together / apart : 1;
    }

    private void Linearise(int plane, List<(Vec3, double)>? residuals)
    {
        (int first, int count) = Matches.Planes[plane];
        Span<Row> rows = Of(plane);
        Moments moments = default;
        Vec3 rays = default;
        // Until a row is written it holds its ray, its offset from the first sample, and its variance.
        for (int i = 0; i < count; i++)
        {
            int sample = Matches.Members[first + i], slice = placed.SliceOf[sample];
            Vec3 ray = placed.Axes[slice] * placed.Samples[sample].InLidar.ToDouble(), offset = Offset(first + i, first);
            (rows[i].ByTurn, rows[i].ByShift, rows[i].Slice) = (ray.ToSingle(), offset.ToSingle(), slice);
            rows[i].Beam = placed.Samples[sample].Count;
            rays += ray;
            moments.Add(offset);
        }
        double roughness = 1;
        Vec3 normal = default;
        for (int pass = 0; pass < 2 && moments.Weight > 0; pass++)
        {
            normal = moments.Covariance.ThinnestAxis();
            normal = normal.Dot(rays) > 0 ? -normal : normal;
            roughness = Roughness(rows, moments.Mean, normal, roughness: pass == 0 ? double.PositiveInfinity : roughness);
            if (pass == 0)
                moments = Weighted(rows, moments.Mean, normal, roughness);
        }
        if (moments.Weight == 0)
        {
            rows.Clear();
            return;
        }

        Vec3 centre = moments.Mean, across = normal.Perpendicular(), along = normal.Cross(across);
        Sym3 information = default;
        for (int i = 0; i < count; i++)
        {
            ref Row row = ref rows[i];
            int index = Matches.Members[first + i];
            (Vec3 offset, Vec3 shares) = (row.ByShift.ToDouble() - centre, SharesOf(row, normal, out double cosine));
            double residual = normal.Dot(offset), variance = roughness * row.Residual;
            double weight = WeightOf(residual, variance) / Noise.Sharing;
            if (weight > 0)
                residuals?.Add((shares, residual * residual / roughness * count / (count - 3)));
            // Derivatives are taken on the plane, where the sample would lie without its noise. Otherwise they would go with
            // the residual, and the solver would gain by shrinking the world.
            double noiseShare =
                weight > 0 ? Noise.Parts.Y * shares.Y / row.Residual * residual / (cosine * row.ByTurn.Length()) : 0;
            Vec3 back = noiseShare * row.ByTurn.ToDouble();
            back += (residual - normal.Dot(back)) * normal;
            Write(ref row, index, back, Math.Sqrt(weight) * normal);
            row.ByPlane = (Math.Sqrt(weight) * new Vec3(1, across.Dot(offset - back), along.Dot(offset - back))).ToSingle();
            row.Residual = (float)(Math.Sqrt(weight) * residual);
            information += Sym3.Outer(row.ByPlane.ToDouble());
            RowOf[index] = first + i;
        }
        information += Sym3.Diagonal(1e-12 * information.Trace + 1e-12);
        Inverses[plane] = 1 / information.ToMatrix().Determinant * information.Adjugate();
    }

    private static double WeightOf(double residual, double variance) =>
        Cauchy.Weight(residual * residual / (KernelSquared * variance)) / variance;

    private static Vec3 SharesOf(in Row row, Vec3 normal, out double cosine)
    {
        double rangeSquared = row.ByTurn.LengthSquared();
        cosine = normal.Dot(row.ByTurn.ToDouble()) / Math.Sqrt(rangeSquared);
        return SampleNoise.Shares(cosine, rangeSquared, row.Beam);
    }

    /// <summary>By what factor the samples scatter beyond their noise. Leaves each one's variance in its row.</summary>
    private double Roughness(Span<Row> rows, Vec3 centre, Vec3 normal, double roughness)
    {
        (double sum, int used) = (0, 0);
        foreach (ref Row row in rows)
        {
            double variance = Noise.Parts.Dot(SharesOf(row, normal, out double cosine));
            double residual = normal.Dot(row.ByShift.ToDouble() - centre);
            // One beam's returns lie in a plane through the lidar whatever they hit, and a thin wall's far side is another plane.
            row.Residual = cosine < -LeastCosine ? (float)variance : float.PositiveInfinity;
            if (cosine < -LeastCosine)
                (sum, used) = (sum + Math.Min(residual * residual / variance, KernelSquared * roughness), used + 1);
        }
        return 2 * used < rows.Length ? double.PositiveInfinity : Math.Max(1, (sum + PriorSamples) / (used - 3 + PriorSamples));
    }

    private static Moments Weighted(Span<Row> rows, Vec3 centre, Vec3 normal, double roughness)
    {
        Moments moments = default;
        foreach (ref readonly Row row in rows)
            moments.Add(row.ByShift.ToDouble(), WeightOf(normal.Dot(row.ByShift.ToDouble() - centre), roughness * row.Residual));
        return moments;
    }

    private void Write(ref Row row, int index, Vec3 noise, Vec3 scaledNormal)
    {
        (Sample sample, int lidar) = (placed.Samples[index], placed.Slices[row.Slice].Lidar);
        LidarCorrection.Shapes shapes = new(sample.InLidar - placed.Axes[row.Slice].TransposeTimes(noise).ToSingle());
        Vector3 inLidar = placed.Axes[row.Slice].TransposeTimes(scaledNormal).ToSingle();
        Vector3 byBeam = new(
            Vector3.Dot(inLidar, shapes.ByElevation), Vector3.Dot(inLidar, shapes.ByAzimuth),
            Vector3.Dot(inLidar, shapes.ByRange));
        row.ByTurn = (placed.InWorld[index] - noise - placed.Origins[row.Slice]).Cross(scaledNormal).ToSingle();
        (row.ByShift, row.ByBeam) = (scaledNormal.ToSingle(), byBeam);
        (row.ByWaves, row.ByTwist) = (byBeam.Y * shapes.Waves, byBeam.Y * shapes.ByRange.Z);
        (row.Lidar, row.Beam) = ((short)lidar, (short)(sample.Ring < 0 ? layout.Beams : layout.FirstBeam(lidar) + sample.Ring));
    }
}
