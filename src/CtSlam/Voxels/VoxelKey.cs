using System.Runtime.CompilerServices;
using CtSlam.Geometry;

namespace CtSlam.Voxels;

/// <summary>Keys of unit voxels for a <see cref="VoxelTable{TKey}"/>. They repeat after two million voxels an axis.</summary>
internal static class VoxelKey
{
    private const int AxisBits = 21;
    private const long AxisMask = (1 << AxisBits) - 1, NotZero = long.MinValue;

    /// <summary>The key of the voxel that holds a point.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static long Of(Vec3 point) => OfCorner(Floor(point));

    /// <summary>The lowest corner of the voxel that holds a point.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vec3 Floor(Vec3 point) => new(Math.Floor(point.X), Math.Floor(point.Y), Math.Floor(point.Z));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static long OfCorner(Vec3 corner) =>
        NotZero | Index(corner.X) << (2 * AxisBits) | Index(corner.Y) << AxisBits | Index(corner.Z);

    public static Vec3 CornerOf(long key)
    {
        long Along(int axis) => key << (1 + axis * AxisBits) >> (64 - AxisBits);
        return new(Along(0), Along(1), Along(2));
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static long Index(double whole) => double.ConvertToIntegerNative<long>(whole) & AxisMask;
}
