using System.Runtime.CompilerServices;

namespace CtSlam.Voxels;

/// <summary>
/// The test of whether points are a plane, with the limits for each use. All are empirical. A thickness is two or three times a
/// lidar's range noise, and a least width keeps out the line that one beam draws.
/// </summary>
/// <param name="MostThickness">The variance along the normal, in m².</param>
/// <param name="LeastWidth">The lesser variance within the plane, in m².</param>
/// <param name="MostThicknessOverWidth">A ratio of those variances.</param>
/// <param name="LeastWidthOverLength">The ratio of the two variances within the plane.</param>
internal readonly record struct Flatness(
    double MostThickness = double.MaxValue, double LeastWidth = double.MinValue, double? MostThicknessOverWidth = null,
    double? LeastWidthOverLength = null)
{
    /// <summary>A patch of one sweep that may become a feature. It may be a line: the map gives it its normal.</summary>
    public static Flatness OfFeature => new(MostThickness: 0.045 * 0.045);

    /// <summary>A patch, along the normal of the plane that it is matched to.</summary>
    public static Flatness OfMatch => new(MostThickness: 0.06 * 0.06);

    /// <summary>A keyframe's surfel that is kept for alignment. It too may be a line.</summary>
    public static Flatness OfSurfel => new(MostThickness: 0.04 * 0.04);

    /// <summary>A surfel whose own normal is used.</summary>
    public static Flatness OfOrientedSurfel => new(MostThicknessOverWidth: 0.25, LeastWidthOverLength: 0.1);

    /// <summary>The surfels of several keyframes in one voxel. A guard rail is wide enough.</summary>
    public static Flatness OfSharedPlane => new(LeastWidth: 0.07 * 0.07, MostThicknessOverWidth: 0.1);

    /// <summary>The returns around a keypoint of the intensity image.</summary>
    public static Flatness OfTexture => new(MostThicknessOverWidth: 0.2);

    /// <summary>A voxel of the local map. A guard rail is just wide enough.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Flatness OfMapVoxel(double edgeMetres) => new(LeastWidth: 0.0025 * edgeMetres, MostThicknessOverWidth: 0.12);

    /// <summary>One of the faces that meet in a corner of the finished map.</summary>
    public static Flatness OfFace(double voxelMetres) => new(Math.Pow(0.12 * voxelMetres, 2), Math.Pow(0.6 * voxelMetres, 2));

    /// <summary>A neighbourhood whose thickness is measured, and so must not be limited.</summary>
    public static Flatness OfNeighbourhood(double radiusMetres) =>
        new(LeastWidth: Math.Pow(radiusMetres / 5, 2), MostThicknessOverWidth: 0.25);

    /// <summary>The test of thickness alone, for a variance along a normal that is known.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool IsThin(double thickness) => thickness < MostThickness;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool Accepts(in PlaneFit plane) =>
        IsThin(plane.Thickness) && plane.Width >= LeastWidth
        && (MostThicknessOverWidth is not double thickest || plane.Thickness < thickest * plane.Width)
        && (LeastWidthOverLength is not double narrowest || plane.Width > narrowest * plane.Length);
}
