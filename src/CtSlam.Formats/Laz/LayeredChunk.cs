using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;

namespace CtSlam.Formats.Laz;

/// <summary>Fills in the records of a chunk that follow its first. Each call's record holds the one before.</summary>
internal interface IChunkReader
{
    void Code(Span<byte> record);
}

/// <summary>
/// A chunk of point format 6, 7 or 8: its first record, its count, the length of each field's layer, and those layers.
/// </summary>
internal sealed class LayeredChunk : IChunkReader
{
    private const int Channels = 4;
    private readonly RangeCoder?[] layers;
    private readonly Range[] fields;
    private readonly PointCoder?[] points = new PointCoder?[Channels];
    private readonly FieldCoder?[][] followers = new FieldCoder?[Channels][];
    private PointCoder current;
    private int followed;

    private LayeredChunk(LazLayout layout, RangeCoder?[] layers, byte[] first)
    {
        LasPoint point = MemoryMarshal.Read<LasPoint>(first);
        (this.layers, fields, followed) = (layers, layout.Fields, point.Channel);
        current = points[followed] = new(layers, point);
        followers[followed] = Followers(field => first[fields[field]]);
    }

    public static byte[] Write(LazLayout layout, Span<byte> records)
    {
        byte[] first = records[..layout.Stride].ToArray(), varies = new byte[layout.Stride];
        for (int i = 0; i < first.Length; i += Vector128<byte>.Count)
        {
            int from = Math.Min(i, first.Length - Vector128<byte>.Count);
            Vector128<byte> bits = default, firsts = Vector128.Create(first, from);
            for (int at = from; at < records.Length; at += first.Length)
                bits |= Vector128.Create<byte>(records[at..]) ^ firsts;
            bits.CopyTo(varies, from);
        }
        // As LASzip does, so that no reader meets anything new: a colour's layer is not left out.
        RangeCoder?[] layers =
        [
            .. PointCoder.Layers.Concat(layout.Fields.Select(field => first[field].Length == 6 ? null : (Range?)field))
                .Select(field => field is not { } bytes || varies[bytes].Any(bits => bits != 0) ? new RangeCoder() : null),
        ];
        LayeredChunk chunk = new(layout, layers, first);
        for (int at = first.Length; at < records.Length; at += first.Length)
            chunk.Code(records.Slice(at, first.Length));

        byte[][] coded = Array.ConvertAll(layers, layer => layer?.Finish().ToArray() ?? []);
        int[] counts = [records.Length / first.Length, .. coded.Select(layer => layer.Length)];
        using MemoryStream whole = new();
        whole.Write(first);
        whole.Write(MemoryMarshal.AsBytes(counts.AsSpan()));
        Array.ForEach(coded, layer => whole.Write(layer));
        return whole.ToArray();
    }

    public static LayeredChunk Read(LazLayout layout, byte[] chunk)
    {
        RangeCoder?[] layers = new RangeCoder?[PointCoder.Layers.Length + layout.Fields.Length];
        int at = layout.Stride + sizeof(int) * (1 + layers.Length);
        for (int i = 0; i < layers.Length; i++)
        {
            int length = at <= chunk.Length ? BitConverter.ToInt32(chunk, layout.Stride + sizeof(int) * (1 + i)) : -1;
            if (length < 0 || length > chunk.Length - at)
                throw new InvalidDataException();
            layers[i] = length == 0 ? null : new(chunk[at..(at += length)]);
        }
        return new(layout, layers, chunk[..layout.Stride]);
    }

    public void Code(Span<byte> record)
    {
        ref LasPoint point = ref MemoryMarshal.AsRef<LasPoint>(record);
        PointCoder before = current;
        current = before.Code(ref point, points);
        if (fields.Length == 0)
            return;

        // Version 3's quirks: the other fields take a channel's models only on entering it, and its last values only when new.
        FieldCoder?[] lasts = followers[followed];
        followed = current == before ? 0 : point.Channel;
        if (followers[followed] is null)
            lasts = followers[followed] = CopyOf(lasts);
        for (int i = 0; i < fields.Length; i++)
            followers[followed][i]?.Code(record[fields[i]], lasts[i]!.Last);
    }

    private FieldCoder?[] CopyOf(FieldCoder?[] others) => Followers(field => [.. others[field]!.Last]);

    private FieldCoder?[] Followers(Func<int, byte[]> lastOf) =>
        [.. layers.Skip(PointCoder.Layers.Length).Select((layer, i) => layer is null ? null : new FieldCoder(layer, lastOf(i)))];
}
