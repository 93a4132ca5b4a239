using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using CtSlam.Execution;
using CtSlam.Formats.Points;
using CtSlam.Formats.Reading;
using CtSlam.Sensors;

namespace CtSlam.Formats.Clouds;

/// <summary>
/// Streams points into a file, a block at a time: <see cref="Begin"/>, a Put for each field, <see cref="End"/>.
/// </summary>
internal abstract class CloudWriter(Stream stream)
{
    private byte[] block = [];
    private int blockPoints;
    private long written;

    /// <summary>Where and how each of the contents' fields is stored, in their order.</summary>
    protected PointField[] Places { get; set; } = [];

    protected int Stride { get; set; }

    protected Stream Stream => stream;

    /// <summary>Whether the extension is one that can be written: .ply, .pcd, .las, .laz or .copc.laz.</summary>
    public static bool Takes(string path) => ExtensionOf(path) is ".ply" or ".pcd" || IsLas(path);

    /// <summary>Compressed or not.</summary>
    public static bool IsLas(string path) => ExtensionOf(path) is ".las" or ".laz" or ".copc.laz";

    public static string ExtensionOf(string path) =>
        InputFiles.HasExtension(path, ".copc.laz") ? ".copc.laz" : Path.GetExtension(path).ToLowerInvariant();

    /// <summary>Writes a file, whole or not at all, in the format of its extension.</summary>
    public static void Write(string path, CloudContents contents, Action<CloudWriter> addPoints, RunContext? context = null)
    {
        if (!Takes(path))
            throw new InputException(
                path, null, "its extension names no format for point clouds", "End the name in .ply, .pcd, .las or .laz.");
        AtomicFile.Write(path, stream =>
        {
            using FileStream? scratch = ExtensionOf(path) == ".copc.laz" ? ScratchFile.In(InputFiles.Parent(path)) : null;
            CloudWriter writer = ExtensionOf(path) switch
            {
                ".ply" => new PlyWriter(stream, contents),
                ".pcd" => new PcdWriter(stream, contents),
                ".las" => new LasWriter(path, stream, contents),
                ".laz" => new LazWriter(path, stream, contents, context ?? new()),
                _ => new CopcWriter(path, stream, contents, context ?? new(), scratch!),
            };
            addPoints(writer);
            if (writer.written != contents.Count)
                throw new InvalidOperationException($"{contents.Count} points were announced and {writer.written} written.");
            writer.Finish();
        });
    }

    /// <summary>Starts a block of points. A field that is not put stays zero.</summary>
    public void Begin(int points)
    {
        blockPoints = points;
        if (block.Length < checked(points * Stride))
            block = new byte[points * Stride];
        Array.Clear(block, 0, points * Stride);
    }

    /// <summary>Sets one field of the block's points, converting to the field's type.</summary>
    /// <param name="field">An index into the contents' fields.</param>
    /// <param name="values">At least one for each point.</param>
    /// <param name="step">From one point's value to the next: 3 for vectors that were cast to floats.</param>
    public void Put<T>(int field, ReadOnlySpan<T> values, int step = 1) where T : unmanaged, INumberBase<T>
    {
        if (blockPoints == 0)
            return;
        PointField place = Place(field, double.CreateTruncating(values[0]));
        switch (place.Type)
        {
            case ScalarType.Int8: Scatter<T, sbyte>(place, values, step); break;
            case ScalarType.UInt8: Scatter<T, byte>(place, values, step); break;
            case ScalarType.Int16: Scatter<T, short>(place, values, step); break;
            case ScalarType.UInt16: Scatter<T, ushort>(place, values, step); break;
            case ScalarType.Int32: Scatter<T, int>(place, values, step); break;
            case ScalarType.UInt32: Scatter<T, uint>(place, values, step); break;
            case ScalarType.Int64: Scatter<T, long>(place, values, step); break;
            case ScalarType.UInt64: Scatter<T, ulong>(place, values, step); break;
            case ScalarType.Float32: Scatter<T, float>(place, values, step); break;
            default: Scatter<T, double>(place, values, step); break;
        }
    }

    /// <summary>Sets one field from a field that a sweep carried along.</summary>
    public void Put(int field, SweepField carried)
    {
        void PutAs<T>() where T : unmanaged, INumberBase<T> =>
            Put(field, MemoryMarshal.Cast<byte, T>((ReadOnlySpan<byte>)carried.Values));
        switch (carried.Type)
        {
            case ScalarType.Int8: PutAs<sbyte>(); break;
            case ScalarType.UInt8: PutAs<byte>(); break;
            case ScalarType.Int16: PutAs<short>(); break;
            case ScalarType.UInt16: PutAs<ushort>(); break;
            case ScalarType.Int32: PutAs<int>(); break;
            case ScalarType.UInt32: PutAs<uint>(); break;
            case ScalarType.Int64: PutAs<long>(); break;
            case ScalarType.UInt64: PutAs<ulong>(); break;
            case ScalarType.Float32: PutAs<float>(); break;
            default: PutAs<double>(); break;
        }
    }

    public void End()
    {
        Span<byte> records = block.AsSpan(0, blockPoints * Stride);
        Complete(records);
        Store(records);
        written += blockPoints;
    }

    /// <summary>Where a field goes. A format may settle its origin from the first value that it sees.</summary>
    protected virtual PointField Place(int field, double firstValue) => Places[field];

    /// <summary>Lets a format see and add to a block's records before they are written.</summary>
    protected virtual void Complete(Span<byte> records)
    {
    }

    protected virtual void Store(ReadOnlySpan<byte> records) => stream.Write(records);

    protected virtual void Finish()
    {
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Scatter<T, TStored>(PointField place, ReadOnlySpan<T> values, int step)
        where T : unmanaged, INumberBase<T>
        where TStored : unmanaged, INumberBase<TStored>
    {
        Span<byte> bytes = block.AsSpan(place.Offset);
        (int stride, bool isScaled, double shift, double perUnit) = (Stride, place.IsScaled, place.Shift, 1 / place.Scale);
        for (int i = 0, count = blockPoints; i < count; i++)
        {
            TStored stored = isScaled
                ? TStored.CreateSaturating(Math.Round((double.CreateTruncating(values[i * step]) - shift) * perUnit))
                : TStored.CreateSaturating(values[i * step]);
            MemoryMarshal.Write(bytes[(i * stride)..], in stored);
        }
    }
}
