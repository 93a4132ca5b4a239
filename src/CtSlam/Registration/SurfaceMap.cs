using System.Buffers;
using System.Numerics;
using CtSlam.Geometry;
using CtSlam.Sensors;
using CtSlam.Voxels;

namespace CtSlam.Registration;

/// <summary>
/// Planes fitted to patches, in voxels of 0.5, 1 and 2 m. The grids are shifted against each other, so that a surface which
/// one of them cuts badly is whole in another. Any number of threads may match while none adds.
/// </summary>
internal sealed class SurfaceMap
{
    private const float LeastGrazingRadians = 0.025f;

    private readonly SurfaceGrid[] grids =
    [
        new(2 * Patch.FinestMetres, new(0.13, 0.37, 0.29)),
        new(4 * Patch.FinestMetres, new(0.31, 0.43, 0.11)),
        new(8 * Patch.FinestMetres, new(0.41, 0.47, 0.31)),
    ];

    /// <summary>Any rising measure, such as metres travelled, by which voxels are later forgotten.</summary>
    public float Clock { get; set; }

    /// <summary>Adds each patch to the grids of voxels larger than it. Less trust lets later patches outweigh it.</summary>
    public void Add(ReadOnlySpan<PlacedPatch> patches, float trust = 1)
    {
        for (int level = 0; level < grids.Length; level++)
            grids[level].Add(patches, level, trust, Clock);
    }

    public void Add(PatchedSweep sweep, PatchDeskewer deskewer)
    {
        PlacedPatch[] placed = ArrayPool<PlacedPatch>.Shared.Rent(sweep.Patches.Length);
        deskewer.Place(sweep.Patches, placed);
        Add(placed.AsSpan(0, sweep.Patches.Length));
        ArrayPool<PlacedPatch>.Shared.Return(placed);
    }

    /// <summary>Drops the voxels that no patch has reached since then.</summary>
    public void ForgetBefore(float clock)
    {
        foreach (SurfaceGrid grid in grids)
            grid.ForgetBefore(clock);
    }

    /// <summary>The planes of the largest voxels that were last reached from one reading of the clock until another.</summary>
    public IEnumerable<VoxelPlane> LargestPlanes(float from, float until) => grids[^1].Planes(from, until);

    /// <summary>The plane that a patch most likely lies on, with the variance of their distance; or none.</summary>
    /// <param name="patch">The patch, where it is thought to be.</param>
    /// <param name="kernelScaleMetres">
    /// How far off it may be. If that is much and its own voxels hold no plane, those to either side are tried.
    /// </param>
    public Plane Match(in PlacedPatch patch, double kernelScaleMetres)
    {
        NearPlane best = default;
        Improve(ref best, patch, patch.Centroid);
        if (best.Variance == 0 && kernelScaleMetres * RobustKernel.ReachAt(patch.Ray.ToDouble()) is double offMetres and >= 0.1)
        {
            Vec3 aside = Math.Min(1, 3 * offMetres)
                * (ShowsSurface(patch) ? patch.Covariance.ToDouble().ThinnestAxis() : patch.Ray.ToDouble().Normalized());
            Improve(ref best, patch, patch.Centroid - aside);
            Improve(ref best, patch, patch.Centroid + aside);
        }
        return best.Through(patch.Centroid);
    }

    /// <summary>For a patch that lies on no plane, the pull of the smallest rough voxel around it, as a plane; or none.</summary>
    public Plane MatchRough(in PlacedPatch patch)
    {
        // A few columns on a far wall look like a post in a small voxel; a larger one shows the wall.
        if (Match(patch, 0) is { Exists: true } flat && Flatness.OfMatch.IsThin(Math.Pow(flat.DistanceTo(patch.Centroid), 2)))
            return default;
        Vector4 acrossBeams = Vector4.Normalize(patch.Ray.Cross(patch.Axis).Cross(patch.Ray));
        for (int level = patch.Level; level < grids.Length; level++)
        {
            if (grids[level].TryGetRough(patch.Centroid, acrossBeams, out NearPlane plane))
                return plane.Through(patch.Centroid);
        }
        return default;
    }

    /// <summary>The smallest voxel around a patch that lies in the plane it was matched to; null if there is none.</summary>
    public VoxelGaussian? GaussianOf(in PlacedPatch patch, in Plane matched)
    {
        const double SameFacing = 0.99;
        for (int level = patch.Level; level < grids.Length; level++)
        {
            if (grids[level].TryGetPlane(patch.Centroid, patch.Centroid, out NearPlane own)
                && own.Normal.ToDouble().Dot(matched.Normal) > SameFacing)
                return grids[level].GaussianAt(patch.Centroid);
        }
        return null;
    }

    private static bool ShowsSurface(in PlacedPatch patch) => patch.Count >= FeatureSelector.FewestReturns;

    private void Improve(ref NearPlane best, in PlacedPatch patch, in Vec3 probe)
    {
        Vec3 centroid = patch.Centroid;
        float rangeSquared = Vector4.Sum(patch.Ray * patch.Ray);
        for (int level = patch.Level; level < grids.Length; level++)
        {
            if (!grids[level].TryGetPlane(probe, centroid, out NearPlane plane))
                continue;
            // One beam's returns lie in a plane through the lidar whatever they hit, and that plane travels with it.
            float facing = Vector4.Sum(plane.Normal * patch.Ray), upright = Vector4.Sum(plane.Normal * patch.Axis);
            if (facing > 0 || facing * facing < LeastGrazingRadians * LeastGrazingRadians * rangeSquared)
                continue;
            float thickness = float.MaxNative(0, patch.Covariance.Along(plane.Normal));
            float own = ShowsSurface(patch) ? thickness / (patch.Count - 1) : (thickness + plane.ReturnVariance) / patch.Count;
            float variance = LidarNoise.Variance(plane.Variance + own, rangeSquared - facing * facing, upright);
            if (Flatness.OfMatch.IsThin(thickness) && (best.Variance == 0 || variance < best.Variance))
                best = plane with { Variance = variance };
        }
    }
}
