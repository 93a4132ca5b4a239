using System.Numerics;
using System.Runtime.CompilerServices;
using CtSlam.Geometry;
using CtSlam.Voxels;

namespace CtSlam.Registration;

/// <summary>The local map's voxels of one size.</summary>
internal sealed class SurfaceGrid(double edgeMetres, Vec3 shift)
{
    private const int BlockSize = VoxelTable<long>.BlockSize;
    private readonly double perMetre = 1 / edgeMetres;
    private readonly VoxelTable<long> table = new(expectedVoxels: 1 << 11);
    private SurfaceVoxel[] voxels = new SurfaceVoxel[1 << 11];
    private long[] keys = new long[1 << 11];

    public int Count => table.Count;

    /// <summary>
    /// Adds the patches that are no coarser than a level. The passes are short, so that the processor waits for many slots and
    /// voxels at once.
    /// </summary>
    public void Add(ReadOnlySpan<PlacedPatch> patches, int level, float trust, float clock)
    {
        Span<int> chosen = stackalloc int[BlockSize], indices = stackalloc int[BlockSize];
        Span<long> ownKeys = stackalloc long[BlockSize];
        Span<Vector4> fromCentres = stackalloc Vector4[BlockSize];
        for (int first = 0; first < patches.Length; first += BlockSize)
        {
            ulong fine = 0;
            for (int i = 0; i < Math.Min(BlockSize, patches.Length - first); i++)
                fine |= (patches[first + i].Level <= level ? 1UL : 0UL) << i;
            int count = 0;
            for (; fine != 0; fine &= fine - 1)
                chosen[count++] = first + BitOperations.TrailingZeroCount(fine);
            for (int i = 0; i < count; i++)
            {
                ownKeys[i] = KeyOf(patches[chosen[i]].Centroid, out Vec3 centre);
                fromCentres[i] = (patches[chosen[i]].Centroid - centre).ToWide();
            }
            Number(ownKeys[..count], indices);
            for (int i = 0; i < count; i++)
                voxels[indices[i]].Add(fromCentres[i], patches[chosen[i]], trust, clock);
        }
    }

    /// <summary>The plane of the voxel that holds <paramref name="probe"/>, as it serves at <paramref name="point"/>.</summary>
    public bool TryGetPlane(in Vec3 probe, in Vec3 point, out NearPlane plane)
    {
        int voxel = table.Find(KeyOf(probe, out Vec3 centre));
        plane = default;
        return voxel >= 0 && voxels[voxel].IsPlane(edgeMetres) && voxels[voxel].Reaches((point - centre).ToWide(), out plane);
    }

    /// <summary>See <see cref="SurfaceVoxel.TryRough"/>.</summary>
    public bool TryGetRough(in Vec3 point, Vector4 acrossBeams, out NearPlane plane)
    {
        int voxel = table.Find(KeyOf(point, out Vec3 centre));
        plane = default;
        return voxel >= 0 && voxels[voxel].TryRough((point - centre).ToWide(), acrossBeams, edgeMetres, out plane);
    }

    /// <summary>The returns of the voxel that holds a point. It must have some.</summary>
    public VoxelGaussian GaussianAt(Vec3 point)
    {
        VoxelGaussian own = voxels[table.Find(KeyOf(point, out Vec3 centre))].Gaussian;
        return own with { Centroid = own.Centroid + centre };
    }

    /// <summary>The planes of the voxels last seen in a span of the clock.</summary>
    public IEnumerable<VoxelPlane> Planes(float from, float until)
    {
        for (int i = 0; i < Count; i++)
        {
            // A copy is fitted, so that asking changes nothing.
            SurfaceVoxel voxel = voxels[i];
            if (voxel.LastSeen >= from && voxel.LastSeen < until && voxel.IsPlane(edgeMetres))
                yield return voxel.PlaneAbout(CentreOf(VoxelKey.CornerOf(keys[i])));
        }
    }

    /// <summary>Drops the voxels last seen before then.</summary>
    public void ForgetBefore(float clock)
    {
        int count = Count;
        table.Clear();
        for (int i = 0; i < count; i++)
        {
            if (voxels[i].LastSeen < clock)
                continue;
            int kept = table.Add(keys[i]);
            (voxels[kept], keys[kept]) = (voxels[i], keys[i]);
        }
    }

    /// <summary>Finds the voxels of some keys, and makes empty ones for those that are new.</summary>
    private void Number(ReadOnlySpan<long> ownKeys, Span<int> indices)
    {
        if (Count + BlockSize > voxels.Length)
        {
            Array.Resize(ref voxels, 2 * voxels.Length);
            Array.Resize(ref keys, voxels.Length);
        }
        for (ulong added = table.Add(ownKeys, indices); added != 0; added &= added - 1)
        {
            int i = BitOperations.TrailingZeroCount(added);
            (voxels[indices[i]], keys[indices[i]]) = (default, ownKeys[i]);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private long KeyOf(Vec3 point, out Vec3 centre)
    {
        Vec3 corner = VoxelKey.Floor(perMetre * point + shift);
        centre = CentreOf(corner);
        return VoxelKey.OfCorner(corner);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private Vec3 CentreOf(Vec3 corner) => edgeMetres * (corner - shift + new Vec3(0.5, 0.5, 0.5));
}
