using System.Numerics;
using CtSlam.Solving;

namespace CtSlam.Intensity;

/// <summary>
/// Takes out what travels with the sensor and so votes for standing still: each beam's own gain, and the falloff with range.
/// Both are models of the sensor. Dividing by a local mean instead would move edges by an amount that depends on the view.
/// </summary>
internal static class IntensityEvening
{
    private const int SamplesPerRow = 96;
    private const float MeanBrightness = 0.35f;

    /// <summary>Evens an image in place, and scales it to lie between 0 and 1.</summary>
    public static void Apply(Span<float> image, ReadOnlySpan<float> ranges, int width)
    {
        int stride = Math.Max(1, width / SamplesPerRow);
        float[] gains = RowGains(image, ranges, width, stride);
        (float exponent, float scale) = FitFalloff(image, ranges, gains, stride);
        for (int row = 0; row < gains.Length; row++)
            Correct(image.Slice(row * width, width), ranges.Slice(row * width, width), scale * gains[row], exponent);
    }

    /// <summary>Neighbouring beams mostly hit the same material, so the median of their ratio is that of their gains.</summary>
    private static float[] RowGains(ReadOnlySpan<float> image, ReadOnlySpan<float> ranges, int width, int stride)
    {
        float[] gains = new float[image.Length / width];
        Array.Fill(gains, 1);
        Span<float> ratios = stackalloc float[2 * SamplesPerRow];
        for (int row = 1; row < gains.Length; row++)
        {
            int count = 0;
            for (int pixel = row * width; pixel < (row + 1) * width; pixel += stride)
            {
                int above = pixel - width;
                if (image[pixel] > 0 && image[above] > 0 && Math.Abs(ranges[pixel] - ranges[above]) < 0.2f * ranges[pixel])
                    ratios[count++] = image[above] / image[pixel];
            }
            // The power lets the chain forget, so that the medians' errors do not add up over the rows.
            gains[row] = MathF.Pow(gains[row - 1], 0.95f) * (count >= 16 ? Median.InPlace(ratios[..count]) : 1);
        }
        return gains;
    }

    /// <summary>Fits a power of the range; scale x range^exponent undoes it.</summary>
    private static (float Exponent, float Scale) FitFalloff(
        ReadOnlySpan<float> image, ReadOnlySpan<float> ranges, float[] gains, int stride)
    {
        int width = image.Length / Math.Max(1, gains.Length);
        double count = 0, sumX = 0, sumY = 0, sumXX = 0, sumXY = 0;
        for (int pixel = 0; pixel < image.Length; pixel += 2 * stride + 1)
        {
            if (image[pixel] <= 0 || ranges[pixel] <= 0)
                continue;
            double x = MathF.Log(ranges[pixel]), y = MathF.Log(image[pixel] * gains[pixel / width]);
            (count, sumX, sumY, sumXX, sumXY) = (count + 1, sumX + x, sumY + y, sumXX + x * x, sumXY + x * y);
        }
        if (count == 0)
            return (0, 0);
        double exponent = Math.Clamp(-(sumXY - sumX * sumY / count) / (sumXX - sumX * sumX / count + 1), 0, 3);
        return ((float)exponent, (float)(MeanBrightness * Math.Exp(-(sumY + exponent * sumX) / count)));
    }

    private static void Correct(Span<float> row, ReadOnlySpan<float> ranges, float gain, float exponent)
    {
        int i = 0;
        for (; i <= row.Length - Vector<float>.Count; i += Vector<float>.Count)
            Corrected(new(row[i..]), new(ranges[i..])).CopyTo(row[i..]);
        for (; i < row.Length; i++)
            row[i] = Corrected(new(row[i]), new(ranges[i]))[0];

        Vector<float> Corrected(Vector<float> value, Vector<float> range) => Vector.MinNumber(
            Vector<float>.One, gain * value * Vector.Exp(exponent * Vector.Log(range + new Vector<float>(1e-3f))));
    }
}
