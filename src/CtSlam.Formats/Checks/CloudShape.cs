using CtSlam.Geometry;
using CtSlam.Sensors;
using CtSlam.Solving;

namespace CtSlam.Formats.Checks;

/// <summary>How a cloud lies about its origin, from a sample of its points and in their own unit.</summary>
internal sealed class CloudShape
{
    private const int Samples = 1024;

    /// <summary>Nearest to the origin first.</summary>
    private readonly Vec3[] points;

    public CloudShape(Sweep sweep)
    {
        using Sweep sample = sweep.Sample(Samples);
        points = new Vec3[sample.Count];
        for (int i = 0; i < points.Length; i++)
            points[i] = new(sample.X[i], sample.Y[i], sample.Z[i]);
        Array.Sort(Array.ConvertAll(points, point => point.LengthSquared), points);
        MeanDirection = points.Aggregate(Vec3.Zero, (sum, p) => sum + p / (p.Length + double.Epsilon)) / points.Length;
    }

    /// <summary>The mean of the unit vectors to the points: short for a view all round, nearly 1 for a narrow one.</summary>
    public Vec3 MeanDirection { get; }

    /// <summary>Whether the origin is too far from the cloud for a lidar to have stood there, as in map coordinates.</summary>
    public bool IsFarOff => Range(0) > 1000 && MeanDirection.Length > 0.995;

    /// <summary>Whether all points lie exactly in a plane close to the origin, as a 2D lidar's do.</summary>
    public bool IsPlanar
    {
        get
        {
            const double ThicknessMetres = 0.001, OffsetMetres = 1;
            Vec3 mean = points.Aggregate(Vec3.Zero, (sum, point) => sum + point) / points.Length;
            Sym3 scatter = 1.0 / points.Length * points.Aggregate(default(Sym3), (sum, point) => sum + Sym3.Outer(point - mean));
            Vec3 normal = scatter.ThinnestAxis();
            return scatter.Along(normal) < ThicknessMetres * ThicknessMetres && Math.Abs(normal.Dot(mean)) < OffsetMetres;
        }
    }

    /// <summary>The range that such a share of the points lie within.</summary>
    public double Range(double share) => points[(int)(share * (points.Length - 1))].Length;

    /// <summary>Whether nearly all points lie beyond a plane through the origin, as the ground does from the air.</summary>
    public bool IsOneSided() =>
        points.Count(point => point.Dot(MeanDirection) < 0.05 * point.Length * MeanDirection.Length) < points.Length / 50.0;

    /// <summary>
    /// Rays spread, so a lidar's returns are densest close to it. True if those close to the origin are sparse instead, and the
    /// bulk of the cloud lies elsewhere.
    /// </summary>
    public bool IsCentredElsewhere()
    {
        // On 19 real and simulated drives in their lidars' frames, the nearest tenth never had under 0.47 of the mean density.
        const double LeastOffset = 0.7, MostDensity = 0.4;
        double Middle(Func<Vec3, double> value) => Median.Lower(points.Select(value))!.Value;
        Vec3 centre = new(Middle(point => point.X), Middle(point => point.Y), Middle(point => point.Z));
        double radius = Middle(point => (point - centre).Length), size = radius / 3;
        if (!(centre.Length > LeastOffset * radius && radius > 0))
            return false;
        (double, double, double)[] cells =
            Array.ConvertAll(points, p => (Math.Floor(p.X / size), Math.Floor(p.Y / size), Math.Floor(p.Z / size)));
        Dictionary<(double, double, double), int> counts = cells.CountBy(cell => cell).ToDictionary();
        return cells.Take(cells.Length / 10 + 1).Average(cell => counts[cell])
            < MostDensity * cells.Average(cell => counts[cell]);
    }
}
