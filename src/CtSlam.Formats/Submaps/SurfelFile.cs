using System.IO.Hashing;
using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using CtSlam.Places;
using Microsoft.Win32.SafeHandles;

namespace CtSlam.Formats.Submaps;

/// <summary>
/// Where one keyframe's cloud lies in <c>surfels.bin</c>: its flat surfels, then its rough centroids, as 32-bit floats.
/// </summary>
internal readonly record struct CloudExtent(long Offset, int FlatCount, int RoughCount, ulong Checksum)
{
    public long End => Offset + (long)FlatCount * Unsafe.SizeOf<Surfel>() + (long)RoughCount * Unsafe.SizeOf<Vector3>();
}

/// <summary>
/// The keyframes' clouds, one after another. <see cref="SubmapSetFile"/> has their extents and the format's version.
/// </summary>
internal static class SurfelFile
{
    public static CloudExtent Append(Stream stream, SurfelCloud cloud)
    {
        CloudExtent extent = new(stream.Position, cloud.Flat.Length, cloud.Rough.Length, ChecksumOf(cloud));
        stream.Write(MemoryMarshal.AsBytes(cloud.Flat.AsSpan()));
        stream.Write(MemoryMarshal.AsBytes(cloud.Rough.AsSpan()));
        return extent;
    }

    public static SurfelCloud Read(string path, CloudExtent extent)
    {
        SurfelCloud cloud = new(
            GC.AllocateUninitializedArray<Surfel>(extent.FlatCount), GC.AllocateUninitializedArray<Vector3>(extent.RoughCount));
        using SafeFileHandle file = File.OpenHandle(path);
        long offset = Fill(file, MemoryMarshal.AsBytes(cloud.Flat.AsSpan()), extent.Offset);
        return Fill(file, MemoryMarshal.AsBytes(cloud.Rough.AsSpan()), offset) == extent.End
            && ChecksumOf(cloud) == extent.Checksum
            ? cloud
            : throw SubmapFolder.Damaged(path, $"byte {extent.Offset}");
    }

    private static long Fill(SafeFileHandle file, Span<byte> bytes, long offset)
    {
        for (int read; bytes.Length > 0 && (read = RandomAccess.Read(file, bytes, offset)) > 0; offset += read)
            bytes = bytes[read..];
        return offset;
    }

    private static ulong ChecksumOf(SurfelCloud cloud) =>
        XxHash3.HashToUInt64(MemoryMarshal.AsBytes(cloud.Flat.AsSpan()))
        ^ XxHash3.HashToUInt64(MemoryMarshal.AsBytes(cloud.Rough.AsSpan()), seed: 1);
}
