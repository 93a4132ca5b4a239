using CtSlam.Geometry;
using CtSlam.Registration;
using CtSlam.Sensors;
using CtSlam.Solving;

namespace CtSlam.Odometry;

/// <summary>
/// The robust kernel of new sweeps. It starts as wide as predictions have lately been wrong, as in KISS-ICP, and closes to the
/// size that residuals have lately had. The limits and rates are empirical.
/// </summary>
internal sealed class KernelSchedule
{
    /// <summary>The scale is divided by so much after each solve.</summary>
    public const double Narrowing = 4;

    /// <summary>Below this scale the kernel is closed, and a smaller step ends the solve: a beam's own range error.</summary>
    public const double ClosedMetres = 0.004;

    /// <summary>Limits to the first scale. Extrinsics that are still sought may be a decimetre off.</summary>
    private const double LeastMetres = 0.015, LeastUncalibratedMetres = 0.15, MostMetres = 1;

    /// <summary>
    /// The first scale is so many times the recent prediction error, which one miss raises at once to a share of it.
    /// </summary>
    private const double Margin = 1.5, ShareOfMiss = 0.7;

    /// <summary>The weight of the newest step in the running means.</summary>
    private const double NewShare = 0.2;

    /// <summary>Limits to <see cref="VarianceScale"/>, and how many residuals it takes to estimate it.</summary>
    private const double LeastVarianceScale = 0.1, MostVarianceScale = 20, FewestResiduals = 20;

    private double predictionErrorMetres = 0.05;

    /// <summary>How much larger squared residuals have lately been than <see cref="LidarNoise"/> promised.</summary>
    public double VarianceScale { get; private set; } = 1;

    public double FirstScaleMetres(bool calibrated) =>
        Math.Clamp(Margin * predictionErrorMetres, calibrated ? LeastMetres : LeastUncalibratedMetres, MostMetres);

    /// <summary>Takes the newest sweep's features once it is aligned, and how far its prediction missed.</summary>
    public void Adapt(ReadOnlySpan<Feature> features, Twist predictionError)
    {
        double miss = RobustKernel.ScaleOf(predictionError);
        double calm = Math.Sqrt((1 - NewShare) * predictionErrorMetres * predictionErrorMetres
            + NewShare * Math.Min(MostMetres * MostMetres, miss * miss));
        predictionErrorMetres = Math.Max(calm, Math.Min(MostMetres, ShareOfMiss * miss));

        Span<float> ratios = stackalloc float[128];
        int count = 0;
        for (int i = 0; i < features.Length; i += 1 + features.Length / ratios.Length)
        {
            ref readonly Feature feature = ref features[i];
            if (feature.Plane.Exists)
                ratios[count++] = (float)(feature.ResidualMetres * feature.ResidualMetres / feature.Plane.Variance);
        }
        double shown = LidarNoise.ScaleShownBy(Median.InPlace(ratios[..count]));
        if (count >= FewestResiduals)
            VarianceScale += NewShare * (Math.Clamp(shown, LeastVarianceScale, MostVarianceScale) - VarianceScale);
    }
}
