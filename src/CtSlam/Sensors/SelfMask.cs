using System.Buffers;
using CtSlam.Solving;

namespace CtSlam.Sensors;

/// <summary>
/// Where a lidar sees its own vehicle or carrier: the directions in which a near surface keeps its range over a whole drive,
/// while the rest of the view changes. Level ground just beside a vehicle is among them, and is not missed.
/// </summary>
internal sealed class SelfMask
{
    private const int Columns = 180, Rows = 90, FewestSamples = 5;

    /// <summary>No vehicle reaches further from its lidar.</summary>
    private const float FurthestMetres = 8;

    /// <summary>A carrier sways, and a cell's nearest return varies on a slanted surface.</summary>
    private const float SwayMetres = 0.1f, SwayShare = 0.05f;

    /// <summary>Of a cell's samples; and of the cells, or the lidar merely stood still.</summary>
    private const double LeastSteadyShare = 0.8, LeastChangingShare = 0.1;

    private readonly float[] maskedMetres = new float[Rows * Columns];

    /// <summary>Takes what <see cref="NearestRanges"/> gave for sweeps from all over a drive.</summary>
    public SelfMask(IReadOnlyList<float[]> samples)
    {
        (int seen, int near, int changing) = (0, 0, 0);
        for (int cell = 0; cell < maskedMetres.Length; cell++)
        {
            float[] ranges = [.. samples.Select(sample => sample[cell]).Where(float.IsFinite)];
            if (ranges.Length < FewestSamples)
                continue;
            float usual = Median.InPlace<float>(ranges), sway = SwayMetres + SwayShare * usual;
            bool steady = ranges.Count(range => Math.Abs(range - usual) < sway) >= LeastSteadyShare * ranges.Length;
            (seen, changing) = (seen + 1, changing + (steady ? 0 : 1));
            if (!steady || usual > FurthestMetres)
                continue;
            near++;
            MaskAround(cell, usual + 3 * sway);
        }
        Share = changing > LeastChangingShare * seen ? (double)near / seen : 0;
    }

    /// <summary>How much of the view it takes.</summary>
    public double Share { get; }

    public static float[] NearestRanges(Sweep sweep)
    {
        float[] nearest = new float[Rows * Columns];
        Array.Fill(nearest, float.PositiveInfinity);
        for (int i = 0; i < sweep.Count; i++)
        {
            (int cell, float range) = Locate(sweep, i);
            nearest[cell] = Math.Min(nearest[cell], range);
        }
        return nearest;
    }

    public void RemoveFrom(Sweep sweep)
    {
        bool[] masked = ArrayPool<bool>.Shared.Rent(sweep.Count);
        for (int i = 0; i < sweep.Count; i++)
            masked[i] = Locate(sweep, i) is (int cell, float range) && range < maskedMetres[cell];
        sweep.RemoveWhere(masked);
        ArrayPool<bool>.Shared.Return(masked);
    }

    private static (int Cell, float RangeMetres) Locate(Sweep sweep, int i)
    {
        (float x, float y, float z) = (sweep.X[i], sweep.Y[i], sweep.Z[i]);
        float range = MathF.Sqrt(x * x + y * y + z * z);
        int column = Math.Min(Columns - 1, (int)((MathF.Atan2(y, x) / MathF.Tau + 0.5f) * Columns));
        return (Math.Clamp((int)((z / range + 1) * Rows / 2), 0, Rows - 1) * Columns + column, range);
    }

    /// <summary>The cells at the vehicle's edges show it in some sweeps only.</summary>
    private void MaskAround(int cell, float metres)
    {
        for (int row = Math.Max(0, cell / Columns - 1); row <= Math.Min(Rows - 1, cell / Columns + 1); row++)
        {
            for (int step = -1; step <= 1; step++)
            {
                ref float masked = ref maskedMetres[row * Columns + (cell + step + Columns) % Columns];
                masked = Math.Max(masked, metres);
            }
        }
    }
}
