using System.Buffers;

namespace CtSlam.Sensors;

/// <summary>
/// Finds returns from rain, snow or dust. A surface stops neighbouring rays at about one range; a drop stops one ray alone.
/// </summary>
internal static class Speckle
{
    /// <summary>Drops seldom return from further than the first, and most do from within the second.</summary>
    private const float ReachMetres = 15, NearMetres = 5;

    /// <summary>With fewer lone returns than this close by, they are edges and twigs, and the air is clear.</summary>
    private const double LeastShare = 0.015;

    private const int RaysInBundle = 12, FewestWitnesses = 2, Samples = 512;
    private const float RangeNoiseMetres = 0.05f, SlopeAllowed = 1.5f;

    /// <summary>Where rays crowd, as in a rosette's middle, some drops lie together by chance.</summary>
    private const float WitnessShare = 0.06f;

    /// <summary>Takes the unconfirmed returns out of a sweep that has many, and keeps the order of the rest.</summary>
    public static void Remove(Sweep sweep)
    {
        if (!MayHave(sweep))
            return;
        bool[] lone = ArrayPool<bool>.Shared.Rent(sweep.Count);
        if (Mark(sweep, lone) > LeastShare * sweep.Count)
            sweep.RemoveWhere(lone);
        ArrayPool<bool>.Shared.Return(lone);
    }

    private static float RangeOf(Sweep sweep, int i) =>
        MathF.Sqrt(sweep.X[i] * sweep.X[i] + sweep.Y[i] * sweep.Y[i] + sweep.Z[i] * sweep.Z[i]);

    /// <summary>A quick look that spares clear sweeps the search: drops lie well before the returns stored beside them.</summary>
    private static bool MayHave(Sweep sweep)
    {
        const float Ahead = 0.75f;
        int spikes = 0;
        for (int sample = 0; sample < Samples && sweep.Count > Samples; sample++)
        {
            int i = 1 + Spans.Spread(sample, sweep.Count - 2);
            float range = RangeOf(sweep, i);
            spikes += range < Math.Min(NearMetres, Ahead * Math.Min(RangeOf(sweep, i - 1), RangeOf(sweep, i + 1))) ? 1 : 0;
        }
        return spikes > LeastShare / 2 * Samples;
    }

    /// <summary>Marks the returns that too few of their bundle confirm, and counts the near ones that rays pass.</summary>
    private static int Mark(Sweep sweep, Span<bool> lone)
    {
        int count = sweep.Count;
        float[] floats = ArrayPool<float>.Shared.Rent(3 * count);
        Span<float> ranges = floats.AsSpan(0, count), turns = floats.AsSpan(count, count);
        Span<float> rises = floats.AsSpan(2 * count, count);
        Azimuths.Phases(sweep.X, sweep.Y, default, 1, turns);
        ReadOnlySpan<float> x = sweep.X, y = sweep.Y, z = sweep.Z;
        for (int i = 0; i < count; i++)
        {
            ranges[i] = MathF.Sqrt(x[i] * x[i] + y[i] * y[i] + z[i] * z[i]);
            rises[i] = ranges[i] > 0 ? (z[i] / ranges[i] + 1) / 2 : 0;
        }

        Bundles bundles = Bundles.Fitting(turns, rises);
        int[] links = ArrayPool<int>.Shared.Rent(count + 2 * bundles.Count);
        Span<int> next = links.AsSpan(0, count), first = links.AsSpan(count, bundles.Count);
        Span<int> sizes = links.AsSpan(count + bundles.Count, bundles.Count);
        first.Fill(-1);
        sizes.Clear();
        for (int i = 0; i < count; i++)
        {
            int bundle = bundles.Of(turns[i], rises[i]);
            (next[i], first[bundle]) = (first[bundle], i);
            sizes[bundle]++;
        }

        int near = 0;
        for (int i = 0; i < count; i++)
        {
            float tolerance = RangeNoiseMetres + SlopeAllowed * bundles.Radians * ranges[i];
            int bundle = bundles.Of(turns[i], rises[i]), passing = 0;
            int lacking = ranges[i] < ReachMetres ? Math.Max(FewestWitnesses, (int)(WitnessShare * sizes[bundle])) : 0;
            for (int j = first[bundle]; j >= 0 && lacking > 0; j = next[j])
            {
                lacking -= j != i && Math.Abs(ranges[j] - ranges[i]) < tolerance ? 1 : 0;
                passing += ranges[j] > ranges[i] + tolerance ? 1 : 0;
            }
            lone[i] = lacking > 0;
            // In a cloud that was thinned by voxels, near surfaces give lone returns too, but no rays pass them.
            near += lone[i] && ranges[i] < NearMetres && 2 * passing >= RaysInBundle ? 1 : 0;
        }
        ArrayPool<int>.Shared.Return(links);
        ArrayPool<float>.Shared.Return(floats);
        return near;
    }

    /// <summary>Equal parts of the sphere, by azimuth and by the sine of the elevation, both scaled from 0 to 1.</summary>
    private readonly record struct Bundles(int Rows)
    {
        private int Columns => 3 * Rows;

        public int Count => Rows * Columns;

        public float Radians => 2f / Rows;

        /// <summary>As fine as leaves a dozen returns in each, within the lidar's view.</summary>
        public static Bundles Fitting(ReadOnlySpan<float> turns, ReadOnlySpan<float> rises)
        {
            Bundles coarse = new(16);
            Span<bool> seen = stackalloc bool[coarse.Count];
            for (int i = 0; i < turns.Length; i++)
                seen[coarse.Of(turns[i], rises[i])] = true;
            double fineness = Math.Sqrt(turns.Length / (double)(RaysInBundle * seen.Count(true)));
            return new(Math.Clamp((int)(coarse.Rows * fineness), 4, 256));
        }

        public int Of(float turn, float rise) =>
            Math.Clamp((int)(rise * Rows), 0, Rows - 1) * Columns + Math.Clamp((int)(turn * Columns), 0, Columns - 1);
    }
}
