using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace CtSlam.Mapping;

/// <summary>
/// One return, or the weighted mean of several. Means of means are means, so voxels, passes and drives all merge alike.
/// </summary>
[StructLayout(LayoutKind.Sequential)]
internal struct MapPoint
{
    /// <summary>x, y and z about the tile's origin, then the intensity.</summary>
    public Vector4 Mean;

    public float Weight;

    /// <summary>The range of the nearest return.</summary>
    public float RangeMetres;

    /// <summary>The time of that return, on its recording's clock.</summary>
    public double Seconds;

    /// <summary>Becomes whatever it first absorbs.</summary>
    public static MapPoint Empty => new() { RangeMetres = float.MaxValue };

    public Vector3 Position
    {
        readonly get => Mean.AsVector3();
        set => Mean = new(value, Mean.W);
    }

    public readonly float Intensity => Mean.W;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Absorb(in MapPoint other)
    {
        Weight += other.Weight;
        Mean += other.Weight / Weight * (other.Mean - Mean);

        // Which is nearer is a coin toss to the branch predictor, so choose by a mask.
        long nearer = -(other.RangeMetres < RangeMetres ? 1L : 0L);
        long mine = BitConverter.DoubleToInt64Bits(Seconds), theirs = BitConverter.DoubleToInt64Bits(other.Seconds);
        Seconds = BitConverter.Int64BitsToDouble(mine ^ ((mine ^ theirs) & nearer));
        RangeMetres = float.MinNative(RangeMetres, other.RangeMetres);
    }
}
