using System.Numerics;
using System.Runtime.CompilerServices;
using CtSlam.Geometry;
using CtSlam.Solving;

namespace CtSlam.Registration;

/// <summary>Geman and McClure's kernel on a distance whose variance is the plane's own, scaled, plus the pose's.</summary>
/// <param name="VarianceScale">How much larger residuals have lately been than their planes promised.</param>
/// <param name="KernelScaleMetres">How far off the pose may still be, beside the lidar.</param>
internal readonly record struct RobustKernel(double VarianceScale, double KernelScaleMetres)
{
    private const double DoublingRangeMetres = 20;

    /// <summary>In standard deviations.</summary>
    private const double Width = 3.3, WidthSquared = Width * Width;

    /// <summary>How far an error of the pose moves a point at the end of this ray, relative to one beside the lidar.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static double ReachAt(Vec3 ray) => 1 + ray.Length * (1 / DoublingRangeMetres);

    /// <summary>The kernel scale that covers a step of the pose.</summary>
    public static double ScaleOf(in Twist step) => Math.Max(step.Linear.Length, DoublingRangeMetres * step.Angular.Length) / 2;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public double VarianceOf(in Feature feature) =>
        VarianceScale * feature.Plane.Variance + KernelScaleMetres * KernelScaleMetres * feature.Reach * feature.Reach;

    /// <summary>The weight of a residual in the normal equations.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static double Weigh(double residual, double variance)
    {
        Vector<double> cost = default;
        return Weigh(new(residual), new(variance), ref cost)[0];
    }

    /// <summary>The weights of some residuals; their costs are added up.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vector<double> Weigh(Vector<double> residual, Vector<double> variance, ref Vector<double> cost) =>
        GemanMcClure.Weigh(residual * residual, variance, WidthSquared, ref cost);

    /// <summary>What a feature with no plane at all costs.</summary>
    public static double OutlierCost => WidthSquared;
}
