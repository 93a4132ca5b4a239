using System.Numerics;
using CtSlam.Geometry;
using CtSlam.Sensors;
using CtSlam.Voxels;

namespace CtSlam.Adjustment;

/// <summary>
/// Reduces a sweep to samples that are spread evenly over its surfaces. Returns are grouped by direction and not by place,
/// since a cell's border would cut their noise in range to one side. One thread at a time.
/// </summary>
internal sealed class SweepSampler
{
    public const int MostRings = 512;

    private const int FinestSectors = 512, TimeSlices = 8, TriedForEach = 6;
    private const float BlindMetres = 0.5f, ReachMetres = 150;

    private readonly VoxelTable<int> groupOf = new(1 << 14);
    private readonly VoxelTable<long> cellOf = new(1 << 12);
    private Group[] groups = new Group[1 << 14];
    private float[] turns = [];

    /// <summary>At most so many, in order of time. The seed varies the choice from sweep to sweep.</summary>
    public Sample[] Take(Sweep sweep, bool byRing, int wanted, int seed)
    {
        Gather(sweep, byRing);
        int count = groupOf.Count, tried = Math.Min(count, TriedForEach * wanted), usable = 0;
        (int[] taken, int[] ranked) = (new int[tried], new int[tried]);
        int stride = StrideFor(count);
        int Shuffled(int i) => (int)((i * (long)stride + seed * 7919L) % count);
        cellOf.Clear();
        // Each cell gives its first group before any gives its second, so near surfaces do not crowd out the far ones.
        for (int i = 0; i < tried; i++)
        {
            ref readonly Group group = ref groups[Shuffled(i)];
            if (!group.IsOnOneSurface)
                continue;
            Vec3 place = group.Anchor.ToDouble();
            int level = place.LengthSquared < 4 * 4 ? 0 : place.LengthSquared < 24 * 24 ? 1 : 2;
            int rank = taken[cellOf.Add(VoxelKey.Of(2.0 / (1 << level) * place + 1000 * level * Vec3.UnitZ))]++;
            ranked[usable++] = Math.Min(rank, byte.MaxValue) << 20 | i;
        }
        ranked.AsSpan(0, usable).Sort();
        Sample[] samples = new Sample[Math.Min(wanted, usable)];
        float[] times = new float[samples.Length];
        for (int i = 0; i < samples.Length; i++)
            times[i] = (samples[i] = groups[Shuffled(ranked[i] & 0xFFFFF)].ToSample()).OffsetSeconds;
        Array.Sort(times, samples);
        return samples;
    }

    /// <summary>Every index once, by steps of the golden share of their count, which spreads any number of them evenly.</summary>
    private static int StrideFor(int count)
    {
        int stride = (int)(0.618034 * count) + 1;
        while (BigInteger.GreatestCommonDivisor(stride, count) != 1)
            stride++;
        return stride;
    }

    private void Gather(Sweep sweep, bool byRing)
    {
        if (turns.Length < sweep.Count)
            turns = new float[2 * sweep.Count];
        Azimuths.Phases(sweep.X, sweep.Y, new(Clockwise: false, StartTurns: 0), 1, turns.AsSpan(0, sweep.Count));
        ReadOnlySpan<float> x = sweep.X, y = sweep.Y, z = sweep.Z, offsets = sweep.OffsetSeconds;
        ReadOnlySpan<ushort> rings = sweep.Ring;
        float slicesPerSecond = sweep.DurationSeconds > 0 ? (float)(TimeSlices / sweep.DurationSeconds) : 0;
        groupOf.Clear();
        for (int i = 0; i < x.Length; i++)
        {
            Vector3 point = new(x[i], y[i], z[i]);
            float range = point.Length();
            if (range is < BlindMetres or > ReachMetres || (byRing && rings[i] >= MostRings))
                continue;
            // A group is about half a metre wide.
            int level = range < 6 ? 3 : range < 16 ? 2 : range < 40 ? 1 : 0;
            int sector = (int)(turns[i] * FinestSectors) % FinestSectors >> level;
            int row = byRing ? rings[i] : (int)((point.Z / range + 1) * (FinestSectors / MathF.Tau)) >> level;
            int slice = Math.Min(TimeSlices - 1, (int)(offsets[i] * slicesPerSecond));
            int known = groupOf.Count, number = groupOf.Add(1 << 30 | level << 22 | slice << 18 | row << 9 | sector);
            if (number == known)
            {
                if (number == groups.Length)
                    Array.Resize(ref groups, 2 * number);
                groups[number] = new() { Anchor = point, Ring = (short)(byRing ? rings[i] : -1) };
            }
            groups[number].Add(point, offsets[i]);
        }
    }

    private struct Group
    {
        private const float LongestMetres = 1, ThickestMetres = 0.05f;

        public Vector3 Anchor;
        public short Ring;
        private Vector3 sum, squares, products;
        private float seconds;
        private int count;

        /// <summary>Whether the returns lie along a line, or, if they are of several beams, in a plane.</summary>
        public readonly bool IsOnOneSurface
        {
            get
            {
                Vector3 mean = sum / count, own = squares / count - mean * mean;
                Vector3 cross = products / count - mean * new Vector3(mean.Y, mean.Z, mean.X);
                Sym3 covariance = new(own.X, cross.X, cross.Z, own.Y, cross.Y, own.Z);
                if (covariance.Trace < ThickestMetres * ThickestMetres)
                    return true;
                // The adjugate's trace over the trace is about the middle eigenvalue, without the cost of finding it.
                double thickness = Ring >= 0
                    ? covariance.Adjugate().Trace / covariance.Trace
                    : covariance.Along(covariance.ThinnestAxis());
                return thickness < ThickestMetres * ThickestMetres && covariance.Trace < LongestMetres * LongestMetres / 4;
            }
        }

        public void Add(Vector3 point, float offsetSeconds)
        {
            Vector3 offset = point - Anchor;
            sum += offset;
            squares += offset * offset;
            products += offset * new Vector3(offset.Y, offset.Z, offset.X);
            seconds += offsetSeconds;
            count++;
        }

        public readonly Sample ToSample() => new(Anchor + sum / count, seconds / count, Ring, (short)Math.Min(count, 1000));
    }
}
