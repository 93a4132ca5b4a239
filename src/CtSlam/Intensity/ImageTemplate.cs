using System.Numerics;
using System.Runtime.InteropServices;

namespace CtSlam.Intensity;

/// <summary>
/// A template's texture as first seen, and where along a longer strip it fits. Gain, offset and slope do not matter.
/// </summary>
internal sealed class ImageTemplate
{
    private const int Rows = TemplateGrid.Rows, Cells = TemplateGrid.Cells;
    private const float LeastContrast = 0.015f;

    // Smoothing makes neighbouring cells share their noise, so the residuals alone would promise too much.
    private const double CellsPerIndependentError = 12, LeastSigmaCells = 0.03;

    private static readonly float[] Ramp = UnitRamp();

    private readonly float[] texture, slope;

    private ImageTemplate(float[] texture, float[] slope) => (this.texture, this.slope) = (texture, slope);

    /// <summary>The length of a strip that reaches so many columns beyond the template at each end.</summary>
    public static int StripLength(int marginColumns) => Cells + 2 * marginColumns * Rows;

    /// <summary>From a strip with a margin of one column; null if it has holes, or nothing that changes along it.</summary>
    public static ImageTemplate? From(ReadOnlySpan<float> strip)
    {
        float[] texture = strip.Slice(Rows, Cells).ToArray(), slope = new float[Cells];
        float norm = Normalise(texture);
        for (int cell = 0; cell < Cells; cell++)
            slope[cell] = (strip[cell + 2 * Rows] - strip[cell]) / (2 * norm);
        RemoveTrends(slope);
        Remove(slope, texture);
        bool telling = norm > LeastContrast * MathF.Sqrt(Cells) && Dot(slope, slope) > 0.04f;
        return telling ? new ImageTemplate(texture, slope) : null;
    }

    /// <summary>The correlation, from -1 to 1, at a whole number of columns from the strip's centre; 0 over a hole.</summary>
    public float Correlation(ReadOnlySpan<float> strip, int shift)
    {
        Span<float> window = stackalloc float[Cells];
        WindowAt(strip, shift).CopyTo(window);
        return Normalise(window) > 0 ? Dot(window, texture) : 0;
    }

    /// <summary>
    /// The best fit within a column and a half of the centre of a strip with a margin of three; null if there is none.
    /// </summary>
    public TemplateFit? Align(ReadOnlySpan<float> strip)
    {
        Span<float> window = stackalloc float[Cells];
        float shift = 0, information = Dot(slope, slope);
        for (int iteration = 0; iteration < 8 && Math.Abs(shift) < 1.5f; iteration++)
        {
            Interpolate(strip, shift, window);
            float correlation = Normalise(window) > 0 ? Dot(window, texture) : 0;
            if (correlation < 0.3f)
                return null;
            float step = -Dot(window, slope) / (correlation * information);
            shift += step;
            if (Math.Abs(step) > 0.005f)
                continue;
            double variance = (1 / (correlation * correlation) - 1) * CellsPerIndependentError / (Cells * information);
            return new TemplateFit(shift, Math.Sqrt(Math.Max(0, variance) + LeastSigmaCells * LeastSigmaCells), correlation);
        }
        return null;
    }

    private static ReadOnlySpan<float> WindowAt(ReadOnlySpan<float> strip, int shift) =>
        strip.Slice((strip.Length - Cells) / 2 + shift * Rows, Cells);

    /// <summary>Catmull-Rom: linear interpolation would blur between columns and so draw the fit towards whole ones.</summary>
    private static void Interpolate(ReadOnlySpan<float> strip, float shift, Span<float> window)
    {
        int whole = (int)MathF.Floor(shift);
        float t = shift - whole, u = 1 - t;
        ReadOnlySpan<float> weights =
            [-t * u * u / 2, 1 + t * t * (1.5f * t - 2.5f), 1 + u * u * (1.5f * u - 2.5f), -u * t * t / 2];
        window.Clear();
        for (int i = 0; i < weights.Length; i++)
            AddScaled(window, WindowAt(strip, whole + i - 1), weights[i]);
    }

    /// <summary>
    /// Removes the trends and scales to length one. Returns the length before scaling, which is NaN over a hole.
    /// </summary>
    private static float Normalise(Span<float> cells)
    {
        RemoveTrends(cells);
        float norm = MathF.Sqrt(Dot(cells, cells));
        foreach (ref Vector4 group in MemoryMarshal.Cast<float, Vector4>(cells))
            group *= 1 / norm;
        return norm;
    }

    /// <summary>
    /// Each row loses its mean, since lines that run along the weak direction (cables, kerbs, stripes) fit at every shift.
    /// </summary>
    private static void RemoveTrends(Span<float> cells)
    {
        for (int row = 0; row < Rows; row += 4)
        {
            Vector4 sum = Vector4.Zero;
            for (int i = row; i < Cells; i += Rows)
                sum += new Vector4(cells[i..]);
            for (int i = row; i < Cells; i += Rows)
                (new Vector4(cells[i..]) - sum / TemplateGrid.Columns).CopyTo(cells[i..]);
        }
        Remove(cells, Ramp);
    }

    private static void Remove(Span<float> cells, ReadOnlySpan<float> unit) => AddScaled(cells, unit, -Dot(cells, unit));

    private static void AddScaled(Span<float> target, ReadOnlySpan<float> source, float scale)
    {
        for (int i = 0; i < Cells; i += 4)
            (new Vector4(target[i..]) + scale * new Vector4(source[i..])).CopyTo(target[i..]);
    }

    private static float Dot(ReadOnlySpan<float> a, ReadOnlySpan<float> b)
    {
        Vector4 sum = Vector4.Zero;
        for (int i = 0; i < Cells; i += 4)
            sum += new Vector4(a[i..]) * new Vector4(b[i..]);
        return Vector4.Sum(sum);
    }

    private static float[] UnitRamp()
    {
        float[] values = [.. Enumerable.Range(0, Cells).Select(cell => cell / Rows - (TemplateGrid.Columns - 1) / 2f)];
        float norm = MathF.Sqrt(Dot(values, values));
        return Array.ConvertAll(values, value => value / norm);
    }
}

/// <summary>Where a template lies in a strip, in columns from its centre.</summary>
internal readonly record struct TemplateFit(double ShiftCells, double SigmaCells, double Correlation);
