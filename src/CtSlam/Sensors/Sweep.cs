using System.Buffers;
using CtSlam.Geometry;

namespace CtSlam.Sensors;

/// <summary>
/// One turn of a lidar: its finite, non-zero returns in input order, each in the lidar's frame at its own firing time.
/// The buffers are pooled: whoever takes a sweep disposes of it.
/// </summary>
public sealed class Sweep : IDisposable
{
    private const int FloatChannels = 5;
    private readonly int capacity;
    private float[] floats;
    private ushort[] rings;

    /// <summary>Makes room for so many points. Their values are undefined until written.</summary>
    public Sweep(int count, bool hasRings = false)
    {
        capacity = Count = count;
        HasRings = hasRings;
        floats = ArrayPool<float>.Shared.Rent(checked(FloatChannels * count));
        rings = hasRings ? ArrayPool<ushort>.Shared.Rent(count) : [];
    }

    /// <summary>Which of the recording's lidars took it.</summary>
    public int Lidar { get; set; }

    /// <summary>When the first point was fired.</summary>
    public Timestamp Start { get; set; }

    /// <summary>From the first point to the last; zero for a sweep taken at one instant or already motion-compensated.</summary>
    public double DurationSeconds { get; set; }

    /// <summary>The time of this sweep's pose in a trajectory file.</summary>
    public Timestamp Middle => Start + DurationSeconds / 2;

    /// <summary>When the last point was fired.</summary>
    public Timestamp End => Start + DurationSeconds;

    /// <summary>The number of points.</summary>
    public int Count { get; private set; }

    /// <summary>Whether the input says which beam fired each point.</summary>
    public bool HasRings { get; }

    /// <summary>Metres along the lidar's x axis.</summary>
    public Span<float> X => Channel(0);

    /// <summary>Metres along the lidar's y axis.</summary>
    public Span<float> Y => Channel(1);

    /// <summary>Metres along the lidar's z axis.</summary>
    public Span<float> Z => Channel(2);

    /// <summary>On the input's own scale; zero where it has none.</summary>
    public Span<float> Intensity => Channel(3);

    /// <summary>Firing times after <see cref="Start"/>, from 0 to <see cref="DurationSeconds"/>, in any order.</summary>
    public Span<float> OffsetSeconds => Channel(4);

    /// <summary>Beam numbers, in the input's own order; empty unless <see cref="HasRings"/>.</summary>
    public Span<ushort> Ring => rings.AsSpan(0, HasRings ? Count : 0);

    /// <summary>Its place among its lidar's scans, counting from zero and counting those that were skipped.</summary>
    internal int Number { get; set; }

    /// <summary>What to call it in a message.</summary>
    internal string Place { get; set; } = "a sweep";

    /// <summary>Set while its times are an untested guess. It is kept here so that it passes through wrappers.</summary>
    internal IAssumedSkew? AssumedSkew { get; set; }

    /// <summary>The input's remaining fields, if the reader was asked to keep them.</summary>
    internal IReadOnlyList<SweepField> OtherFields { get; set; } = [];

    /// <summary>Keeps only the first points, for a reader that learns late how many are valid.</summary>
    public void Truncate(int count)
    {
        ArgumentOutOfRangeException.ThrowIfGreaterThan((uint)count, (uint)Count, nameof(count));
        Count = count;
    }

    /// <summary>Returns the buffers to their pool.</summary>
    public void Dispose()
    {
        if (floats.Length > 0)
            ArrayPool<float>.Shared.Return(floats);
        if (rings.Length > 0)
            ArrayPool<ushort>.Shared.Return(rings);
        (floats, rings, Count) = ([], [], 0);
    }

    /// <summary>Takes every point as fired at one moment, so far through the sweep.</summary>
    internal void MakeRigid(double share = 0.5)
    {
        (Start, DurationSeconds) = (Start + share * DurationSeconds, 0);
        OffsetSeconds.Clear();
    }

    /// <summary>A new sweep of at most so many points, spread over all of these, with their times and intensities.</summary>
    internal Sweep Sample(int count)
    {
        Sweep sample = new(Math.Min(count, Count)) { Start = Start, DurationSeconds = DurationSeconds };
        for (int channel = 0; channel < FloatChannels; channel++)
        {
            Span<float> from = Channel(channel), to = sample.Channel(channel);
            for (int i = 0; i < to.Length; i++)
                to[i] = from[to.Length == from.Length ? i : Spans.Spread(i, from.Length)];
        }
        return sample;
    }

    internal void Scale(float factor)
    {
        for (int axis = 0; axis < 3; axis++)
        {
            foreach (ref float value in Channel(axis))
                value *= factor;
        }
    }

    /// <summary>Copies the points into another sweep from an index on, with their rings if that has any.</summary>
    internal void CopyPointsTo(Sweep target, int first = 0)
    {
        for (int channel = 0; channel < FloatChannels; channel++)
            Channel(channel).CopyTo(target.Channel(channel)[first..]);
        if (target.HasRings)
            Ring.CopyTo(target.Ring[first..]);
    }

    /// <summary>Drops the marked points, and keeps the order of the rest. <see cref="OtherFields"/> are not kept up.</summary>
    internal void RemoveWhere(ReadOnlySpan<bool> marked)
    {
        int kept = Compact(X, marked);
        for (int channel = 1; channel < FloatChannels; channel++)
            Compact(Channel(channel), marked);
        Compact(Ring, marked);
        Count = kept;
    }

    private static int Compact<T>(Span<T> values, ReadOnlySpan<bool> marked)
    {
        int kept = 0;
        for (int i = 0; i < values.Length; i++)
        {
            values[kept] = values[i];
            kept += marked[i] ? 0 : 1;
        }
        return kept;
    }

    private Span<float> Channel(int index) => floats.AsSpan(index * capacity, Count);
}
