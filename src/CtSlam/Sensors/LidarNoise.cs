using System.Runtime.CompilerServices;
using CtSlam.Solving;

namespace CtSlam.Sensors;

/// <summary>
/// The model of a lidar's errors. Its returns scatter in range, which averages out and is measured wherever they show a surface.
/// Each beam also has errors of its own, which do not. Those are given here, and their common scale is estimated from the
/// residuals by <see cref="ScaleShownBy"/>. The values are empirical.
/// </summary>
internal static class LidarNoise
{
    /// <summary>A return's variance in m² until the data show it: a good lidar's (1 cm), and a poor one's (2 cm).</summary>
    public const double LeastReturnVariance = 1e-4, UnprovenReturnVariance = 4e-4;

    /// <summary>The standard deviations of a beam's range and of its elevation (0.024 degrees).</summary>
    private const float BeamRangeMetres = 0.004f, BeamElevationRadians = 4.25e-4f;

    /// <summary>
    /// About how many beams cross a voxel while a keyframe is gathered, as far as their errors are independent.
    /// </summary>
    private const float BeamsInSurfel = 4;

    /// <summary>The variance, in m², of a distance from a plane that one beam measured.</summary>
    /// <param name="scatter">What is left of the variance that averages out.</param>
    /// <param name="leverSquared">The square of the range's part that lies within the plane.</param>
    /// <param name="upright">The cosine between the normal and the lidar's axis: a wrong elevation moves no wall.</param>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static float Variance(float scatter, float leverSquared, float upright) =>
        scatter + BeamRangeMetres * BeamRangeMetres
        + BeamElevationRadians * BeamElevationRadians * leverSquared * upright * upright;

    /// <summary>The same of a surfel, which pools beams from many poses. A squared cosine is a third on average.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static double SurfelVariance(double scatter, double rangeSquared) =>
        scatter + Variance(0, (float)rangeSquared / 3, 1) / BeamsInSurfel;

    /// <summary>The inverse variance of a return's place, relative to that of one beside the lidar.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static float WeightAt(float rangeMetres) => Variance(0, 0, 1) / Variance(0, rangeMetres * rangeMetres, 1);

    /// <summary>How much larger the variances truly are, given the median of squared residuals over their variances.</summary>
    public static double ScaleShownBy(double medianSquare) => medianSquare / Median.OfSquaredNormal;
}
