using System.Collections;
using System.Numerics;
using System.Runtime.InteropServices;
using CtSlam.Execution;
using CtSlam.Formats.Laz;

namespace CtSlam.Formats.Clouds;

/// <summary>
/// Writes a Cloud Optimized Point Cloud 1.0: LAZ whose chunks are the nodes of an octree. A node keeps one point for each cell
/// of a grid and hands the rest down. The points wait in a scratch file, since the cube is known only after the last.
/// </summary>
internal sealed class CopcWriter(string path, Stream stream, CloudContents contents, RunContext context, Stream scratch)
    : LazWriter(path, stream, contents, context)
{
    private const string User = "copc";
    private const int InfoId = 1, HierarchyId = 1000, InfoBytes = 160, GridBits = 7, MostInLeaf = 100_000;
    private readonly byte[] info = new byte[InfoBytes];
    private readonly List<Node> nodes = [];
    private readonly BitArray taken = new(1 << (3 * GridBits));
    private (double First, double Last) times = (double.MaxValue, double.MinValue);

    /// <summary>The cube's side is two to this power, in the records' own steps.</summary>
    private int cubeBits;

    protected override int ChunkPoints => LazLayout.Variable;

    protected override IEnumerable<byte[]> Records => base.Records.Prepend(Record(User, InfoId, info));

    private RecordSpill All => field ??= new(scratch, [], Stride);

    protected override void Store(ReadOnlySpan<byte> records)
    {
        for (int at = 0; at < records.Length; at += Stride)
        {
            double time = BitConverter.Int64BitsToDouble(MemoryMarshal.Read<LasPoint>(records[at..]).TimeBits);
            times = (Math.Min(times.First, time), Math.Max(times.Last, time));
            All.Add(records.Slice(at, Stride));
        }
    }

    protected override void EndPoints()
    {
        bool isEmpty = All.Count == 0;
        long extent = isEmpty ? 0 : Enumerable.Range(0, 3).Max(axis => (long)Greatest[axis] - Least[axis]);
        cubeBits = Math.Max(GridBits, BitOperations.Log2((ulong)extent) + 1);
        if (!isEmpty)
            Split(default, All);
        base.EndPoints();

        long hierarchyAt = Stream.Seek(0, SeekOrigin.End), chunkAt = ChunksAt;
        List<Entry> entries = isEmpty ? [default] : [];
        foreach ((Node node, (int points, int bytes)) in nodes.Zip(Chunks))
        {
            entries.Add(new(node, chunkAt, bytes, points));
            chunkAt += bytes;
        }
        Span<byte> page = MemoryMarshal.AsBytes(CollectionsMarshal.AsSpan(entries));
        byte[] extended = [.. Record(User, HierarchyId, []), .. new byte[sizeof(long) - sizeof(ushort)]];
        Set(extended, Las.RecordLengthAt, (long)page.Length);
        Stream.Write(extended);
        Stream.Write(page);
        Set(Header, Las.ExtendedOffsetAt, hierarchyAt);
        Set(Header, Las.ExtendedCountAt, 1);

        // The cube begins half a step before the least point, so that no point lies on a face between nodes.
        double half = 1L << (cubeBits - 1);
        for (int axis = 0; axis < 3; axis++)
            Set(info, 8 * axis, ((isEmpty ? 0 : Least[axis]) - 0.5 + half) * Step + Places[axis].Shift);
        Set(info, 24, half * Step);
        Set(info, 32, (1L << (cubeBits - GridBits)) * Step);
        Set(info, 40, hierarchyAt + extended.Length);
        Set(info, 48, (long)page.Length);
        Set(info, 56, isEmpty ? 0 : times.First);
        Set(info, 64, isEmpty ? 0 : times.Last);
    }

    private void Split(Node node, RecordSpill records)
    {
        const uint Mask = (1 << GridBits) - 1;
        const int Half = GridBits - 1;
        int cellBits = cubeBits - node.Level - GridBits;
        bool isLeaf = records.Count <= MostInLeaf || cellBits == 0;
        RecordSpill?[] children = new RecordSpill?[8];
        taken.SetAll(false);
        foreach (ReadOnlyMemory<byte> block in records.Drain())
        {
            for (ReadOnlySpan<byte> left = block.Span; !left.IsEmpty; left = left[Stride..])
            {
                Position at = MemoryMarshal.Read<Position>(left);
                (uint x, uint y, uint z) = (
                    (uint)(at.X - Least[0]) >> cellBits & Mask, (uint)(at.Y - Least[1]) >> cellBits & Mask,
                    (uint)(at.Z - Least[2]) >> cellBits & Mask);
                int cell = (int)((z << GridBits | y) << GridBits | x);
                if (isLeaf || !taken[cell])
                    Chunk.Write(left[..Stride]);
                else
                    (children[x >> Half | y >> Half << 1 | z >> Half << 2] ??= records.Another()).Add(left[..Stride]);
                taken[cell] = true;
            }
        }
        nodes.Add(node);
        EndChunk();
        for (int i = 0; i < children.Length; i++)
        {
            if (children[i] is { } child)
                Split(new(node.Level + 1, 2 * node.X + (i & 1), 2 * node.Y + (i >> 1 & 1), 2 * node.Z + (i >> 2)), child);
        }
    }

    private readonly record struct Node(int Level, int X, int Y, int Z);

    private readonly record struct Entry(Node Node, long Offset, int Bytes, int Points);
}
