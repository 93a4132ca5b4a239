using System.Runtime.InteropServices;
using CtSlam.Execution;
using CtSlam.Geometry;
using CtSlam.Odometry;
using CtSlam.Sensors;

namespace CtSlam.Evaluation;

/// <summary>A recording that was decoded once into a scratch stream, from which it replays at the speed of a copy.</summary>
internal sealed class DecodedRecording : IRecording
{
    private readonly IRecording source;
    private readonly Stream scratch;
    private readonly IReadOnlyList<Entry> entries;

    private DecodedRecording(IRecording source, Stream scratch, IReadOnlyList<Entry> entries)
    {
        (this.source, this.scratch, this.entries) = (source, scratch, entries);
        Lidars =
            [.. source.Lidars.Select((lidar, i) => lidar with { ExpectedSweeps = entries.Count(entry => entry.Lidar == i) })];
    }

    private delegate void Transfer(Span<byte> bytes);

    public string Name => source.Name;

    public IReadOnlyList<Lidar> Lidars { get; }

    public int Count => entries.Count;

    /// <param name="source">It is read once, to its end.</param>
    /// <param name="scratch">Empty and seekable. It takes 22 bytes a point, and stays the caller's.</param>
    /// <param name="context">For progress and cancellation.</param>
    public static DecodedRecording Of(IRecording source, Stream scratch, RunContext context)
    {
        List<Entry> entries = [];
        double expected = Math.Max(1, source.Lidars.Sum(lidar => lidar.ExpectedSweeps));
        foreach (Sweep next in DeskewTrial.ReadSettled(source, context))
        {
            using Sweep sweep = next;
            context.Cancellation.ThrowIfCancellationRequested();
            entries.Add(new(scratch.Position, sweep.Count, sweep.HasRings, sweep.Lidar, sweep.Start, sweep.DurationSeconds));
            try
            {
                EachChannel(sweep, bytes => scratch.Write(bytes));
            }
            catch (IOException full)
            {
                throw new InputException(
                    source.Name, $"sweep {entries.Count - 1}",
                    $"there is no room to keep it decoded ({full.Message.TrimEnd('.')})",
                    "Free 22 bytes of disk for each point, or compare fewer sweeps.", full);
            }
            context.Progress(Math.Min(1, entries.Count / expected));
        }
        return new(source, scratch, entries);
    }

    /// <summary>Some of the sweeps, by their places among all lidars'.</summary>
    public DecodedRecording Only(IEnumerable<int> sweeps) => new(source, scratch, [.. sweeps.Select(i => entries[i])]);

    public IEnumerable<Sweep> ReadSweeps() => entries.Select(Read);

    public ImuLog? ReadImu() => source.ReadImu();

    private static void EachChannel(Sweep sweep, Transfer transfer)
    {
        transfer(MemoryMarshal.AsBytes(sweep.X));
        transfer(MemoryMarshal.AsBytes(sweep.Y));
        transfer(MemoryMarshal.AsBytes(sweep.Z));
        transfer(MemoryMarshal.AsBytes(sweep.Intensity));
        transfer(MemoryMarshal.AsBytes(sweep.OffsetSeconds));
        transfer(MemoryMarshal.AsBytes(sweep.Ring));
    }

    private Sweep Read(Entry entry)
    {
        Sweep sweep = new(entry.Count, entry.HasRings)
        {
            Lidar = entry.Lidar,
            Start = entry.Start,
            DurationSeconds = entry.Seconds,
        };
        lock (scratch)
        {
            scratch.Position = entry.Position;
            EachChannel(sweep, scratch.ReadExactly);
        }
        return sweep;
    }

    private sealed record Entry(long Position, int Count, bool HasRings, int Lidar, Timestamp Start, double Seconds);
}
