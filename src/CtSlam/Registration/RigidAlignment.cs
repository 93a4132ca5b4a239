using System.Numerics;
using CtSlam.Geometry;
using CtSlam.Solving;

namespace CtSlam.Registration;

/// <summary>Point-to-plane ICP of patches that move as one body.</summary>
internal sealed class RigidAlignment : ILeastSquares
{
    private const double TypicalRangeMetres = 20, PinWeight = 1e10;
    private readonly PlacedPatch[] patches;
    private readonly Feature[] features;
    private readonly PointToPlane residuals = new();
    private readonly BandedEquations equations = new(6, 6);
    private RobustKernel kernel;
    private Pose mapFromBody, previous;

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
        mapFromBody = guess;
        for (double scale = firstScaleMetres; ; scale = Math.Max(lastScaleMetres, scale / 2))
        {
            kernel = new(1, scale);
            Match(map, scale);
            LevenbergMarquardt.Minimise(this, maxIterations: 3, tolerance: scale / 10);
            if (scale <= lastScaleMetres)
                break;
        }
        int matched = Match(map, 0);
        double fit = (matched - Linearise() / RobustKernel.OutlierCost) / Math.Max(matched + 1, 0.2 * features.Length);
        return (mapFromBody, fit, matched / (features.Length + 1.0));
    }

    public double Linearise()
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
        equations.Clear();
        equations.Add(local, 0);
        return local.Cost;
    }

    public bool TryStep(double damping, out double stepSize)
    {
        Span<double> values = stackalloc double[6];
        bool solved = equations.TrySolve(damping, values);
        Twist step = Twist.From(values);
        stepSize = step.Linear.Length + TypicalRangeMetres * step.Angular.Length;
        if (solved)
            (previous, mapFromBody) = (mapFromBody, mapFromBody.Plus(step));
        return solved;
    }

    public void Undo() => mapFromBody = previous;

    private int Match(SurfaceMap map, double kernelScaleMetres)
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
