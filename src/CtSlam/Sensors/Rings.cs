namespace CtSlam.Sensors;

/// <summary>Tells a lidar whose beams keep their elevations from one whose pattern never repeats, by the returns alone.</summary>
internal static class Rings
{
    /// <summary>Bins of a tenth of a degree, over the sine of the elevation.</summary>
    private const int Bins = 1146, Samples = 2048, Neighbours = 3;

    /// <summary>Whether returns share an elevation clearly more often than they have neighbouring ones.</summary>
    public static bool ShowIn(Sweep sweep) => Contrast(sweep) > 1.3;

    /// <summary>How much more often they do: about 1 for a pattern without rings, or one seen from the wrong place.</summary>
    public static double Contrast(Sweep sweep)
    {
        Span<int> counts = stackalloc int[Bins + Neighbours + 1];
        ReadOnlySpan<float> x = sweep.X, y = sweep.Y, z = sweep.Z;
        for (int sample = 0, samples = Math.Min(Samples, x.Length); sample < samples; sample++)
        {
            int i = samples == x.Length ? sample : Spans.Spread(sample, x.Length);
            float sine = z[i] / MathF.Sqrt(x[i] * x[i] + y[i] * y[i] + z[i] * z[i]);
            counts[Math.Clamp((int)((sine + 1) * (Bins / 2)), 0, Bins)]++;
        }
        (double same, double near) = (0, 0);
        for (int bin = 0; bin <= Bins; bin++)
        {
            same += counts[bin] * (counts[bin] - 1);
            for (int step = 1; step <= Neighbours; step++)
                near += (double)counts[bin] * counts[bin + step] / Neighbours;
        }
        return same / Math.Max(near, 1);
    }
}
