using CtSlam.Geometry;
using CtSlam.Registration;
using CtSlam.Solving;

namespace CtSlam.Odometry;

/// <summary>
/// ICP under a cost other than point-to-plane, from where that has brought the new sweeps. A cost that pulls along the
/// surface clings to its matches, so from the prediction it would need tens of rounds.
/// </summary>
internal static class CostAligner
{
    private const int MostRounds = 8;
    private const double ConvergedMetres = 0.001;

    public static void Align(
        RegistrationCost cost, List<TrackedSweep> fresh, SurfaceMap map, WindowState state, WindowProblem problem)
    {
        Timestamp middle = fresh[^1].Sweep.Middle;
        for (int round = 0; round < MostRounds; round++)
        {
            Pose before = state.PoseAt(middle);
            foreach (TrackedSweep tracked in fresh)
                Match(cost, tracked, map, state);
            SolverSummary summary = LevenbergMarquardt.Minimise(problem, maxIterations: 2, ConvergedMetres);
            if (!summary.HasSolution || RobustKernel.ScaleOf(state.PoseAt(middle).Minus(before)) < ConvergedMetres)
                return;
        }
    }

    private static void Match(RegistrationCost cost, TrackedSweep tracked, SurfaceMap map, WindowState state)
    {
        tracked.Match(map, state);
        PatchDeskewer deskewer = state.Deskewer(tracked.Sweep);
        Feature[] features = tracked.Features;
        if (tracked.Tangents.Length != 2 * features.Length)
            tracked.Tangents = new Feature[2 * features.Length];
        for (int i = 0; i < features.Length; i++)
        {
            PlacedPatch placed = deskewer.Place(tracked.Sweep.Patches[features[i].Patch]);
            CostPlanes planes = map.GaussianOf(placed, features[i].Plane) is { } voxel
                ? CostPlanes.Of(cost, features[i].Plane, voxel, placed.Covariance.ToDouble())
                : default;
            features[i].Plane = planes.Across;
            tracked.Tangents[2 * i] = features[i] with { Plane = planes.Narrow };
            tracked.Tangents[2 * i + 1] = features[i] with { Plane = planes.Wide };
        }
    }
}
