using System.Numerics;
using System.Runtime.CompilerServices;

namespace CtSlam.Sensors;

/// <summary>Passes over a sweep's channels.</summary>
internal static class Spans
{
    /// <summary>The least and the greatest of at least one value; NaN if any is not finite.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static (T Min, T Max) Extent<T>(ReadOnlySpan<T> values) where T : struct, IFloatingPointIeee754<T>
    {
        Vector<T> least = new(values[0]), greatest = least, poison = Vector<T>.Zero;
        for (int i = 0, width = Vector<T>.Count; i < values.Length;)
        {
            bool whole = i + width <= values.Length;
            Vector<T> next = whole ? new(values[i..]) : new(values[i]);
            least = Vector.MinNative(least, next);
            greatest = Vector.MaxNative(greatest, next);
            poison += next * Vector<T>.Zero;
            i += whole ? width : 1;
        }
        T min = values[0] + Vector.Sum(poison), max = min;
        for (int lane = 0; lane < Vector<T>.Count; lane++)
            (min, max) = (T.Min(min, least[lane]), T.Max(max, greatest[lane]));
        return (min, max);
    }

    /// <summary>Writes (value - origin) * scale, rounded to single precision only at the end.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void Rebase(ReadOnlySpan<double> values, double origin, double scale, Span<float> results)
    {
        int i = 0, half = Vector<double>.Count;
        for (Vector<double> origins = new(origin); i + 2 * half <= values.Length; i += 2 * half)
        {
            Vector<double> low = new(values[i..]), high = new(values[(i + half)..]);
            Vector.Narrow((low - origins) * scale, (high - origins) * scale).CopyTo(results[i..]);
        }
        for (; i < values.Length; i++)
            results[i] = (float)((values[i] - origin) * scale);
    }

    /// <summary>
    /// The index of a point to sample. Steps of the golden ratio cannot fall into step with the rows or columns.
    /// </summary>
    public static int Spread(int sample, int count) => (int)((ulong)unchecked((uint)sample * 2654435769u) * (ulong)count >> 32);
}
