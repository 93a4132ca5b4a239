using CtSlam.Geometry;
using CtSlam.Registration;
using CtSlam.Solving;

namespace CtSlam.Odometry;

/// <summary>
/// Finds the world's curvature where there is no IMU. On a sphere the vertical is linear in the place, and it lies in every plumb
/// wall. The walls are the local map's largest voxels.
/// </summary>
internal sealed class WallCurvature
{
    private const double SteepestWall = 0.45, LeastRoughnessMetres = 0.002, LeastSigmaRadians = 0.001;

    /// <summary>Most of a voxel's roughness averages out of its lean.</summary>
    private const double RoughnessShare = 0.3;

    /// <summary>The beams' errors make all walls lean alike, towards the lidar or away from it.</summary>
    private const double CommonLeanSigmaRadians = 0.01;

    private const double StretchMetres = 50, KernelSigmas = 3, LengthSigma = 0.002;
    private const int FewestPatches = 10, FewestStretches = 4, CurvatureAt = 3, LeanAt = 4, Size = 5;

    /// <summary>The first admits the slope of a steep street, from whose ground the search starts.</summary>
    private static readonly double[] KernelScalesRadians = [0.05, 0.03, 0.02, 0.01, 0.005, 0.002, 0, 0, 0, 0];

    private readonly List<Wall> walls = [];
    private Vec3 bodyUps;

    /// <summary>Keeps a plane if it stands about as the body does.</summary>
    public void Add(in VoxelPlane plane, Vec3 bodyUp)
    {
        if (plane.Patches < FewestPatches || Math.Abs(plane.Normal.Dot(bodyUp)) > SteepestWall)
            return;
        double variance = LeastSigmaRadians * LeastSigmaRadians + RoughnessShare
            * (plane.Roughness + LeastRoughnessMetres * LeastRoughnessMetres) * plane.InverseSpread.Along(bodyUp);
        walls.Add(new(plane.Centroid, plane.Normal, variance, (int)(plane.LastSeen / StretchMetres)));
        bodyUps += bodyUp;
    }

    /// <summary>Null if the walls are too few, or too close together, to say how well they agree.</summary>
    public Curvature? From(Vec3 start)
    {
        Wall[][] stretches = [.. walls.GroupBy(wall => wall.Stretch, (_, own) => own.ToArray())];
        if (stretches.Length < FewestStretches)
            return null;
        Sphere sphere = new(walls.Aggregate(Vec3.Zero, (sum, wall) => sum + wall.Place) / walls.Count, bodyUps.Normalized());
        double[] step = new double[Size];
        foreach (double scale in KernelScalesRadians)
        {
            if (!Joined([Prior(sphere, scale), .. stretches.Select(own => Linearise(own, sphere, scale))]).TrySolve(0, step))
                return null;
            sphere = new(
                sphere.Middle, (sphere.Up + new Vec3(step[0], step[1], step[2])).Normalized(),
                sphere.PerMetre + step[CurvatureAt], sphere.LeanRadians + step[LeanAt]);
        }
        double variance = Variance(Prior(sphere, 0), [.. stretches.Select(own => Linearise(own, sphere, 0))]);
        return new(sphere.PerMetre, variance, sphere.UpAt(start).Normalized());
    }

    /// <summary>Real walls lean alike for whole streets, so a jackknife over the stretches is added.</summary>
    private static double Variance(LocalEquations prior, LocalEquations[] stretches)
    {
        double[] step = new double[Size];
        BandedEquations whole = Joined([prior, .. stretches]);
        double ifIndependent = whole.TrySolve(0, step) ? whole.Variance(CurvatureAt) : 1, jackknife = 0;
        foreach (LocalEquations left in stretches)
        {
            bool solved = Joined(stretches.Where(other => other != left).Append(prior)).TrySolve(0, step);
            jackknife += solved ? step[CurvatureAt] * step[CurvatureAt] : 1;
        }
        return ifIndependent + jackknife;
    }

    private static LocalEquations Prior(Sphere sphere, double scaleRadians)
    {
        LocalEquations equations = new(Size);
        for (int i = 0; i < LeanAt; i++)
            equations.Row(i)[i] = 1;
        // Under a wide kernel, the common lean would go to the roofs and the cars.
        double leanSigma = scaleRadians < CommonLeanSigmaRadians ? CommonLeanSigmaRadians : 1e-6;
        equations.Row(LeanAt)[LeanAt] = 1 / (leanSigma * leanSigma);
        equations.Gradient[LeanAt] = sphere.LeanRadians / (leanSigma * leanSigma);
        // The step must not shorten the vertical, since that would fit all walls.
        Span<double> jacobian = stackalloc double[equations.RowLength];
        sphere.Up.CopyTo(jacobian);
        equations.Add(jacobian, 0, 1 / (LengthSigma * LengthSigma));
        return equations;
    }

    private static LocalEquations Linearise(Wall[] stretch, Sphere sphere, double scaleRadians)
    {
        LocalEquations equations = new(Size);
        Span<double> jacobian = stackalloc double[equations.RowLength];
        foreach (Wall wall in stretch)
        {
            double lean = wall.Normal.Dot(sphere.UpAt(wall.Place)) + sphere.LeanRadians;
            double variance = wall.Variance + scaleRadians * scaleRadians;
            double belief = GemanMcClure.Weight(lean * lean / (KernelSigmas * KernelSigmas * variance));
            wall.Normal.CopyTo(jacobian);
            (jacobian[CurvatureAt], jacobian[LeanAt]) = (wall.Normal.Dot(wall.Place - sphere.Middle), 1);
            equations.Add(jacobian, lean, belief / variance);
        }
        return equations;
    }

    private static BandedEquations Joined(IEnumerable<LocalEquations> parts)
    {
        BandedEquations whole = new(0, 0, Size);
        foreach (LocalEquations part in parts)
            whole.Add(part, 0);
        return whole;
    }

    /// <summary>Its variance is that of its lean, in rad².</summary>
    private readonly record struct Wall(Vec3 Place, Vec3 Normal, double Variance, int Stretch);

    private readonly record struct Sphere(Vec3 Middle, Vec3 Up, double PerMetre = 0, double LeanRadians = 0)
    {
        public Vec3 UpAt(Vec3 place) => Up + PerMetre * (place - Middle);
    }
}
