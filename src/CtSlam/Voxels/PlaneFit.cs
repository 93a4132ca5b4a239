using System.Runtime.CompilerServices;
using CtSlam.Geometry;

namespace CtSlam.Voxels;

/// <summary>
/// The least-squares plane through some points, from their covariance: its principal components. The variances are exact where
/// the points are flat. Where they are not, the thickness is at worst too large.
/// </summary>
internal readonly struct PlaneFit
{
    private readonly Sym3 adjugate;
    private readonly double determinant;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public PlaneFit(in Sym3 covariance)
    {
        Normal = covariance.ThinnestAxis();
        Thickness = double.MaxNative(0, covariance.Along(Normal));
        // The two other eigenvalues follow from their sum and their product.
        double half = (covariance.Trace - Thickness) / 2;
        adjugate = (covariance + half * Sym3.Outer(Normal)).Adjugate();
        double product = adjugate.Along(Normal), excess = Math.Sqrt(double.MaxNative(0, half * half - product));
        (Width, Length, determinant) = (half - excess, half + excess, product * (half + Thickness));
    }

    /// <summary>Of unit length and either sign.</summary>
    public Vec3 Normal { get; }

    /// <summary>The variance along the normal, in m².</summary>
    public double Thickness { get; }

    /// <summary>The least variance within the plane.</summary>
    public double Width { get; }

    /// <summary>The greatest variance within the plane.</summary>
    public double Length { get; }

    /// <summary>For directions within the plane, the inverse of the covariance.</summary>
    public Sym3 InverseSpread => 1 / determinant * adjugate;
}
