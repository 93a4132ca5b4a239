namespace CtSlam.Formats.Clouds;

/// <summary>
/// A queue of records of which only the last block is in memory. Queues share a scratch file and take over each other's
/// blocks, so that sorting records from one into others needs no more room.
/// </summary>
internal sealed class RecordSpill(Stream scratch, Stack<long> freeBlocks, int stride)
{
    private const int BlockRecords = 2048;
    private readonly List<long> blocks = [];
    private readonly byte[] tail = new byte[BlockRecords * stride];
    private int tailBytes;

    public long Count => (long)blocks.Count * BlockRecords + tailBytes / stride;

    public RecordSpill Another() => new(scratch, freeBlocks, stride);

    public void Add(ReadOnlySpan<byte> record)
    {
        record.CopyTo(tail.AsSpan(tailBytes));
        if ((tailBytes += stride) < tail.Length)
            return;
        blocks.Add(scratch.Position = freeBlocks.TryPop(out long free) ? free : scratch.Length);
        scratch.Write(tail);
        tailBytes = 0;
    }

    /// <summary>Once only. Each block is valid until the next is asked for.</summary>
    public IEnumerable<ReadOnlyMemory<byte>> Drain()
    {
        byte[] block = new byte[blocks.Count > 0 ? tail.Length : 0];
        foreach (long at in blocks)
        {
            scratch.Position = at;
            scratch.ReadExactly(block);
            freeBlocks.Push(at);
            yield return block;
        }
        yield return tail.AsMemory(0, tailBytes);
    }
}
