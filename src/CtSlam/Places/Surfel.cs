using System.Numerics;
using System.Runtime.CompilerServices;
using CtSlam.Geometry;
using CtSlam.Voxels;

namespace CtSlam.Places;

/// <summary>The returns of many sweeps in one voxel, as a count, a centroid and a covariance, in single precision.</summary>
internal readonly record struct Surfel(Vector3 Mean, Vector3 Variances, Vector3 Covariances, float Count)
{
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Surfel(Vec3 centroid, in Sym3 covariance, double count)
        : this(
            new((float)centroid.X, (float)centroid.Y, (float)centroid.Z),
            new((float)covariance.XX, (float)covariance.YY, (float)covariance.ZZ),
            new((float)covariance.XY, (float)covariance.XZ, (float)covariance.YZ),
            (float)count)
    {
    }

    public Vec3 Centroid => new(Mean.X, Mean.Y, Mean.Z);

    public Sym3 Covariance => new(Variances.X, Covariances.X, Covariances.Y, Variances.Y, Covariances.Z, Variances.Z);

    /// <summary>The unit normal, of either sign; null if the returns lie along a line, as those of one beam do.</summary>
    public Vec3? Normal()
    {
        PlaneFit plane = new(Covariance);
        return Flatness.OfOrientedSurfel.Accepts(plane) ? plane.Normal : null;
    }
}

/// <summary>What a keyframe saw.</summary>
/// <param name="Flat">The voxels whose returns lie on one thin surface: these are aligned.</param>
/// <param name="Rough">The centroids of the others (leaves, poles, edges), which only help to recognise the place.</param>
internal sealed record SurfelCloud(Surfel[] Flat, Vector3[] Rough);
