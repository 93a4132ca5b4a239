using System.Numerics;
using System.Runtime.CompilerServices;
using CtSlam.Geometry;
using CtSlam.Sensors;
using CtSlam.Voxels;

namespace CtSlam.Registration;

/// <summary>
/// The patches that fell into one voxel, as moments about its centre, and the plane through them. Single precision is ample
/// so near the centre, and lets the local map fit in a processor's cache.
/// </summary>
internal struct SurfaceVoxel
{
    /// <summary>
    /// A voxel that has so many patches takes no more, so that it anchors the drive and does not creep with it.
    /// </summary>
    private const int MostPatches = 600;

    /// <summary>Past these counts, returns and patches mostly repeat each other's errors.</summary>
    private const int IndependentReturns = 20, IndependentPatches = 30;

    /// <summary>How far beside its patches a plane still holds, in squared standard deviations.</summary>
    private const float MostLeverage = 12;

    /// <summary>So many returns are twice what a plane, or a distribution, has unknowns.</summary>
    private const int FewestReturns = 6, FewestRoughReturns = 18;

    /// <summary>An axis along which the returns spread more than this share of what fills the voxel says nothing.</summary>
    private const double MostFilling = 0.5;

    private const float TraceMetres = 0.06f;

    private Vector4 sum, rays;
    private SingleSym3 between, within;
    private float weight;
    private int patches, returns;
    private volatile Shape shape;
    private Vector4 normal, centroid;
    private SingleSym3 inverseSpread;
    private float roughness, meanVariance, returnVariance;

    private enum Shape { Unknown, Plane, Other, Rough, Shapeless }

    /// <summary>The map's <see cref="SurfaceMap.Clock"/> when a patch last fell here.</summary>
    public float LastSeen { get; private set; }

    /// <summary>Its returns, with their centroid taken from the voxel's centre.</summary>
    public readonly VoxelGaussian Gaussian =>
        new(Mean, 1.0 / weight * (between.ToDouble() + within.ToDouble()) - Sym3.Outer(Mean));

    private readonly Vec3 Mean => sum.ToDouble() / weight;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Add(Vector4 fromCentre, in PlacedPatch patch, float trust, float clock)
    {
        // The far face of a thin wall is another surface. The lidar sees one at a time, so the newer takes the voxel.
        float facing = Vector4.Sum(normal * patch.Ray);
        if (facing > 0 && facing * facing > 0.01f * patch.Ray.LengthSquared())
            this = default;
        LastSeen = clock;
        if (patches >= MostPatches)
            return;
        float w = trust * int.Min(patch.Count, IndependentReturns);
        weight += w;
        rays += w * patch.Ray;
        sum += w * fromCentre;
        between += SingleSym3.Outer(fromCentre, w * fromCentre);
        within += w * patch.Covariance;
        patches++;
        returns += patch.Count;
        shape = Shape.Unknown;
    }

    /// <summary>Fits the plane if that is due, and says whether there is one.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool IsPlane(double edgeMetres)
    {
        // Two threads may both fit, but they write the same values.
        if (shape == Shape.Unknown)
            shape = Fit(edgeMetres);
        return shape == Shape.Plane;
    }

    /// <summary>How the plane serves at a point, if that is near enough to its patches.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public readonly bool Reaches(Vector4 fromCentre, out NearPlane plane)
    {
        Vector4 away = fromCentre - centroid;
        float distance = Vector4.Sum(normal * away), leverage = inverseSpread.Along(away - distance * normal);
        plane = new(normal, distance, roughness + meanVariance * (1 + leverage), returnVariance);
        return leverage < MostLeverage;
    }

    /// <summary>
    /// Where the returns make no plane: the plane through their centroid whose distance is the point's Mahalanobis distance.
    /// </summary>
    /// <param name="fromCentre">The point.</param>
    /// <param name="acrossBeams">The direction there in which the lidar's beams lie apart.</param>
    /// <param name="edgeMetres">The voxel's.</param>
    /// <param name="plane">That plane.</param>
    public bool TryRough(Vector4 fromCentre, Vector4 acrossBeams, double edgeMetres, out NearPlane plane)
    {
        plane = default;
        if (!IsPlane(edgeMetres) && shape == Shape.Other)
            shape = FitRough(edgeMetres);
        // One beam's trace is sharp across the beams, and travels with the lidar.
        if (shape != Shape.Rough || inverseSpread.Along(acrossBeams) * TraceMetres * TraceMetres > 1)
            return false;
        Vector4 away = fromCentre - centroid, pull = inverseSpread * away;
        float squared = Vector4.Sum(pull * away), length = pull.Length();
        plane = new(pull / length, squared / length, squared / (length * length));
        return squared is > 1e-6f and < MostLeverage;
    }

    /// <summary>The plane that <see cref="IsPlane"/> found, if the voxel has this centre.</summary>
    public readonly VoxelPlane PlaneAbout(Vec3 centre) =>
        new(centre + Mean, normal.ToDouble(), roughness, inverseSpread.ToDouble(), patches, LastSeen);

    private Shape Fit(double edgeMetres)
    {
        if (patches < 3 || returns < FewestReturns)
            return Shape.Other;
        Vec3 mean = Mean;
        Sym3 scatter = 1.0 / weight * between.ToDouble() - Sym3.Outer(mean);
        Sym3 covariance = scatter + 1.0 / weight * within.ToDouble();
        PlaneFit plane = new(covariance);
        if (!Flatness.OfMapVoxel(edgeMetres).Accepts(plane))
            return Shape.Other;

        (Vec3 thinnest, double thickness) = (plane.Normal, plane.Thickness);
        (centroid, normal) = (mean.ToWide(), (thinnest.Dot(rays.ToDouble()) > 0 ? -thinnest : thinnest).ToWide());
        inverseSpread = SingleSym3.From(plane.InverseSpread);
        // The centroids' scatter shows bends that the range noise would hide in the returns' own.
        roughness = (float)double.MaxNative(0, scatter.Along(thinnest));
        returnVariance = (float)double.MaxNative(0, thickness - roughness);
        // Any three returns lie in a plane, so a few more prove little.
        double unproven = 3 * LidarNoise.UnprovenReturnVariance / (returns - 3);
        meanVariance = (float)(0.5 * (thickness + unproven) / Math.Min(patches, IndependentPatches));
        return Shape.Plane;
    }

    /// <summary>Keeps, along each principal axis, what the returns say beyond having fallen into this voxel.</summary>
    private Shape FitRough(double edgeMetres)
    {
        if (returns < FewestRoughReturns)
            return Shape.Shapeless;
        Sym3 covariance = Gaussian.Covariance, information = default;
        Vec3 variances = covariance.Eigenvalues();
        for (int axis = 0; axis < 3; axis++)
        {
            double excess =
                1 / (variances[axis] + LidarNoise.UnprovenReturnVariance) - 12 / (MostFilling * edgeMetres * edgeMetres);
            information += Math.Max(0, excess) * Sym3.Outer(covariance.Eigenvector(variances[axis]));
        }
        (centroid, inverseSpread) = (Mean.ToWide(), SingleSym3.From(information));
        return information.Trace > 0 ? Shape.Rough : Shape.Shapeless;
    }
}
