using System.Runtime.InteropServices;
using CtSlam.Execution;
using CtSlam.Formats.Laz;

namespace CtSlam.Formats.Clouds;

/// <summary>Writes compressed LAS. Chunks are packed several at a time, each by itself, so threads change no byte.</summary>
internal class LazWriter(string path, Stream stream, CloudContents contents, RunContext context)
    : LasWriter(path, stream, contents)
{
    private const int UsualChunkPoints = 50_000, MostAtOnce = 32;
    private readonly List<MemoryStream> waiting = [];
    private readonly Stack<MemoryStream> spare = [];

    protected List<(int Points, int Bytes)> Chunks { get; } = [];

    /// <summary>Where the first chunk begins: after the table's offset.</summary>
    protected long ChunksAt => PointsAt + sizeof(long);

    /// <summary>The records of the chunk that is being filled.</summary>
    protected MemoryStream Chunk { get; private set; } = new();

    protected virtual int ChunkPoints => UsualChunkPoints;

    protected override IEnumerable<byte[]> Records =>
        [.. base.Records, Record(LazLayout.User, LazLayout.RecordId, new LazLayout(Format, Stride).Record(ChunkPoints))];

    protected override void Store(ReadOnlySpan<byte> records)
    {
        while (!records.IsEmpty)
        {
            int taken = Math.Min(records.Length, ChunkPoints * Stride - (int)Chunk.Length);
            Chunk.Write(records[..taken]);
            records = records[taken..];
            if (Chunk.Length == ChunkPoints * Stride)
                EndChunk();
        }
    }

    protected void EndChunk()
    {
        waiting.Add(Chunk);
        if (waiting.Count >= Math.Min(2 * context.Threads, MostAtOnce))
            Pack();
        Chunk = spare.TryPop(out MemoryStream? used) ? used : new();
    }

    protected override void EndPoints()
    {
        if (Chunk.Length > 0)
            EndChunk();
        Pack();
        long tableAt = Stream.Position;
        RangeCoder coder = new();
        LazLayout.CodeTable(coder, CollectionsMarshal.AsSpan(Chunks), ChunkPoints == LazLayout.Variable);
        Stream.Write([0, 0, 0, 0, .. BitConverter.GetBytes(Chunks.Count), .. coder.Finish()]);
        Stream.Position = PointsAt;
        Stream.Write(BitConverter.GetBytes(tableAt));
        Header[Las.FormatAt] |= LazLayout.CompressedBit;
    }

    private void Pack()
    {
        context.Cancellation.ThrowIfCancellationRequested();
        LazLayout layout = new(Format, Stride);
        byte[][] packed = context.Select(waiting, one => LayeredChunk.Write(layout, one.GetBuffer().AsSpan(0, (int)one.Length)));
        if (Chunks.Count == 0)
            Stream.Position = ChunksAt;
        foreach ((MemoryStream records, byte[] bytes) in waiting.Zip(packed))
        {
            Stream.Write(bytes);
            Chunks.Add(((int)records.Length / Stride, bytes.Length));
            records.SetLength(0);
            spare.Push(records);
        }
        waiting.Clear();
    }
}
