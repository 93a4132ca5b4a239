using System.Collections.Concurrent;
using System.IO.Hashing;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using CtSlam.Execution;
using CtSlam.Formats.Reading;
using CtSlam.Mapping;
using CtSlam.Registration;

namespace CtSlam.Formats.Maps;

/// <summary>
/// One part of a stored map: a signature and a format version, the points and depth views, a hash of each, their index and a
/// footer. The first release wrote no hashes; its reader, which starts from the end, does not see them.
/// Records are as they lie in memory, which is little-endian wherever .NET is supported.
/// </summary>
/// <param name="Store">Its contents.</param>
/// <param name="Share">Which part of how many it is.</param>
/// <param name="MoversRemoved">How many points were removed in making it.</param>
internal sealed record MapFile(MapStore Store, MapShare Share, long MoversRemoved) : IDisposable
{
    private const int FormatVersion = 1;

    private static ReadOnlySpan<byte> Signature => "CTSLAMAP"u8;

    /// <summary>
    /// Writes the file whole or not at all. <paramref name="fill"/> returns how many points it removed as movers.
    /// </summary>
    public static void Write(string path, TileGrid grid, MapShare share, Func<MapStore, long> fill) =>
        AtomicFile.Write(path, stream =>
        {
            stream.Write(Signature);
            stream.Write(BitConverter.GetBytes(FormatVersion));
            ConcurrentDictionary<long, ulong> hashes = [];
            MapStore store = new(stream, grid) { Witness = (offset, bytes) => hashes[offset] = XxHash3.HashToUInt64(bytes) };
            Footer footer = new(fill(store), grid.ResolutionMetres, share.Job, share.Jobs, store.Pieces.Count, store.Views.Count);
            stream.Seek(0, SeekOrigin.End);
            stream.Write(BytesOf<ulong>([.. Blocks(store).Select(block => hashes[block.Offset])]));
            stream.Write(BytesOf(store.Pieces));
            stream.Write(BytesOf(store.Views));
            stream.Write(BytesOf([footer]));
            stream.Write(Checksum(store, footer));
        });

    /// <summary>Reads the index, and keeps the file open for the rest.</summary>
    public static MapFile Open(string path)
    {
        FileStream stream = InputFiles.Open(path, bufferBytes: 0);
        try
        {
            return InputFiles.Guard(path, () => Read(path, stream));
        }
        catch (InputException)
        {
            stream.Dispose();
            throw;
        }
    }

    public void Dispose() => Store.Dispose();

    private static MapFile Read(string path, FileStream stream)
    {
        InputException Damaged(string? place = null) =>
            new(path, place, "it is cut short, damaged or not a stored map", "Restore it, or make the map again.");
        long end = stream.Length;
        List<T> Before<T>(int count)
            where T : unmanaged
        {
            end -= (long)count * MemoryMarshal.AsBytes<T>(new T[1]).Length;
            if (count < 0 || end < Signature.Length + sizeof(int))
                throw Damaged();
            List<T> records = [.. new T[count]];
            stream.Position = end;
            stream.ReadExactly(BytesOf(records));
            return records;
        }

        Span<byte> head = stackalloc byte[Signature.Length + sizeof(int)];
        if (stream.ReadAtLeast(head, head.Length, throwOnEndOfStream: false) < head.Length || !head.StartsWith(Signature))
            throw Damaged();
        if (BitConverter.ToInt32(head[Signature.Length..]) is int version and > FormatVersion)
        {
            throw new InputException(
                path, null, $"it has format version {version}, and this program reads up to {FormatVersion}", "Update CtSlam.");
        }

        List<byte> checksum = Before<byte>(sizeof(uint));
        Footer footer = Before<Footer>(1)[0];
        MapStore store = new(stream, new(footer.ResolutionMetres))
        {
            Views = Before<StoredView>(footer.Views),
            Pieces = Before<StoredPiece>(footer.Pieces),
        };
        if (!checksum.SequenceEqual(Checksum(store, footer)))
            throw Damaged();
        if (end > Blocks(store).Select(block => block.Offset + block.Bytes).Append(head.Length).Max())
        {
            Dictionary<long, ulong> hashes = Blocks(store).Select(block => block.Offset)
                .Zip(Before<ulong>(footer.Pieces + footer.Views)).ToDictionary();
            store.Witness = (offset, bytes) =>
            {
                if (XxHash3.HashToUInt64(bytes) != hashes[offset])
                    throw Damaged($"byte {offset}");
            };
        }
        return new(store, new(footer.Job, footer.Jobs), footer.MoversRemoved);
    }

    private static IEnumerable<(long Offset, long Bytes)> Blocks(MapStore store) =>
        store.Pieces.Select(piece => (piece.Offset, (long)piece.Count * Unsafe.SizeOf<MapPoint>()))
            .Concat(store.Views.Select(view => (view.Offset, (long)DepthView.SizeOf(view.Rows))));

    private static byte[] Checksum(MapStore store, Footer footer)
    {
        Crc32 crc = new();
        crc.Append(BytesOf(store.Pieces));
        crc.Append(BytesOf(store.Views));
        crc.Append(BytesOf([footer]));
        return crc.GetCurrentHash();
    }

    private static Span<byte> BytesOf<T>(List<T> records)
        where T : unmanaged => MemoryMarshal.AsBytes(CollectionsMarshal.AsSpan(records));

    private readonly record struct Footer(long MoversRemoved, double ResolutionMetres, int Job, int Jobs, int Pieces, int Views);
}
