using System.Buffers;
using CtSlam.Geometry;
using CtSlam.Registration;
using CtSlam.Solving;

namespace CtSlam.Odometry;

/// <summary>ICP of the window's newest sweeps, under a kernel that closes.</summary>
internal sealed class SweepAligner(
    WindowState state, WindowProblem problem, SmoothnessTerm smoothness, LocalMap map, int features)
{
    private const double RematchMetres = 0.04;

    /// <summary>With a prediction this good, what lies in free space is a mover and not misplaced.</summary>
    private const double SureMetres = 0.15;

    public KernelSchedule Kernel { get; } = new();

    public double UsualScaleMetres => Kernel.FirstScaleMetres(state.Rig.IsCalibrated(state.Rig.BodyFromLidar.Count - 1));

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
        if (facing < DegeneracyLimits.FewPlanes || weak.Length > 0)
        {
            // The few patches that hold a weak direction need not be among the flattest.
            fresh.ForEach(tracked => tracked.Features = Choose(tracked.Sweep, (int)(DegeneracyLimits.WeakFeatures * features)));
            weak = WeakDirections(fresh);
        }
        foreach (TrackedSweep tracked in fresh)
        {
            (tracked.WeakDirections, tracked.FewestFacing) = (weak, facing);
            tracked.Rough = facing < DegeneracyLimits.FewPlanes ? Choose(tracked.Sweep, features / 2, rough: true) : [];
        }
        bool solved = Tighten(fresh, kernelScaleMetres, matched: weak.Length == 0).HasSolution;
        fresh.ForEach(tracked => tracked.CountFreeDirections(state));
        return solved ? FitQuality.Of(fresh) : default;
    }

    /// <summary>Solves while the new sweeps' kernel closes from the given kernel scale to none.</summary>
    public SolverSummary Tighten(List<TrackedSweep> fresh, double kernelScaleMetres, bool matched)
    {
        Pose matchedAt = state.PoseAt(fresh[^1].Sweep.End);
        for (; ; kernelScaleMetres /= KernelSchedule.Narrowing)
        {
            bool last = kernelScaleMetres < KernelSchedule.ClosedMetres;
            Pose now = state.PoseAt(fresh[^1].Sweep.End);
            // Planes are decimetres wide, so small steps leave the matches as they were.
            bool rematch = !matched || RobustKernel.ScaleOf(now.Minus(matchedAt)) > RematchMetres;
            (matched, matchedAt) = (true, rematch ? now : matchedAt);
            smoothness.KernelScaleMetres = last ? 0 : kernelScaleMetres;
            foreach (TrackedSweep tracked in fresh)
            {
                tracked.Kernel = new(Kernel.VarianceScale, smoothness.KernelScaleMetres);
                if (rematch)
                    tracked.Match(map.Surfaces, state);
            }
            double tolerance = last ? KernelSchedule.ClosedMetres : 1.5 * kernelScaleMetres;
            SolverSummary summary = LevenbergMarquardt.Minimise(problem, maxIterations: 4, tolerance);
            if (last)
                return summary;
        }
    }

    private Twist[] WeakDirections(List<TrackedSweep> fresh)
    {
        (Vec6, double)[] rows = ArrayPool<(Vec6, double)>.Shared.Rent(fresh.Sum(tracked => tracked.Features.Length));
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
        ArrayPool<(Vec6, double)>.Shared.Return(rows);
        return weak;
    }
}
