using System.Buffers;
using CtSlam.Geometry;
using CtSlam.Registration;
using CtSlam.Solving;

namespace CtSlam.Odometry;

/// <summary>
/// ICP of the window's newest sweeps. Their kernel starts as wide as predictions have lately been wrong, and closes to the
/// size that residuals have lately had.
/// </summary>
internal sealed class SweepAligner(
    WindowState state, WindowProblem problem, SmoothnessTerm smoothness, LocalMap map, int features)
{
    private const double LeastScaleMetres = 0.015, ExtrinsicsScaleMetres = 0.15, MostScaleMetres = 1, ScaleRatio = 4;
    private const double ConvergedMetres = 0.004, RematchMetres = 0.04;

    /// <summary>With fewer facing some direction, things that are not flat help to hold it.</summary>
    private const double FewPlanes = 20;

    /// <summary>A sweep that leaves a direction weak gets so many times the features.</summary>
    private const double WeakFeatures = 2.5;

    /// <summary>With a prediction this good, what lies in free space is a mover and not misplaced.</summary>
    private const double SureMetres = 0.15;

    private double varianceScale = 1, predictionErrorMetres = 0.05;

    public double UsualScaleMetres => Math.Clamp(
        1.5 * predictionErrorMetres,
        state.Rig.AzimuthsAt > state.Rig.ExtrinsicsAt(1) ? ExtrinsicsScaleMetres : LeastScaleMetres,
        MostScaleMetres);

    /// <summary>Chooses the new sweeps' features and aligns them. Sweeps that cannot be solved do not fit at all.</summary>
    public FitQuality Align(List<TrackedSweep> fresh, double kernelScaleMetres)
    {
        Feature[] Choose(PatchedSweep sweep, int wanted, bool rough = false)
        {
            PatchDeskewer deskewer = state.Deskewer(sweep);
            Feature[] chosen = rough
                ? FeatureSelector.SelectRough(sweep, deskewer, map.Surfaces, wanted)
                : FeatureSelector.Select(sweep, deskewer, map.Surfaces, wanted, kernelScaleMetres);
            return kernelScaleMetres < SureMetres ? map.WithoutMovers(chosen, sweep, deskewer) : chosen;
        }
        fresh.ForEach(tracked => tracked.Features = Choose(tracked.Sweep, features));
        (Twist[] weak, double facing) = (WeakDirections(fresh), FitQuality.Of(fresh).LeastEigenvalue);
        if (facing < FewPlanes || weak.Length > 0)
        {
            // The few patches that hold a weak direction need not be among the flattest.
            fresh.ForEach(tracked => tracked.Features = Choose(tracked.Sweep, (int)(WeakFeatures * features)));
            weak = WeakDirections(fresh);
        }
        foreach (TrackedSweep tracked in fresh)
        {
            (tracked.WeakDirections, tracked.FewestFacing) = (weak, facing);
            tracked.Rough = facing < FewPlanes ? Choose(tracked.Sweep, features / 2, rough: true) : [];
        }
        bool solved = Tighten(fresh, kernelScaleMetres, matched: weak.Length == 0).HasSolution;
        fresh.ForEach(tracked => tracked.CountFreeDirections(state));
        return solved ? FitQuality.Of(fresh) : default;
    }

    /// <summary>Solves while the new sweeps' kernel closes from the given kernel scale to none.</summary>
    public SolverSummary Tighten(List<TrackedSweep> fresh, double kernelScaleMetres, bool matched)
    {
        Pose matchedAt = state.PoseAt(fresh[^1].Sweep.End);
        for (; ; kernelScaleMetres /= ScaleRatio)
        {
            bool last = kernelScaleMetres < ConvergedMetres;
            Pose now = state.PoseAt(fresh[^1].Sweep.End);
            // Planes are decimetres wide, so small steps leave the matches as they were.
            bool rematch = !matched || RobustKernel.ScaleOf(now.Minus(matchedAt)) > RematchMetres;
            (matched, matchedAt) = (true, rematch ? now : matchedAt);
            smoothness.KernelScaleMetres = last ? 0 : kernelScaleMetres;
            foreach (TrackedSweep tracked in fresh)
            {
                tracked.Kernel = new(varianceScale, smoothness.KernelScaleMetres);
                if (rematch)
                    tracked.Match(map.Surfaces, state);
            }
            SolverSummary summary =
                LevenbergMarquardt.Minimise(problem, maxIterations: 4, last ? ConvergedMetres : 1.5 * kernelScaleMetres);
            if (last)
                return summary;
        }
    }

    /// <summary>Adapts to how far the prediction missed and to the residuals that are left.</summary>
    public void AdaptKernel(ReadOnlySpan<Feature> newest, Twist predictionError)
    {
        double miss = RobustKernel.ScaleOf(predictionError);
        double calm = Math.Sqrt(0.8 * predictionErrorMetres * predictionErrorMetres + 0.2 * Math.Min(1, miss * miss));
        predictionErrorMetres = Math.Max(calm, Math.Min(1, 0.7 * miss));

        Span<float> ratios = stackalloc float[128];
        int count = 0;
        for (int i = 0; i < newest.Length; i += 1 + newest.Length / ratios.Length)
        {
            ref readonly Feature feature = ref newest[i];
            if (feature.Plane.Exists)
                ratios[count++] = (float)(feature.ResidualMetres * feature.ResidualMetres / feature.Plane.Variance);
        }
        if (count >= 20)
            varianceScale += 0.2 * (Math.Clamp(
                Median.InPlace(ratios[..count]) / Median.OfSquaredNormal, 0.1, 20) - varianceScale);
    }

    private Twist[] WeakDirections(List<TrackedSweep> fresh)
    {
        (Twist, double)[] rows = ArrayPool<(Twist, double)>.Shared.Rent(fresh.Sum(tracked => tracked.Features.Length));
        (int count, double squares) = (0, 1);
        foreach (TrackedSweep tracked in fresh)
        {
            Mat3 worldFromLidar = state.WorldFromLidar(tracked.Sweep.Lidar)(tracked.Sweep.Middle).Rotation.ToMatrix();
            foreach (ref readonly Feature feature in tracked.Features.AsSpan())
            {
                rows[count++] =
                    (PointToPlane.Jacobian(worldFromLidar * feature.InLidar, feature.Plane.Normal), feature.Plane.Variance);
                squares += feature.InLidar.LengthSquared;
            }
        }
        Twist[] weak = Degeneracy.WeakDirections(
            rows.AsSpan(0, count), Math.Sqrt(squares / (count + 1)), fresh.Exists(tracked => tracked.Sweep.ShowsRings));
        ArrayPool<(Twist, double)>.Shared.Return(rows);
        return weak;
    }
}
