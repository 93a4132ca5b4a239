using System.Numerics;
using CtSlam.Geometry;
using CtSlam.Solving;

namespace CtSlam.Registration;

/// <summary>Point-to-plane ICP of patches that move as one body.</summary>
internal sealed class RigidAlignment
{
    private const double PinWeight = 1e10;
    private readonly PlacedPatch[] patches;
    private readonly Feature[] features;
    private readonly PointToPlane residuals = new();
    private RobustKernel kernel;

    /// <summary>Takes flat patches in the body's frame.</summary>
    public RigidAlignment(PlacedPatch[] patches)
    {
        this.patches = patches;
        features = [.. patches.Select((patch, index) => new Feature(index, patch.Centroid, 0))];
    }

    /// <summary>A unit vector of the map along which the body stays as guessed, or zero.</summary>
    public Vec3 Pinned { get; init; }

    /// <summary>The sum of the matched planes' normals times themselves.</summary>
    public Sym3 Facing => features.Where(feature => feature.Plane.Exists).Aggregate(default(Sym3), (sum, feature) =>
        sum + RobustKernel.Weigh(feature.ResidualMetres, kernel.VarianceOf(feature)) * kernel.VarianceOf(feature)
        * Sym3.Outer(feature.Plane.Normal));

    /// <summary>Aligns from a guess, tightening the kernel from one kernel scale to the other.</summary>
    /// <returns>
    /// The pose; roughly the share that lie on the map, of the patches that reach it; and the share that reach it.
    /// </returns>
    public (Pose MapFromBody, double Fit, double Overlap) Align(
        SurfaceMap map, Pose guess, double firstScaleMetres, double lastScaleMetres)
    {
        SinglePoseProblem problem = new(guess, Linearise);
        for (double scale = firstScaleMetres; ; scale = Math.Max(lastScaleMetres, scale / 2))
        {
            kernel = new(1, scale);
            Match(map, problem.Pose, scale);
            if (!LevenbergMarquardt.Minimise(problem, maxIterations: 3, tolerance: scale / 10).HasSolution)
                return (guess, 0, 0);
            if (scale <= lastScaleMetres)
                break;
        }
        int matched = Match(map, problem.Pose, 0);
        double fit = (matched - problem.Linearise() / RobustKernel.OutlierCost) / Math.Max(matched + 1, 0.2 * features.Length);
        return (problem.Pose, fit, matched / (features.Length + 1.0));
    }

    private LocalEquations Linearise(Pose mapFromBody)
    {
        residuals.Linearise(features, new(mapFromBody), kernel);
        LocalEquations local = residuals.Equations;
        // Directions that no plane holds stay where they are.
        for (int axis = 0; axis < 6; axis++)
            local.Row(axis)[axis] += 1;
        for (int row = 0; row < 3; row++)
        {
            for (int column = 0; column <= row; column++)
                local.Row(3 + row)[3 + column] += PinWeight * Pinned[row] * Pinned[column];
        }
        return local;
    }

    private int Match(SurfaceMap map, Pose mapFromBody, double kernelScaleMetres)
    {
        Matrix4x4 rotation = mapFromBody.ToSingle();
        int matched = 0;
        for (int i = 0; i < features.Length; i++)
        {
            PlacedPatch placed = patches[i] with
            {
                Centroid = mapFromBody * patches[i].Centroid,
                Covariance = patches[i].Covariance.Rotated(rotation),
                Ray = rotation.Turn(patches[i].Ray),
                Axis = rotation.Turn(patches[i].Axis),
            };
            features[i].Plane = map.Match(placed, kernelScaleMetres);
            matched += features[i].Plane.Exists ? 1 : 0;
        }
        return matched;
    }
}
