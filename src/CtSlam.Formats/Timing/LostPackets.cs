using System.Runtime.InteropServices;
using CtSlam.Formats.Points;
using CtSlam.Sensors;

namespace CtSlam.Formats.Timing;

/// <summary>Finds the marks that lost packets leave in a cloud's point times.</summary>
internal static class LostPackets
{
    private const int Bins = 64, Picks = 2039;
    private const float NearMetres = 3, NearShare = 0.4f;

    /// <summary>
    /// Whether the points stop dead for a while, with no near object at the edge. Under an open sky they thin out instead, and
    /// what is too close to be measured has its flanks in sight.
    /// </summary>
    /// <param name="sweep">With its offsets set.</param>
    /// <param name="wholeSeconds">How long a whole sweep takes.</param>
    /// <param name="isSpinning">
    /// If not, all beams may cross the skyline at once, and do so many times a sweep. A hole then counts only if the rest of
    /// the sweep is full.
    /// </param>
    public static bool HasHole(Sweep sweep, double wholeSeconds, bool isSpinning)
    {
        if (sweep.Count < Picks)
            return false;
        Span<int> counts = stackalloc int[Bins];
        Span<float> ranges = stackalloc float[Bins], x = sweep.X, y = sweep.Y, offsets = sweep.OffsetSeconds;
        (float allRanges, double binsPerSecond) = (0, Bins / Math.Max(wholeSeconds, sweep.DurationSeconds));
        for (int pick = 0; pick < Picks; pick++)
        {
            int i = Spans.Spread(pick, sweep.Count), bin = Math.Clamp((int)(offsets[i] * binsPerSecond), 0, Bins - 1);
            float range = MathF.Sqrt(x[i] * x[i] + y[i] * y[i]);
            (counts[bin], ranges[bin], allRanges) = (counts[bin] + 1, ranges[bin] + range, allRanges + range);
        }

        for (int bin = 0; bin < Bins; bin++)
        {
            if (counts[bin] == 0 || counts[(bin + 1) % Bins] + counts[(bin + 2) % Bins] > 0)
                continue;
            int next = bin + 3;
            while (counts[next % Bins] == 0)
                next++;
            bool isAbrupt = Math.Min(counts[(bin + Bins - 1) % Bins], counts[(next + 1) % Bins]) >= Picks / Bins / 3;
            float nearest = Math.Min(ranges[bin] / counts[bin], ranges[next % Bins] / counts[next % Bins]);
            if (isAbrupt && nearest > Math.Min(NearMetres, NearShare * allRanges / Picks))
                return isSpinning || IsFull(counts, from: next + 1, to: bin + Bins);
        }
        return false;
    }

    /// <summary>
    /// Makes NaN of each time of zero whose point lies far round from where the head then was; true if there is any.
    /// </summary>
    public static bool EraseFalseZeros(RawSweep raw, double span)
    {
        const double FarRadians = 0.45;
        Span<double> times = raw.Times;
        // Whole numbers are searched many at a time.
        Span<long> bits = MemoryMarshal.Cast<double, long>(times);
        int zero = bits.IndexOf(0), early = 0;
        if (zero < 0)
            return false;
        double earliest = double.PositiveInfinity;
        for (int i = 0; i < times.Length && earliest > 0.01 * span; i++)
        {
            if (times[i] != 0 && Math.Abs(times[i]) < earliest)
                (early, earliest) = (i, Math.Abs(times[i]));
        }

        double Azimuth(int i) => Math.Atan2(raw.Points.Y[i], raw.Points.X[i]);
        bool found = false;
        double expected = Azimuth(early), tolerance = FarRadians + Math.Tau * earliest / span;
        while (zero >= 0)
        {
            if (Math.Abs(Math.IEEERemainder(Azimuth(zero) - expected, Math.Tau)) > tolerance)
                (times[zero], found) = (double.NaN, true);
            zero = bits[(zero + 1)..].IndexOf(0) is int step and >= 0 ? zero + 1 + step : -1;
        }
        return found;
    }

    /// <summary>Gives each point whose time is outside the span the time of the nearest good point in azimuth.</summary>
    public static void RepairTimes(RawSweep raw, double start, double end)
    {
        const int AzimuthBins = 2048;
        Span<double> times = raw.Times, timeAt = new double[AzimuthBins + 1];
        timeAt.Fill(double.NaN);
        Span<float> bins = raw.Points.OffsetSeconds;
        Azimuths.Phases(raw.Points.X, raw.Points.Y, default, AzimuthBins, bins);
        bool IsGood(double time) => time >= start && time <= end;

        for (int i = 0; i < times.Length; i++)
        {
            if (IsGood(times[i]))
                timeAt[(int)bins[i]] = times[i];
        }
        for (int i = 0; i < times.Length; i++)
        {
            for (int step = 0; step <= AzimuthBins + 1 && !IsGood(times[i]); step++)
                times[i] = timeAt[((int)bins[i] + (step % 2 == 0 ? step / 2 : AzimuthBins - step / 2)) % (AzimuthBins + 1)];
        }
    }

    /// <summary>Whether these bins, counted round the end, are at least half of the sweep and all about as full.</summary>
    private static bool IsFull(ReadOnlySpan<int> counts, int from, int to)
    {
        const double LeastShare = 0.6;
        for (int bin = from; bin < to; bin++)
        {
            if (counts[bin % Bins] < LeastShare * Picks / (to - from))
                return false;
        }
        return to - from >= Bins / 2;
    }
}
