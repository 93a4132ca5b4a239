using System.Numerics;
using System.Runtime.CompilerServices;
using CtSlam.Geometry;

namespace CtSlam.Registration;

/// <summary>A hash of voxels of one size. Keys wrap after two million voxels an axis, far beyond any local map.</summary>
internal sealed class SurfaceGrid(double edgeMetres, Vec3 shift)
{
    private const int AxisBits = 21, BlockSize = 64;
    private const long AxisMask = (1 << AxisBits) - 1, Taken = long.MinValue;
    private readonly double perMetre = 1 / edgeMetres;
    private Slot[] slots = new Slot[1 << 13];
    private SurfaceVoxel[] voxels = new SurfaceVoxel[1 << 11];
    private long[] keys = new long[1 << 11];

    public int Count { get; private set; }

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
            for (int i = 0; i < count; i++)
                indices[i] = Find(ownKeys[i]) is { Key: not 0 } slot ? slot.Voxel : Insert(ownKeys[i]);
            for (int i = 0; i < count; i++)
                voxels[indices[i]].Add(fromCentres[i], patches[chosen[i]], trust, clock);
        }
    }

    /// <summary>The plane of the voxel that holds <paramref name="probe"/>, as it serves at <paramref name="point"/>.</summary>
    public bool TryGetPlane(in Vec3 probe, in Vec3 point, out NearPlane plane)
    {
        Slot slot = Find(KeyOf(probe, out Vec3 centre));
        plane = default;
        return slot.Key != 0 && voxels[slot.Voxel].IsPlane(edgeMetres)
            && voxels[slot.Voxel].Reaches((point - centre).ToWide(), out plane);
    }

    /// <summary>See <see cref="SurfaceVoxel.TryRough"/>.</summary>
    public bool TryGetRough(in Vec3 point, Vector4 acrossBeams, out NearPlane plane)
    {
        Slot slot = Find(KeyOf(point, out Vec3 centre));
        plane = default;
        return slot.Key != 0 && voxels[slot.Voxel].TryRough((point - centre).ToWide(), acrossBeams, edgeMetres, out plane);
    }

    /// <summary>The returns of the voxel that holds a point. It must have some.</summary>
    public VoxelGaussian GaussianAt(Vec3 point)
    {
        VoxelGaussian own = voxels[Find(KeyOf(point, out Vec3 centre)).Voxel].Gaussian;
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
                yield return voxel.PlaneAbout(CentreOf(keys[i]));
        }
    }

    /// <summary>Drops the voxels last seen before then.</summary>
    public void ForgetBefore(float clock)
    {
        int kept = 0;
        for (int i = 0; i < Count; i++)
        {
            if (voxels[i].LastSeen >= clock)
            {
                (voxels[kept], keys[kept]) = (voxels[i], keys[i]);
                kept++;
            }
        }
        Count = kept;
        Array.Clear(slots);
        Rehash();
    }

    private int Insert(long key)
    {
        if (Count == voxels.Length)
        {
            Array.Resize(ref voxels, 2 * Count);
            Array.Resize(ref keys, 2 * Count);
            slots = new Slot[8 * Count];
            Rehash();
        }
        (voxels[Count], keys[Count]) = (default, key);
        Find(key) = new(key, Count);
        return Count++;
    }

    private void Rehash()
    {
        for (int i = 0; i < Count; i++)
            Find(keys[i]) = new(keys[i], i);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private long KeyOf(Vec3 point, out Vec3 centre)
    {
        Vec3 scaled = perMetre * point + shift, cell = new(Math.Floor(scaled.X), Math.Floor(scaled.Y), Math.Floor(scaled.Z));
        centre = edgeMetres * (cell - shift + new Vec3(0.5, 0.5, 0.5));
        return Taken | (double.ConvertToIntegerNative<long>(cell.X) & AxisMask) << (2 * AxisBits)
            | (double.ConvertToIntegerNative<long>(cell.Y) & AxisMask) << AxisBits
            | double.ConvertToIntegerNative<long>(cell.Z) & AxisMask;
    }

    private Vec3 CentreOf(long key)
    {
        long Cell(int axis) => key << (1 + axis * AxisBits) >> (64 - AxisBits);
        return edgeMetres * (new Vec3(Cell(0), Cell(1), Cell(2)) - shift + new Vec3(0.5, 0.5, 0.5));
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private ref Slot Find(long key)
    {
        Slot[] table = slots;
        int mask = table.Length - 1, index = (int)((ulong)(key ^ key >>> 29) * 0x9E3779B97F4A7C15 >> 36) & mask;
        while (table[index].Key != key && table[index].Key != 0)
            index = (index + 1) & mask;
        return ref table[index];
    }

    private readonly record struct Slot(long Key, int Voxel);
}
