using System.Numerics;
using System.Runtime.CompilerServices;

namespace CtSlam.Solving;

/// <summary>Geman and McClure's robust kernel, whose cost is bounded: a residual far beyond its scale pulls no more.</summary>
internal static class GemanMcClure
{
    /// <summary>The weights of some residuals in the normal equations, about 1 / variance; their costs are added up.</summary>
    /// <param name="squared">The residuals' squares.</param>
    /// <param name="variance">Their variances.</param>
    /// <param name="scaleSquared">The square of the kernel's scale in standard deviations, and the most that one costs.</param>
    /// <param name="cost">The sums.</param>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vector<double> Weigh(
        Vector<double> squared, Vector<double> variance, double scaleSquared, ref Vector<double> cost)
    {
        Vector<double> inverse = Vector<double>.One / (variance + squared * (1 / scaleSquared));
        cost += squared * inverse;
        return variance * inverse * inverse;
    }

    /// <summary>The share of its weight that a residual keeps, given its square over that of the kernel's scale.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static double Weight(double squared)
    {
        Vector<double> cost = default;
        return Weigh(new(squared), Vector<double>.One, 1, ref cost)[0];
    }

    /// <summary>Its cost, from 0 to 1.</summary>
    public static double Cost(double squared)
    {
        Vector<double> cost = default;
        Weigh(new(squared), Vector<double>.One, 1, ref cost);
        return cost[0];
    }
}
