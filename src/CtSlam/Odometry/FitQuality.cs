using CtSlam.Geometry;
using CtSlam.Registration;

namespace CtSlam.Odometry;

/// <summary>How well aligned sweeps fit the map.</summary>
/// <param name="Share">The share of their features that lie on their planes.</param>
/// <param name="LeastEigenvalue">
/// About how many of those face the direction that fewest do. The ground fits after any wrong turn and keeps the share high;
/// this shows that the walls were lost.
/// </param>
internal readonly record struct FitQuality(double Share, double LeastEigenvalue)
{
    public static FitQuality Of(IReadOnlyList<TrackedSweep> sweeps)
    {
        Sym3 normals = default;
        foreach (TrackedSweep tracked in sweeps)
        {
            foreach (ref readonly Feature feature in tracked.Features.AsSpan())
            {
                if (TrackedSweep.Fits(feature))
                    normals += Sym3.Outer(feature.Plane.Normal);
            }
        }
        return new(sweeps.Average(tracked => tracked.MatchedShare()), normals.Eigenvalues().X / sweeps.Count);
    }

    public bool IsClearlyWorseThan(FitQuality other) =>
        Share < other.Share - 0.15
        || (other.LeastEigenvalue > DegeneracyLimits.StrayPlanes && LeastEigenvalue < 0.6 * other.LeastEigenvalue
            && Share < other.Share + 0.05);

    /// <summary>A running mean that has taken in a newer fit.</summary>
    public FitQuality Towards(FitQuality newer) =>
        new(Share + 0.2 * (newer.Share - Share), LeastEigenvalue + 0.2 * (newer.LeastEigenvalue - LeastEigenvalue));
}
