using System.Buffers.Binary;
using System.IO.Hashing;
using CtSlam.Execution;
using CtSlam.Geometry;
using CtSlam.Odometry;
using CtSlam.Places;

namespace CtSlam.Formats.Submaps;

/// <summary>
/// <c>submapSet.bin</c>, little-endian: a signature, the format's version and a checksum of the rest; then whether there was an
/// IMU, and the lists of keyframes, submaps and weak spans, each after its length.
/// </summary>
internal static class SubmapSetFile
{
    private const int Version = 1, VersionAt = 8, ChecksumAt = 12, BodyAt = 20;

    private static ReadOnlySpan<byte> Signature => "CTSURVEY"u8;

    public static void Write(string path, SubmapSet submapSet, IReadOnlyList<CloudExtent> extents)
    {
        using MemoryStream stream = new();
        using BinaryWriter writer = new(stream);
        writer.Write(Signature);
        writer.Write(Version);
        writer.Write(0UL);
        writer.Write(submapSet.HasGravity);
        WriteList(writer, [.. submapSet.Keyframes.Zip(extents)], pair => WriteKeyframe(writer, pair.First, pair.Second));
        WriteList(writer, submapSet.Submaps, submap => WriteSubmap(writer, submap));
        WriteList(writer, submapSet.WeakSpans, span => WriteWeakSpan(writer, span));
        byte[] bytes = stream.ToArray();
        BinaryPrimitives.WriteUInt64LittleEndian(bytes.AsSpan(ChecksumAt), XxHash3.HashToUInt64(bytes.AsSpan(BodyAt)));
        AtomicFile.Write(path, file => file.Write(bytes));
    }

    public static ulong ReadChecksum(string path)
    {
        using FileStream file = File.OpenRead(path);
        Span<byte> head = stackalloc byte[BodyAt];
        if (file.ReadAtLeast(head, BodyAt, throwOnEndOfStream: false) < BodyAt || !head.StartsWith(Signature))
            throw SubmapFolder.Damaged(path, null);
        int version = BinaryPrimitives.ReadInt32LittleEndian(head[VersionAt..]);
        return version == Version
            ? BinaryPrimitives.ReadUInt64LittleEndian(head[ChecksumAt..])
            : throw new InputException(
                path, null, $"it has format version {version}, and this program reads {Version}", "Update CtSlam.");
    }

    public static SubmapSet Read(string path, string surfelPath)
    {
        byte[] bytes = File.ReadAllBytes(path);
        if (ReadChecksum(path) != XxHash3.HashToUInt64(bytes.AsSpan(BodyAt)))
            throw SubmapFolder.Damaged(path, null);
        using BinaryReader reader = new(new MemoryStream(bytes, BodyAt, bytes.Length - BodyAt));
        long surfelBytes = new FileInfo(surfelPath).Length;
        bool hasGravity = reader.ReadBoolean();
        return new(
            ReadList(reader, () => ReadKeyframe(reader, surfelPath, surfelBytes)),
            ReadList(reader, () => ReadSubmap(reader)),
            ReadList(reader, () => new WeakSpan(ReadTime(reader), ReadTime(reader), reader.ReadString(), reader.ReadBoolean())),
            hasGravity);
    }

    private static void WriteList<T>(BinaryWriter writer, IReadOnlyList<T> items, Action<T> write)
    {
        writer.Write(items.Count);
        foreach (T item in items)
            write(item);
    }

    private static List<T> ReadList<T>(BinaryReader reader, Func<T> read)
    {
        List<T> items = [];
        for (int count = reader.ReadInt32(); items.Count < count;)
            items.Add(read());
        return items;
    }

    private static void WriteKeyframe(BinaryWriter writer, Keyframe keyframe, CloudExtent extent)
    {
        writer.Write(extent.Offset);
        writer.Write(extent.FlatCount);
        writer.Write(extent.RoughCount);
        writer.Write(extent.Checksum);
        writer.Write(keyframe.Time.Nanoseconds);
        writer.Write(keyframe.Start.Nanoseconds);
        writer.Write(keyframe.End.Nanoseconds);
        writer.Write(keyframe.CellMetres);
    }

    private static Keyframe ReadKeyframe(BinaryReader reader, string surfelPath, long surfelBytes)
    {
        CloudExtent extent = new(reader.ReadInt64(), reader.ReadInt32(), reader.ReadInt32(), reader.ReadUInt64());
        if (extent.End > surfelBytes)
            throw SubmapFolder.Damaged(surfelPath, $"byte {surfelBytes}");
        SurfelCloud Load() => SurfelFile.Read(surfelPath, extent);
        return new(ReadTime(reader), ReadTime(reader), ReadTime(reader), reader.ReadDouble(), Load);
    }

    private static void WriteSubmap(BinaryWriter writer, Submap submap)
    {
        writer.Write(submap.First);
        writer.Write(submap.Count);
        Rotation turn = submap.BodyFromSubmap;
        foreach (double part in (double[])[turn.W, turn.X, turn.Y, turn.Z])
            writer.Write(part);
        WriteList(writer, submap.Descriptor.Values, writer.Write);
    }

    private static Submap ReadSubmap(BinaryReader reader) => new(
        reader.ReadInt32(),
        reader.ReadInt32(),
        Rotation.FromQuaternion(reader.ReadDouble(), reader.ReadDouble(), reader.ReadDouble(), reader.ReadDouble()),
        new([.. ReadList(reader, reader.ReadSingle)]));

    private static void WriteWeakSpan(BinaryWriter writer, WeakSpan span)
    {
        writer.Write(span.Start.Nanoseconds);
        writer.Write(span.End.Nanoseconds);
        writer.Write(span.Cause);
        writer.Write(span.Trusted);
    }

    private static Timestamp ReadTime(BinaryReader reader) => new(reader.ReadInt64());
}
