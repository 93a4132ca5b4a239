using CtSlam.Geometry;

namespace CtSlam.Adjustment;

/// <summary>The variance of a sample's distance from a smooth plane, as the residuals show it.</summary>
/// <param name="Parts">The variances of the surface in m², of a return's range in m², and of its direction in rad².</param>
/// <param name="Sharing">
/// How much less the samples say together than they would if their errors were independent; at least 1.
/// </param>
internal sealed record SampleNoise(Vec3 Parts, double Sharing)
{
    private static readonly Vec3 Least = new(2e-4 * 2e-4, 1e-3 * 1e-3, 1e-5 * 1e-5);

    public static SampleNoise Unproven { get; } = new(new(0.005 * 0.005, 0.02 * 0.02, 5e-4 * 5e-4), 1);

    /// <summary>How much of each part a sample gets, given the cosine between its ray and the normal.</summary>
    public static Vec3 Shares(double cosine, double rangeSquared, int returns) =>
        new(1, cosine * cosine / returns, rangeSquared * (1 - cosine * cosine));

    /// <summary>The most likely parts for these squared residuals, by multiplicative steps that keep them positive.</summary>
    public static Vec3 Fit(IReadOnlyList<(Vec3 Shares, double Square)> residuals, Vec3 parts)
    {
        const int Steps = 8;
        const double OutlierSquare = 9;
        for (int step = 0; step < Steps && residuals.Count > 0; step++)
        {
            Vec3 seen = default, expected = default;
            foreach ((Vec3 shares, double square) in residuals)
            {
                double inverse = 1 / parts.Dot(shares);
                seen += Math.Min(square * inverse, OutlierSquare) * inverse * shares;
                expected += inverse * shares;
            }
            double Next(int i) => Math.Max(Least[i], expected[i] > 0 ? parts[i] * seen[i] / expected[i] : 0);
            parts = new(Next(0), Next(1), Next(2));
        }
        return parts;
    }
}
