using CtSlam.Sensors;
using CtSlam.Solving;

namespace CtSlam.Places;

/// <summary>What a <see cref="PlaneMatcher"/> found.</summary>
internal sealed class PlaneMatches
{
    private const int BinShift = 21, Bins = 1 << (31 - BinShift);

    // By a float's leading bits: four bins to an octave.
    private readonly long[] histogram = new long[Bins];

    /// <summary>For each pair of bodies, the normal equations of a step of the later one by <c>Pose.Plus</c>.</summary>
    public SortedDictionary<(int Earlier, int Later), LocalEquations> Pairs { get; } = [];

    /// <summary>Where there are just two bodies: their equations with each pair of surfels that fits weighing one.</summary>
    public LocalEquations Facing { get; } = new(6);

    /// <summary>How much larger the squared distances are than the surfels promised.</summary>
    public double VarianceScale
    {
        get
        {
            long rest = histogram.Sum() / 2;
            int bin = 0;
            while (bin < Bins - 1 && (rest -= histogram[bin]) > 0)
                bin++;
            return Math.Max(0.05, LidarNoise.ScaleShownBy(BitConverter.Int32BitsToSingle(bin << BinShift)));
        }
    }

    public void Count(double normalisedSquare) =>
        histogram[BitConverter.SingleToInt32Bits((float)normalisedSquare) >> BinShift]++;

    /// <summary>Adds what was found in another region, and takes over its equations.</summary>
    public void Add(PlaneMatches other)
    {
        for (int bin = 0; bin < Bins; bin++)
            histogram[bin] += other.histogram[bin];
        foreach (((int, int) bodies, LocalEquations equations) in other.Pairs)
        {
            if (Pairs.TryAdd(bodies, equations))
                continue;
            LocalEquations sum = Pairs[bodies];
            for (int row = 0; row < sum.Size; row++)
            {
                sum.Gradient[row] += equations.Gradient[row];
                for (int column = 0; column <= row; column++)
                    sum.Row(row)[column] += equations.Row(row)[column];
            }
        }
    }
}
