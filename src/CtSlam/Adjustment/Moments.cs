using CtSlam.Geometry;

namespace CtSlam.Adjustment;

/// <summary>Weighted sums of points that are given from some origin near them.</summary>
internal struct Moments
{
    private Vec3 sum;
    private Sym3 squares;

    public double Weight { get; private set; }

    public readonly Vec3 Mean => sum / Weight;

    public readonly Sym3 Covariance => 1 / Weight * squares - Sym3.Outer(Mean);

    public void Add(Vec3 point, double weight = 1)
    {
        Weight += weight;
        sum += weight * point;
        squares += weight * Sym3.Outer(point);
    }

    public void Add(in Moments other) =>
        (Weight, sum, squares) = (Weight + other.Weight, sum + other.sum, squares + other.squares);
}
