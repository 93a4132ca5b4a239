using CtSlam.Geometry;

namespace CtSlam.Registration;

/// <summary>The centroid and the covariance of the returns in a voxel.</summary>
internal readonly record struct VoxelGaussian(Vec3 Centroid, Sym3 Covariance);

/// <summary>
/// A cost as up to three planes through the voxel's centroid. Every cost is a Mahalanobis distance from that point, and so
/// the sum of point-to-plane distances along its covariance's axes: the solver needs no other residual.
/// </summary>
/// <param name="Across">Along the thinnest axis, which is about the surface's normal.</param>
/// <param name="Narrow">Along the middle axis, or none.</param>
/// <param name="Wide">Along the longest axis, or none.</param>
internal readonly record struct CostPlanes(Plane Across, Plane Narrow = default, Plane Wide = default)
{
    // PCL's defaults: a disc's thickness against its width, as variances, and the least such ratio of a cell.
    private const double GicpFlatness = 1e-3, NdtFlatness = 1e-2;

    /// <param name="cost">Which one.</param>
    /// <param name="matched">The voxel's plane, with the variance that is expected of the patch's distance from it.</param>
    /// <param name="voxel">The map's side.</param>
    /// <param name="patch">The covariance of the sweep's side, along the world's axes.</param>
    public static CostPlanes Of(RegistrationCost cost, in Plane matched, in VoxelGaussian voxel, in Sym3 patch)
    {
        switch (cost)
        {
            case RegistrationCost.Point:
                return AlongAxes(voxel.Centroid, Sym3.Diagonal(voxel.Covariance.Trace / 3), matched.Normal);
            case RegistrationCost.Gicp:
                // Scaled so that two parallel discs have the plane's variance across them, which is what the kernel expects.
                Sym3 discs = matched.Variance / (2 * GicpFlatness) * (Disc(voxel.Covariance) + Disc(patch));
                return AlongAxes(voxel.Centroid, discs, discs.ThinnestAxis());
            case RegistrationCost.Surfel:
                return new(Through(voxel.Centroid, (voxel.Covariance + patch).ThinnestAxis(), matched.Variance));
            case RegistrationCost.Ndt:
                return AlongAxes(voxel.Centroid, voxel.Covariance, voxel.Covariance.ThinnestAxis(), NdtFlatness);
            default:
                return new(matched);
        }
    }

    private static Sym3 Disc(in Sym3 covariance) => Sym3.Diagonal(1) - (1 - GicpFlatness) * Sym3.Outer(covariance.ThinnestAxis());

    private static Plane Through(Vec3 point, Vec3 normal, double variance) => new(normal, normal.Dot(point), variance);

    /// <summary>Given the thinnest axis, the other two are those of an ellipse.</summary>
    private static CostPlanes AlongAxes(Vec3 centre, Sym3 covariance, Vec3 thinnest, double leastRatio = 0)
    {
        Vec3 u = thinnest.Perpendicular(), v = thinnest.Cross(u);
        (double sin, double cos) =
            Math.SinCos(Math.Atan2(2 * u.Dot(covariance * v), covariance.Along(u) - covariance.Along(v)) / 2);
        Vec3 longest = cos * u + sin * v;
        Plane Along(Vec3 axis) => Through(centre, axis, Math.Max(covariance.Along(axis), leastRatio * covariance.Along(longest)));
        return new(Along(thinnest), Along(thinnest.Cross(longest)), Along(longest));
    }
}
