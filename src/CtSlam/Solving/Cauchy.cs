using System.Runtime.CompilerServices;

namespace CtSlam.Solving;

/// <summary>Cauchy's robust kernel. Each method takes the square of a residual over the kernel's scale.</summary>
internal static class Cauchy
{
    /// <summary>The share of its weight that the residual keeps in the normal equations.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static double Weight(double squared) => 1 / (1 + squared);

    /// <summary>In units of the scale's square.</summary>
    public static double Cost(double squared) => Math.Log(1 + squared);
}
