using CtSlam.Execution;
using CtSlam.Formats.Laz;

namespace CtSlam.Formats.Clouds;

/// <summary>Unpacks the records of a LAZ file, COPC included, one by one and with one chunk in memory.</summary>
internal sealed class LazPoints
{
    /// <summary>Far beyond what points that differ can reach. It keeps a damaged count from taking all the memory.</summary>
    private const int MostPointsInByte = 100;
    private readonly string path;
    private readonly FileStream file;
    private readonly LazLayout layout;
    private readonly Queue<(int Points, int Bytes)> chunks;
    private readonly byte[] last;
    private IChunkReader? chunk;
    private int leftInChunk;

    /// <summary>Takes the file at its points' offset, and the data of its LASzip record.</summary>
    public LazPoints(string path, FileStream file, int format, int stride, long count, byte[] record)
    {
        (this.path, this.file, last) = (path, file, new byte[stride]);
        try
        {
            layout = new(format, stride);
            chunks = new(count == 0 ? [] : ReadTable(layout.ChunkPoints(record)));
            if (count > chunks.Sum(one => (long)one.Points) || count / MostPointsInByte > file.Length)
                throw Damaged();
        }
        catch (Exception failure) when (failure is InvalidDataException or EndOfStreamException)
        {
            throw Damaged();
        }
        catch (NotSupportedException failure)
        {
            throw new InputException(path, null, failure.Message, "Unpack it to .las, for example with laszip.");
        }
    }

    public bool Fill(Span<byte> record)
    {
        try
        {
            if (leftInChunk-- > 0)
                chunk!.Code(last);
            else
                BeginChunk();
        }
        catch (InvalidDataException)
        {
            throw Damaged();
        }
        last.CopyTo(record);
        return true;
    }

    private void BeginChunk()
    {
        (int points, int length) = (0, 0);
        for (; points == 0; (points, length) = chunks.Dequeue())
            file.Position += length;
        byte[] bytes = length >= last.Length ? new byte[length] : throw Damaged();
        file.ReadExactly(bytes);
        bytes.AsSpan(0, last.Length).CopyTo(last);
        leftInChunk = points - 1;
        chunk = layout.IsLayered ? LayeredChunk.Read(layout, bytes) : new LegacyChunk(layout, bytes);
    }

    private (int Points, int Bytes)[] ReadTable(int chunkPoints)
    {
        const int MostBytesAnEntry = 16;
        using BinaryReader reader = new(file, System.Text.Encoding.UTF8, leaveOpen: true);
        (long tableAt, long firstAt) = (reader.ReadInt64(), file.Position);
        if (tableAt == -1)
        {
            // A writer that could not seek has put it at the end.
            file.Position = file.Length - sizeof(long);
            tableAt = reader.ReadInt64();
        }
        file.Position = tableAt >= firstAt && tableAt < file.Length ? tableAt : throw Damaged();
        (int version, int count) = (reader.ReadInt32(), reader.ReadInt32());
        if (version != 0 || count < 0 || count > Math.Min((tableAt - firstAt) / 8, int.MaxValue / MostBytesAnEntry - 1))
            throw Damaged();
        (int Points, int Bytes)[] table = [.. Enumerable.Repeat((chunkPoints, 0), count)];
        LazLayout.CodeTable(new(reader.ReadBytes(MostBytesAnEntry * (count + 1))), table, chunkPoints == LazLayout.Variable);
        file.Position = firstAt;
        return table.All(one => one is ( >= 0, >= 0)) && table.Sum(one => (long)one.Bytes) <= tableAt - firstAt
            ? table
            : throw Damaged();
    }

    private InputException Damaged() =>
        new(path, null, "the file is truncated or damaged: its points cannot be unpacked", "Copy or record it again.");
}
