using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using CtSlam.Geometry;
using CtSlam.Voxels;

namespace CtSlam.Places;

/// <summary>Pools moments by the voxel of their centroid.</summary>
internal sealed class SurfelGrid(double cellMetres)
{
    private const double FewestReturns = 6;

    private readonly VoxelTable<long> table = new();
    private readonly List<Sums> voxels = [];

    public double CellMetres { get; private set; } = cellMetres;

    public void Reset(double cellMetres)
    {
        CellMetres = cellMetres;
        table.Clear();
        voxels.Clear();
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Add(Vec3 centroid, in Sym3 covariance, double count)
    {
        int index = table.Add(VoxelKey.Of(centroid / CellMetres));
        if (index == voxels.Count)
            voxels.Add(new() { Anchor = centroid });
        ref Sums sums = ref CollectionsMarshal.AsSpan(voxels)[index];
        Vec3 offset = centroid - sums.Anchor;
        sums.Count += count;
        sums.First += count * offset;
        sums.Second += count * (covariance + Sym3.Outer(offset));
    }

    /// <summary>
    /// The voxels within a distance of another frame's origin, in that frame and in the order of their first return.
    /// </summary>
    public SurfelCloud ToCloud(in Pose cloudFromGrid, double reachMetres)
    {
        Mat3 rotation = cloudFromGrid.Rotation.ToMatrix();
        List<Surfel> flat = new(voxels.Count);
        List<Vector3> rough = [];
        foreach (ref readonly Sums sums in CollectionsMarshal.AsSpan(voxels))
        {
            Vec3 mean = sums.First / sums.Count, centroid = rotation * (sums.Anchor + mean) + cloudFromGrid.Translation;
            if (sums.Count < FewestReturns || centroid.LengthSquared > reachMetres * reachMetres)
                continue;
            Sym3 covariance = 1 / sums.Count * sums.Second - Sym3.Outer(mean);
            Surfel surfel = new(centroid, covariance.Rotated(rotation), sums.Count);
            if (Flatness.OfSurfel.Accepts(new(covariance)))
                flat.Add(surfel);
            else
                rough.Add(surfel.Mean);
        }
        return new([.. flat], [.. rough]);
    }

    private struct Sums
    {
        public Vec3 Anchor, First;
        public Sym3 Second;
        public double Count;
    }
}
