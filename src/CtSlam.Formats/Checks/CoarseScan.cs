using System.Runtime.CompilerServices;
using CtSlam.Sensors;

namespace CtSlam.Formats.Checks;

/// <summary>A small range image of a sweep: enough to say how alike two sweeps are, with no registration.</summary>
internal sealed class CoarseScan
{
    private const int Rows = 24, Columns = 48, Samples = 4096;

    /// <summary>A range that differs by more than this, in its logarithm, is simply of another surface.</summary>
    private const float LargestDifference = 0.5f;

    private readonly float[] meanLogRanges = new float[Rows * Columns];

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public CoarseScan(Sweep sweep)
    {
        using Sweep sample = sweep.Sample(Samples);
        Span<float> x = sample.X, y = sample.Y, z = sample.Z, columns = sample.OffsetSeconds;
        Azimuths.Phases(x, y, default, Columns, columns);
        Span<int> counts = stackalloc int[Rows * Columns];
        for (int i = 0; i < x.Length; i++)
        {
            float range = MathF.Sqrt(x[i] * x[i] + y[i] * y[i] + z[i] * z[i]) + float.Epsilon;
            int cell = Math.Clamp((int)((z[i] / range + 1) * (Rows / 2)), 0, Rows - 1) * Columns
                + Math.Clamp((int)columns[i], 0, Columns - 1);
            meanLogRanges[cell] += MathF.Log(range);
            counts[cell]++;
        }
        for (int cell = 0; cell < counts.Length; cell++)
            meanLogRanges[cell] = counts[cell] == 0 ? float.NaN : meanLogRanges[cell] / counts[cell];
    }

    /// <summary>About the share by which ranges differ where both look; NaN if they mostly look different ways.</summary>
    public double DifferenceFrom(CoarseScan? other)
    {
        if (other is null)
            return double.NaN;
        (float sum, int shared, int own) = (0, 0, 0);
        for (int cell = 0; cell < meanLogRanges.Length; cell++)
        {
            float difference = MathF.Abs(meanLogRanges[cell] - other.meanLogRanges[cell]);
            own += float.IsNaN(meanLogRanges[cell]) ? 0 : 1;
            if (!float.IsNaN(difference))
                (sum, shared) = (sum + MathF.Min(difference, LargestDifference), shared + 1);
        }
        return 4 * shared < own ? double.NaN : sum / shared;
    }
}
