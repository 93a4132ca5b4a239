using System.Buffers;
using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using CtSlam.Geometry;

namespace CtSlam.Registration;

/// <summary>
/// How far one sweep showed space to be empty, in each direction: the evidence against movers. The frame is the lidar's at the
/// sweep's middle, but each sector of azimuth looks from where the lidar was when it fired that way.
/// </summary>
internal sealed class DepthView(Pose worldFromView, double seconds, int firstRow, int rows) : IDisposable
{
    /// <summary>The whole sphere has so many pixels. Rows are even in the sine of the elevation.</summary>
    public const int Columns = 1024, SphereRows = 320, Sectors = 128;

    /// <summary>
    /// A pixel holds this times the root of a range in metres: steps of 14 cm at 4 m and 45 cm at 40 m, up to 82 m.
    /// </summary>
    public const float LevelsPerRootMetre = 28;

    /// <summary>The pixel of a direction about which nothing is known.</summary>
    public const byte Unknown = 0;

    private const int OriginBytes = Sectors * 3 * sizeof(float);
    private readonly byte[] bytes = ArrayPool<byte>.Shared.Rent(SizeOf(rows));

    public Pose WorldFromView => worldFromView;

    public double Seconds => seconds;

    /// <summary>The row of the sphere at which the image begins.</summary>
    public int FirstRow => firstRow;

    public int Rows => rows;

    public Span<byte> Bytes => bytes.AsSpan(0, SizeOf(rows));

    /// <summary>Where each sector's rays began.</summary>
    public Span<Vector3> Origins => MemoryMarshal.Cast<byte, Vector3>(Bytes[..OriginBytes]);

    /// <summary>Row by row, upwards.</summary>
    public Span<byte> Pixels => Bytes[OriginBytes..];

    public static int SizeOf(int rows) => OriginBytes + rows * Columns;

    /// <summary>Whatever falls outside the image reads its last pixel, which is unknown as all the top row is.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static byte At(ReadOnlySpan<byte> pixels, int index)
    {
        // With no branch: it could not be predicted.
        long beyond = (long)(uint)index - (pixels.Length - 1);
        return pixels[pixels.Length - 1 + (int)(beyond & beyond >> 63)];
    }

    public void Dispose() => ArrayPool<byte>.Shared.Return(bytes);
}
